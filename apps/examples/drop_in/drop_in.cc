// An ordinary deal.II solver for u_t + u u_x = u_xx + φ on a periodic domain, with a switch to Holistic's
// operator. The forcing has waves that are too short for the mesh.

#include <holistic/holistic.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/time_stepping.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <cmath>
#include <iostream>

using namespace dealii;
using VectorType = LinearAlgebra::distributed::Vector<double>;

namespace {

constexpr double end_time = 1;
constexpr int n_steps = 100;

struct ExactSolution : Function<1> {
  double value(const Point<1> &point, unsigned int /*component*/ = 0) const override {
    return 1 + std::sin(point[0] - get_time()) + 0.1 * std::sin(13 * point[0] + get_time());
  }
};

/// The forcing that makes that the solution.
struct RightHandSide : Function<1> {
  double value(const Point<1> &point, unsigned int /*component*/ = 0) const override {
    const double slow = point[0] - get_time();
    const double fast = 13 * point[0] + get_time();
    const double u = 1 + std::sin(slow) + 0.1 * std::sin(fast);
    const double u_t = -std::cos(slow) + 0.1 * std::cos(fast);
    const double u_x = std::cos(slow) + 1.3 * std::cos(fast);
    const double u_xx = -std::sin(slow) - 16.9 * std::sin(fast);
    return u_t + u * u_x - u_xx;
  }
};

class BurgersSolver {
public:
  BurgersSolver() {
    GridGenerator::subdivided_hyper_cube(triangulation, 16, 0, 2 * numbers::PI);
    dof_handler.distribute_dofs(element);
    DoFTools::make_periodicity_constraints(dof_handler, 0, 1, 0, constraints);
    constraints.close();
    solution.reinit(dof_handler.locally_owned_dofs(), DoFTools::extract_locally_relevant_dofs(dof_handler),
                    MPI_COMM_WORLD);
  }

  /// Both return the L2 error at the end.
  double solve_with_finite_elements() {
    exact.set_time(0);
    VectorTools::interpolate(dof_handler, exact, solution);
    integrate([&](double t, const VectorType &u, VectorType &dudt) { assemble_rate(t, u, dudt); });
    return distance(solution, exact);
  }

  double solve_with_holistic() {
    const holistic::MacroGrid grid(dof_handler, constraints);
    const holistic::HolisticOperator burgers(grid, holistic::Burgers{.viscosity = 1, .alpha = 1}, forcing,
                                             {.highest_mode = 4});
    exact.set_time(0);
    burgers.project(exact, solution);
    integrate([&](double t, const VectorType &u, VectorType &dudt) { burgers.evaluate(t, u, dudt); });

    // The solution is the subgrid field, which has the short waves too.
    const auto field = burgers.subgrid_field(end_time, solution);
    const ScalarFunctionFromFunctionObject<1> error(
        [&](const Point<1> &point) { return field->value(point) - exact.value(point); });
    return distance(VectorType(solution.get_partitioner()), error);
  }

private:
  void integrate(const std::function<void(double, const VectorType &, VectorType &)> &evaluate) {
    TimeStepping::ExplicitRungeKutta<VectorType> method(TimeStepping::RK_CLASSIC_FOURTH_ORDER);
    const auto rate = [&](double t, const VectorType &u) {
      VectorType dudt(u.get_partitioner());
      evaluate(t, u, dudt);
      return dudt;
    };
    solution.zero_out_ghost_values();
    for (int step = 0; step < n_steps; ++step)
      method.evolve_one_time_step(rate, step * end_time / n_steps, end_time / n_steps, solution);
    exact.set_time(end_time);
  }

  /// Galerkin's method with a lumped mass matrix, and quadrature that resolves the forcing.
  void assemble_rate(double t, const VectorType &u, VectorType &dudt) {
    forcing.set_time(t);
    u.update_ghost_values();
    FEValues<1> values(element, quadrature,
                       update_values | update_gradients | update_quadrature_points | update_JxW_values);
    std::vector<double> field(quadrature.size());
    std::vector<Tensor<1, 1>> slope(quadrature.size());
    std::vector<types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      values.get_function_values(u, field);
      values.get_function_gradients(u, slope);
      Vector<double> cell_rate(dofs.size());
      for (const unsigned int q : values.quadrature_point_indices()) {
        const double source = forcing.value(values.quadrature_point(q)) - field[q] * slope[q][0];
        for (const unsigned int i : values.dof_indices())
          cell_rate[i] += (values.shape_value(i, q) * source - values.shape_grad(i, q) * slope[q]) *
                          values.JxW(q) / cell->measure();
      }
      cell->get_dof_indices(dofs);
      constraints.distribute_local_to_global(cell_rate, dofs, dudt);
    }
    dudt.compress(VectorOperation::add);
    constraints.distribute(dudt);
    u.zero_out_ghost_values();
  }

  double distance(const VectorType &u, const Function<1> &function) const {
    u.update_ghost_values();
    Vector<double> cell_errors;
    VectorTools::integrate_difference(dof_handler, u, function, cell_errors, quadrature,
                                      VectorTools::L2_norm);
    u.zero_out_ghost_values();
    return VectorTools::compute_global_error(triangulation, cell_errors, VectorTools::L2_norm);
  }

  parallel::shared::Triangulation<1> triangulation{MPI_COMM_WORLD};
  FE_Q<1> element{1};
  QGauss<1> quadrature{10};
  DoFHandler<1> dof_handler{triangulation};
  AffineConstraints<double> constraints;
  VectorType solution;
  ExactSolution exact;
  RightHandSide forcing;
};

} // namespace

int main(int argc, char **argv) try {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  BurgersSolver solver;
  const double finite_element_error = solver.solve_with_finite_elements();
  const double holistic_error = solver.solve_with_holistic();
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << "finite elements: L2 error " << finite_element_error << '\n'
              << "holistic:        L2 error " << holistic_error << '\n';
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
