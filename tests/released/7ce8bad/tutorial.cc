#include <holistic/holistic.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools.h>

#include <fstream>

using namespace dealii;

constexpr double end_time = 0.2, time_step = 0.002;

double q(double t) {
  return 1 + std::sin(30 * t);
}
double g(double t) {
  return t / end_time;
}

struct Heat {
  Heat() {
    GridGenerator::hyper_L(mesh);
    mesh.refine_global(6);
    dof_handler.distribute_dofs(fe);
    constrain(0, constraints);
    constrain(1, unit_walls);

    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints, true);
    pattern.copy_from(couplings);
    mass.reinit(pattern);
    stiffness.reinit(pattern);
    source.reinit(dof_handler.n_dofs());

    const ScalarFunctionFromFunctionObject<2> conductivity(
        [](const Point<2> &p) { return std::sin(40 * p[0]) * std::sin(33 * p[1]) > 0.3 ? 50. : 0.5; });
    const ScalarFunctionFromFunctionObject<2> heater([](const Point<2> &p) {
      return p.distance({-0.5, -0.4}) < 0.1 ? 100. : 0.;
    });
    MatrixCreator::create_mass_matrix(dof_handler, QGauss<2>(2), mass);
    MatrixCreator::create_laplace_matrix(dof_handler, QGauss<2>(2), stiffness, &conductivity);
    VectorTools::create_right_hand_side(dof_handler, QGauss<2>(2), heater, source);
  }

  void constrain(double wall_value, AffineConstraints<double> &made) const {
    DoFTools::make_hanging_node_constraints(dof_handler, made);
    VectorTools::interpolate_boundary_values(dof_handler, 0, Functions::ConstantFunction<2>(wall_value),
                                             made);
    made.close();
  }

  // Crank–Nicolson, for each step's change.
  void solve(Vector<double> &u) const {
    SparseMatrix<double> system(pattern);
    system.copy_from(mass);
    system.add(time_step / 2, stiffness);
    Vector<double> walls(u.size()), wall_load(u.size()), change(u.size());
    unit_walls.distribute(walls);
    system.vmult(wall_load, walls);
    constraints.condense(system);
    SparseDirectUMFPACK inverse;
    inverse.initialize(system);
    for (double t = 0; t < end_time - time_step / 2; t += time_step) {
      const double rise = g(t + time_step) - g(t);
      stiffness.vmult(change, u);
      change.sadd(-time_step, time_step * q(t + time_step / 2), source);
      change.add(-rise, wall_load);
      constraints.condense(change);
      inverse.solve(change);
      constraints.distribute(change);
      u.add(1, change, rise, walls);
    }
  }

  Triangulation<2> mesh;
  const FE_Q<2> fe{1};
  DoFHandler<2> dof_handler{mesh};
  AffineConstraints<double> constraints, unit_walls;
  SparsityPattern pattern;
  SparseMatrix<double> mass, stiffness;
  Vector<double> source;
};
void solve_with_closure(const Heat &heat, Vector<double> &u) {
  const auto cells = holistic::MacroCells::from_level(heat.dof_handler, 3);
  const holistic::MeshClosure closure(cells, heat.constraints, heat.mass, heat.stiffness,
                                      {.duration = end_time});

  holistic::ModelData data(u); // the initial field
  data.add_load(heat.source, q);
  data.add_boundary_values(heat.unit_walls, g);
  const holistic::CoarseModel model(closure, data);

  Vector<double> state;
  model.initialize_state(state);
  for (double t = 0; t < end_time - time_step / 2; t += time_step)
    model.advance(t, t + time_step, state, time_step);
  model.reconstruct(end_time, state, u); // whenever you write output

  std::cout << "unknowns: " << model.n_unknowns() << " for " << u.size() << " DoFs\n"
            << "estimated error: " << model.estimate_error(end_time, state).relative.value_or(NAN) << '\n';
  closure.save("heat.closure.h5");
}
void solve_with_reaction(const Heat &heat, Vector<double> &u) {
  const auto cells = holistic::MacroCells::from_level(heat.dof_handler, 3);
  const auto closure =
      holistic::MeshClosure::load("heat.closure.h5", cells, heat.constraints, heat.mass, heat.stiffness);

  holistic::ModelData data(u);
  data.add_load(heat.source);
  data.add_reaction([](double u, double /*t*/) { return -20 * u * u * u; });
  const holistic::CoarseModel model(closure, data);

  Vector<double> state;
  model.initialize_state(state);
  model.advance(0, end_time, state);
  model.reconstruct(end_time, state, u);
  std::cout << "hottest with the reaction: " << u.linfty_norm() << '\n';

  // For a solver of your own: the coarse M + Δt K, and the ways between the two systems.
  TrilinosWrappers::SparseMatrix matrix;
  model.assemble_matrix(matrix, 1, time_step);
  const auto P = holistic::prolongation_operator<Vector<double>>(model);
  const auto R = holistic::restriction_operator<Vector<double>>(model);
  const auto coarse_mass = R * linear_operator(heat.mass) * P;
}
class Stirring : public Function<2> {
  double value(const Point<2> &p, unsigned int) const override {
    return 400 * std::sin(40 * p[0] + get_time());
  }
};

void solve_on_box() {
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_rectangle(mesh, {24, 12}, {0, 0}, {2 * numbers::PI, 3}, true);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<2>(1));

  using Side = holistic::BoxBoundary;
  const holistic::BoxOperator<2> box(
      dof_handler,
      {.rhs = {"nu*laplace(u) - (u^2/2)_x"},
       .constants = {{"nu", 0.5}},
       .boundaries = {Side::periodic(0), Side::periodic(1), Side::flux(2, 0), Side::flux(3, "0.2*(1 - u)")},
       .forcing = Stirring()},
      {.end_time = 1});
  Vector<double> u;
  box.initialize_dof_vector(u);
  box.project("sin(x)*cos(y)", u);
  box.advance(0, 1, u);
  std::cout << "estimated error on the box: " << box.estimate_error(1, u).relative.value_or(NAN) << '\n';

  // The solution is the subgrid field, so show it in a space that can hold it.
  DoFHandler<2> finer(mesh);
  finer.distribute_dofs(FE_Q<2>(8));
  Vector<double> shown(finer.n_dofs());
  VectorTools::interpolate(finer, *box.subgrid_field(1, u), shown);
  DataOut<2> data_out;
  data_out.add_data_vector(finer, shown, "u");
  data_out.build_patches(8);
  std::ofstream file("box.vtu");
  data_out.write_vtu(file);
}
int main(int argc, char **argv) {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const Heat heat;
  Vector<double> full(heat.dof_handler.n_dofs()), coarse = full, reacting = full;
  heat.solve(full);
  solve_with_closure(heat, coarse);
  coarse -= full;
  std::cout << "largest difference: " << coarse.linfty_norm() / full.linfty_norm() << '\n';
  solve_with_reaction(heat, reacting);
  solve_on_box();
}
