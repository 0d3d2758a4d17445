#pragma once

#include <holistic/local_values.h>
#include <holistic/macro_grid.h>

#include <string>

namespace holistic {

class Jacobian;

/// A discretisation in space, dU/dt = g(t, U), with the mass matrix the identity.
///
/// Vectors are in the grid's numbering, and are copied only if that differs from the operator's own. A method
/// that takes a vector is collective. Its result depends neither on the rank count nor on earlier calls, so
/// time steppers may reject steps and revisit times. Copies of an operator share their work space, and only
/// one thread may use them at a time.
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

  /// Gives a vector its size and zeros. With a DoFHandler its ghosts are the locally relevant DoFs.
  void initialize_dof_vector(
      dealii::LinearAlgebra::distributed::Vector<double, dealii::MemorySpace::Host> &vector) const;
  /// Likewise without ghosts. This vector also suits DoFs that a rank does not own in one run.
  void initialize_dof_vector(dealii::TrilinosWrappers::MPI::Vector &vector) const;
  /// Likewise on one rank.
  void initialize_dof_vector(dealii::Vector<double> &vector) const;

  /// Sets `u` to the state that follows `field` from the start time t. The holistic operator projects, so
  /// that subgrid structure does not alias into `u`, and starts its memories from the rest.
  void project(const dealii::Function<1, double> &field, OutputVector u, double t = 0) const;
  /// Sets `u` to the field's grid values or cell averages.
  void interpolate(const dealii::Function<1, double> &field, OutputVector u, double t = 0) const;

  /// Sets `dudt` to g(t, u). It must be another vector than `u`.
  void evaluate(double t, InputVector u, OutputVector dudt) const;

  /// A step with which classical Runge–Kutta is stable near this state.
  double stable_step(InputVector u) const;

  /// Integrates `u` from time `from` to `to`, by the method that the program's `time.method: auto` picks, in
  /// steps of at most `step` if that is given. Throws RunError on every rank if the solution blows up.
  void advance(double from, double to, OutputVector u, std::optional<double> step = std::nullopt) const;

  /// The largest |c(u)| H / D(u), for advection speed c and diffusivity D. Closures are series in it.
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
/// A periodic `FE_Q(1)` mesh has two DoFs for one point. Both have its row, and the one that is read has its
/// column.
class Jacobian {
public:
  /// Sets `product` to J `vector`. Collective.
  void vmult(OutputVector product, InputVector vector) const;

  /// Resizes `matrix`, and sets it to `identity_weight` I + `weight` J. An implicit stage needs
  /// `assemble(matrix, -gamma, 1)`. Collective.
  void assemble(dealii::TrilinosWrappers::SparseMatrix &matrix, double weight = 1,
                double identity_weight = 0) const;

private:
  friend Operator;
  struct Implementation;
  explicit Jacobian(std::shared_ptr<Implementation> implementation)
      : implementation(std::move(implementation)) {}

  std::shared_ptr<Implementation> implementation;
};

} // namespace holistic
