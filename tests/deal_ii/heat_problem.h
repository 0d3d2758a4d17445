#pragma once

// An ordinary deal.II discretisation of u_t + b·∇u = ∇·(k ∇u) + …, and a solver for it that owes nothing to
// Holistic.

#include <holistic/holistic.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/vector_tools_boundary.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <set>

namespace holistic::testing {

using VectorType = dealii::TrilinosWrappers::MPI::Vector;
using MatrixType = dealii::TrilinosWrappers::SparseMatrix;
using Constraints = dealii::AffineConstraints<double>;

/// A checkerboard of contrast 100 with so many squares to the unit, about a third of them dark.
template <int dim>
double speckled(const dealii::Point<dim> &point, double n_squares) {
  double phase = 0;
  for (int axis = 0; axis < dim; ++axis)
    phase += std::floor(point[axis] * n_squares + 0.01) * (12.9898 + 65.243 * axis);
  return std::fmod(std::abs(std::sin(phase)) * 43758.5453, 1.) < 0.35 ? 100 : 1;
}

template <int dim>
class Heat {
public:
  using Field = std::function<double(const dealii::Point<dim> &)>;

  struct Setup {
    Field conductivity = [](const dealii::Point<dim> &point) { return speckled(point, 16); };
    double capacity = 1;
    dealii::Tensor<1, dim> flow{};
    std::set<dealii::types::boundary_id> held{0};
    /// What the closure's own constraints hold there.
    Field wall = [](const dealii::Point<dim> &) { return 0.; };
    /// Whether M and K are assembled with those constraints.
    bool is_condensed = false;
    /// Joins the boundary ids 0 and 1.
    bool is_periodic = false;
    std::function<void(dealii::DoFHandler<dim> &)> renumber = [](dealii::DoFHandler<dim> &) {};
  };

  /// u = g(t) d at the walls, with the loads Σ g(t) f and w N(u).
  struct Drive {
    Field initial = [](const dealii::Point<dim> &) { return 0.; };
    std::vector<std::pair<VectorType, ModelData::Signal>> loads{};
    Field wall{};
    ModelData::Signal wall_signal{};
    ModelData::Reaction reaction{};
    std::optional<VectorType> weights{};
    double end = 0.05;
    /// Of the fine solver.
    int n_steps = 200;
  };

  Heat(const dealii::Triangulation<dim> &mesh, const dealii::FiniteElement<dim> &element, Setup given = {})
      : setup(std::move(given)), communicator(mesh.get_communicator()), dofs(mesh),
        mapping(element.reference_cell().template get_default_mapping<dim>(element.degree)) {
    dofs.distribute_dofs(element);
    setup.renumber(dofs);
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(dofs);
    constrain(setup.wall, constraints);
    constrain([](const dealii::Point<dim> &) { return 0.; }, homogeneous);
    Constraints none(relevant);
    none.close();
    assemble(1, 0, setup.is_condensed ? constraints : none, mass);
    assemble(0, 1, setup.is_condensed ? constraints : none, stiffness);
    assemble(1, 0, none, whole_mass);
    assemble(0, 1, none, whole_stiffness);
  }

  void constrain(const Field &wall, Constraints &made) const {
    made.reinit(relevant);
    dealii::DoFTools::make_hanging_node_constraints(dofs, made);
    if (setup.is_periodic)
      dealii::DoFTools::make_periodicity_constraints(dofs, 0, 1, 0, made);
    for (const auto id : setup.held)
      dealii::VectorTools::interpolate_boundary_values(
          *mapping, dofs, id, dealii::ScalarFunctionFromFunctionObject<dim>(wall), made);
    made.close();
  }

  VectorType zeros() const { return VectorType(dofs.locally_owned_dofs(), communicator); }

  VectorType values_of(const Field &field) const {
    VectorType values = zeros();
    dealii::VectorTools::interpolate(*mapping, dofs, dealii::ScalarFunctionFromFunctionObject<dim>(field),
                                     values);
    return values;
  }

  VectorType load_of(const Field &source) const {
    VectorType load = zeros();
    whole_mass.vmult(load, values_of(source));
    return load;
  }

  ModelData data_of(const Drive &drive) const {
    ModelData data(values_of(drive.initial));
    for (const auto &[load, signal] : drive.loads)
      data.add_load(load, signal);
    if (Constraints values; drive.wall) {
      constrain(drive.wall, values);
      data.add_boundary_values(values, drive.wall_signal);
    }
    if (drive.reaction)
      drive.weights ? data.add_reaction(drive.reaction, *drive.weights) : data.add_reaction(drive.reaction);
    return data;
  }

  /// By the backward differences of second order, with the reaction extrapolated.
  VectorType solution(const Drive &drive) const {
    const int n_steps = drive.n_steps;
    const double step = drive.end / n_steps;
    VectorType u = values_of(drive.initial), before = u, steady = zeros(), moving = zeros();
    constraints.distribute(steady);
    if (Constraints values; drive.wall) {
      constrain(drive.wall, values);
      values.distribute(moving);
    }
    dealii::SolverControl control;
    dealii::TrilinosWrappers::SolverDirect solver(control);
    MatrixType system;
    for (int n = 1; n <= n_steps; ++n) {
      const double t = (n - 1e-9) * step, lead = n == 1 ? 1 : 1.5;
      if (n <= 2) {
        assemble(lead / step, 1, homogeneous, system);
        solver.initialize(system);
      }
      VectorType walls = steady, past = u, load = zeros(), next = zeros();
      walls.add(drive.wall_signal ? drive.wall_signal(t) : 1, moving);
      past.sadd(2 * lead - 1, 1 - lead, before);
      past.sadd(1 / step, -lead / step, walls);
      whole_stiffness.vmult(load, walls);
      load *= -1;
      whole_mass.vmult_add(load, past);
      for (const auto &[shape, signal] : drive.loads)
        load.add(signal ? signal(t) : 1, shape);
      if (drive.reaction) {
        for (std::size_t i = 0; i < u.locally_owned_size(); ++i)
          next.begin()[i] = drive.reaction(2 * u.begin()[i] - before.begin()[i], t);
        if (drive.weights)
          next.scale(*drive.weights);
        drive.weights ? load.add(1, next) : whole_mass.vmult_add(load, next);
      }
      solver.solve(next, condensed(load));
      homogeneous.distribute(next);
      before = u;
      u = next;
      u += walls;
    }
    return u;
  }

  /// In the L² norm, over that of the truth less its offset.
  double error_of(VectorType found, VectorType truth, double offset = 0) const {
    found -= truth;
    truth.add(-offset);
    return std::sqrt(whole_mass.matrix_norm_square(found) / whole_mass.matrix_norm_square(truth));
  }

  const Setup setup;
  MPI_Comm communicator;
  dealii::DoFHandler<dim> dofs;
  std::unique_ptr<dealii::Mapping<dim>> mapping;
  dealii::IndexSet relevant;
  Constraints constraints, homogeneous;
  MatrixType mass, stiffness, whole_mass, whole_stiffness;

private:
  void assemble(double a, double b, const Constraints &with, MatrixType &matrix) const {
    dealii::TrilinosWrappers::SparsityPattern pattern(dofs.locally_owned_dofs(), communicator);
    dealii::DoFTools::make_sparsity_pattern(dofs, pattern, with, false);
    pattern.compress();
    matrix.reinit(pattern);
    const dealii::FiniteElement<dim> &element = dofs.get_fe();
    dealii::FEValues<dim> values(
        *mapping, element,
        element.reference_cell().template get_gauss_type_quadrature<dim>(element.degree + 1),
        dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      const double k = setup.conductivity(cell->center());
      dealii::FullMatrix<double> local(indices.size(), indices.size());
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            local(i, j) += (values.shape_value(i, q) * (a * setup.capacity * values.shape_value(j, q) +
                                                        b * (setup.flow * values.shape_grad(j, q))) +
                            b * k * (values.shape_grad(i, q) * values.shape_grad(j, q))) *
                           values.JxW(q);
      cell->get_dof_indices(indices);
      with.distribute_local_to_global(local, indices, matrix);
    }
    matrix.compress(dealii::VectorOperation::add);
  }

  VectorType condensed(const VectorType &load) const {
    VectorType sum = zeros();
    const double *value = load.begin();
    for (const auto dof : dofs.locally_owned_dofs())
      homogeneous.distribute_local_to_global(dof, *value++, sum);
    sum.compress(dealii::VectorOperation::add);
    return sum;
  }
};

} // namespace holistic::testing
