#pragma once

#include <holistic/error_estimate.h>
#include <holistic/linear_algebra.h>
#include <holistic/macro_grid.h>
#include <holistic/slip.h>
#include <holistic/time_options.h>

#include <string>

namespace holistic {

class Jacobian;

/// A discretisation in space, dU/dt = g(t, U), with the mass matrix the identity.
///
/// Vectors are in the grid's numbering, and are copied only if that differs from the operator's own. A method
/// that takes a vector is collective, and throws InputError on every rank if a size is wrong on any. Its
/// result depends neither on the rank count nor on earlier calls, so time steppers may reject steps and
/// revisit times. Copies of an operator share their work space, and only one thread may use them at a time.
/// Once the grid's mesh is refined or its DoFs are renumbered, every method that takes a vector throws
/// InputError.
class Operator {
public:
  /// Operators may be owned through this base class.
  virtual ~Operator() = default;

  /// The grid that the operator was made for.
  const MacroGrid &grid() const;
  /// What the unknowns stand for.
  Form form() const;
  /// The code that evaluates g, such as "compiled avx512".
  std::string kernel_name() const;

  /// Gives a vector its size and zeros. A Trilinos vector also suits DoFs that a rank does not own in one
  /// run.
  void initialize_dof_vector(ResizableVector vector) const;

  /// Sets `u` to the state that follows `field`, as it is at time t, from that start on. The field's own time
  /// is set for this and then put back. The holistic operator projects, so that subgrid structure does not
  /// alias into `u`, and keeps the rest as the Slip of `u`. A function can only be sampled, so name its
  /// narrow places.
  void project(const dealii::Function<1, double> &field, OutputVector u, double t,
               const Features &features = {}) const;
  /// Likewise from the start time 0, for the field at whatever time it has.
  void project(const dealii::Function<1, double> &field, OutputVector u) const;
  /// Sets `u` to the grid values or cell averages of the field at the start time t.
  void interpolate(const dealii::Function<1, double> &field, OutputVector u, double t) const;
  /// Likewise from the start time 0, for the field at whatever time it has.
  void interpolate(const dealii::Function<1, double> &field, OutputVector u) const;

  /// The slip that belongs to `u`, to be saved with it.
  ///
  /// Each vector that was projected, interpolated, advanced or restored keeps its own. The operator knows it
  /// by the entries that it has written there, and so knows a copy too, or failing that by its storage. Any
  /// other vector has the latest slip. So if you step a copy of one of several states yourself, restore its
  /// slip first.
  Slip slip_of(InputVector u) const;
  /// Makes `slip` belong to `u`. Throws InputError if it is from an operator of another kind or size.
  void restore_slip(InputVector u, const Slip &slip) const;

  /// Sets `dudt` to g(t, u).
  void evaluate(double t, InputVector u, OutputVector dudt) const;

  /// A step with which classical Runge–Kutta is stable near this state, and the boundary values at time t.
  double stable_step(double t, InputVector u) const;
  /// Likewise at the start time.
  double stable_step(InputVector u) const;

  /// Integrates `u` from time `from` to `to`, by the method that the program's `time.method: auto` picks, in
  /// steps of at most `step` if that is given. Steps end on the switches of formulas, and on the times that
  /// Features name. Throws RunError on every rank, with the cause, if the solution blows up or the
  /// diffusivity is negative.
  void advance(double from, double to, OutputVector u, std::optional<double> step = std::nullopt) const;
  /// Likewise by a method of your choice, such as `{.method = "imex"}`. Throws InputError if that does not
  /// suit the scheme or the forcing.
  void advance_with(double from, double to, OutputVector u, const TimeOptions &options) const;

  /// How wrong `u` is at time `to`, however it was stepped, if it started from the field `initial` at time
  /// `from`. This solves the problem again on a grid twice as fine, which costs up to eight times as much as
  /// advance().
  ErrorEstimate estimate_error(const dealii::Function<1, double> &initial, double from, double to,
                               InputVector u, const Features &features = {}) const;

  /// The largest |c| H / D, for the speed c of advection and of terms such as u_x², and diffusivity D.
  /// Closures are series in it.
  double cell_reynolds_number(double t, InputVector u) const;

  /// The field u(x, t) between and at the grid points, for `DataOut` or `VectorTools::integrate_difference`.
  ///
  /// Under forcing this, and not the state, is the solution. It is a snapshot that needs no communication.
  /// It covers this rank's cells and their neighbours, has a value and a gradient there, and throws
  /// InputError for any other x.
  std::unique_ptr<dealii::Function<1, double>> subgrid_field(double t, InputVector u) const;

  /// In finite-volume form, the flux through each cell's left face and through its right face, so that
  /// g = (left − right)/H plus the cell average of the forcing. Throws InputError in grid-value form.
  void face_fluxes(double t, InputVector u, OutputVector left, OutputVector right) const;

  /// ∂g/∂u at this state; see also jacobian_operator(). Throws InputError for the spectral scheme and for
  /// overlapping elements, which have none.
  Jacobian jacobian(double t, InputVector u) const;

  /// The library's record of an operator.
  struct Implementation;

protected:
  /// For the library's use.
  explicit Operator(std::shared_ptr<Implementation> implementation)
      : implementation(std::move(implementation)) {}

private:
  std::shared_ptr<Implementation> implementation;
};

/// ∂g/∂u at one time and state. Copies are cheap, may outlive their operator, and use its work space.
///
/// A periodic `FE_Q(1)` mesh has several DoFs for one point. All have its row, and the one that is read has
/// its column.
class Jacobian {
public:
  /// Sets `product` to J `vector`. Collective.
  void vmult(OutputVector product, InputVector vector) const;

  /// Resizes `matrix`, and sets it to `identity_weight` I + `weight` J. An implicit stage needs
  /// `assemble(matrix, -gamma, 1)`. Collective.
  void assemble(dealii::TrilinosWrappers::SparseMatrix &matrix, double weight = 1,
                double identity_weight = 0) const;

  /// The library's record of a Jacobian.
  struct Implementation;
  /// For the library's use.
  explicit Jacobian(std::shared_ptr<Implementation> implementation)
      : implementation(std::move(implementation)) {}

private:
  std::shared_ptr<Implementation> implementation;
};

} // namespace holistic
