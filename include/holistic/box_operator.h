#pragma once

#include <holistic/box_equation.h>
#include <holistic/linear_algebra.h>
#include <holistic/operator.h>

namespace holistic {

/// Chooses the tensor closure of a BoxOperator.
struct BoxOptions {
  /// The stencil's reach to each side: 1 to 4. The order is twice that, and at most 4 between walls.
  int width = 3;
  /// Along each axis of a cell, for the nonlinear terms: 1 to 8. By default 2 if a reaction is fast, or
  /// else 1.
  std::optional<int> quadrature_points{};
  /// When the run is to end. The data are surveyed up to then, and the time method is chosen for that length.
  /// Without it, or beyond it, both are done again as the run grows.
  std::optional<double> end_time{};
};

/// The library's record of a BoxOperator.
struct BoxOperatorRecord;

/// The tensor closure dU/dt = g(t, U) on a program's own mesh, with the subgrid field u = VU + w.
///
/// The mesh is a uniformly divided rectangle or box along the axes: serial, shared, distributed or fully
/// distributed. Its element is `FE_Q(1)`, or an `FESystem` of that with a component for each field, in any
/// numbering. Where a periodic axis gives one point several DoFs, that at the low end is read, and all are
/// written. The rate is zero on walls that hold a value, and no rate reads the state there.
///
/// A state begins with project(), since the subgrid field remembers the initial one. The operator knows each
/// state by the entries that it has written there, and so knows a copy too, or failing that by its storage.
/// Any other vector belongs to the latest. To resume from a vector that was saved, project the initial field
/// again, and then load it.
///
/// A method that takes a vector is collective. It touches only the locally owned entries, and throws
/// InputError on every rank if a size is wrong or the mesh has changed. Copies share their work space, and
/// only one thread may use them at a time.
template <int dim>
class BoxOperator {
  static_assert(dim == 2 || dim == 3, "on a line, use HolisticOperator");

public:
  /// Collective; throws InputError on every rank. It may outlive `dof_handler`.
  BoxOperator(const dealii::DoFHandler<dim, dim> &dof_handler, const BoxEquation &equation,
              const BoxOptions &options = {});

  /// Gives a vector its size and zeros.
  void initialize_dof_vector(ResizableVector vector) const;

  /// Sets `u` to the state that follows `field`, as it is at time t, from that start on. Subgrid structure
  /// does not alias into `u`, and shows in the subgrid field until it has died away. Likely mistakes, such as
  /// a field that is not periodic, are told on standard error.
  void project(const Datum &field, OutputVector u, double t) const;
  /// Likewise from the start time 0, for a function at whatever time it has.
  void project(const Datum &field, OutputVector u) const;

  /// Sets `dudt` to g(t, u).
  void evaluate(double t, InputVector u, OutputVector dudt) const;
  /// A step with which classical Runge–Kutta is stable near this state.
  double stable_step(double t, InputVector u) const;
  /// ∂g/∂u at this state, exactly; see also jacobian_operator().
  Jacobian jacobian(double t, InputVector u) const;

  /// Integrates `u` from time `from` to `to`, in steps of at most `step` if that is given. A call takes up
  /// the steps of the last. Throws RunError on every rank, with the cause, if the solution blows up.
  void advance(double from, double to, OutputVector u, std::optional<double> step = std::nullopt) const;
  /// Likewise by a method of your choice, such as `{.method = "imex"}`.
  void advance_with(double from, double to, OutputVector u, const TimeOptions &options) const;

  /// How wrong the subgrid field of `u` is at time t, at the vertices, however it was stepped from its start.
  /// This solves the problem again on a grid twice as fine, which can cost 16 times as much as advance() in
  /// 2D, and 32 times in 3D.
  ErrorEstimate estimate_error(double t, InputVector u) const;
  /// The largest |c| H / D, for the speed c of advection and the diffusivity D. Above about 2 a front rings,
  /// and advance() says so on standard error.
  double cell_reynolds_number(double t, InputVector u) const;

  /// The fields between and at the vertices, for `DataOut` or `VectorTools::integrate_difference`.
  ///
  /// Under forcing this, and not the state, is the solution. It is a snapshot that needs no communication.
  /// It covers this rank's cells and their neighbours, has values and gradients there, and throws InputError
  /// far from those. It interpolates between `n_parts` samples along each side of a cell: by default 4, or as
  /// many as the data need.
  std::unique_ptr<dealii::Function<dim, double>>
  subgrid_field(double t, InputVector u, std::optional<unsigned int> n_parts = std::nullopt) const;

private:
  std::shared_ptr<BoxOperatorRecord> record;
};

} // namespace holistic
