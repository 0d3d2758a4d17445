// Heat flows through a square plate with a hole, and with 300 inclusions that conduct 100 times better:
//
//     u_t = ∇·(k ∇u) + q(t) in the inclusions,   u = g(t) at the hole,   −k ∂u/∂n = u at the rim.
//
// The program solves this as deal.II's step-26 and step-40 would, and then with Holistic's closure. All that
// Holistic needs is in solve_with_closure(). An argument sets the global refinements, which are 6 by default.

#include <holistic/holistic.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/timer.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_boundary.h>

#include <algorithm>
#include <iostream>
#include <random>

using namespace dealii;

namespace {

using VectorType = TrilinosWrappers::MPI::Vector;
using MatrixType = TrilinosWrappers::SparseMatrix;

constexpr double hole_radius = 0.25, inclusion_radius = 0.035, contrast = 100;
constexpr types::boundary_id hole_id = 4;
constexpr double end_time = 0.1;
constexpr unsigned int n_steps = 100;
constexpr double time_step = end_time / n_steps;

double hole_temperature(double t) {
  return 1 - std::exp(-t * t / 4e-4);
}

double heating(double t) {
  return 10 * std::pow(std::sin(40 * t), 2);
}

/// Discs that are scattered over the plate [−1, 1]², and do not touch.
class Inclusions {
public:
  Inclusions() {
    std::mt19937 random(1);
    const auto coordinate = [&] { return 1.9 * (static_cast<double>(random()) / std::mt19937::max() - 0.5); };
    while (centres.size() < 300)
      if (const Point<2> centre{coordinate(), coordinate()};
          centre.norm() > hole_radius + 1.5 * inclusion_radius && distance(centre) > 1.3 * inclusion_radius)
        centres.push_back(centre);
  }

  /// From the nearest one's edge. It is negative inside.
  double distance(const Point<2> &point) const {
    double least = std::numeric_limits<double>::max();
    for (const Point<2> &centre : centres)
      least = std::min(least, centre.distance_square(point));
    return std::sqrt(least) - inclusion_radius;
  }

private:
  std::vector<Point<2>> centres;
};

/// In seconds.
struct Cost {
  double setup, step;
};

class Composite {
public:
  void run(unsigned int n_refinements);

private:
  void make_grid(unsigned int n_refinements);
  void setup_system();
  void make_constraints(double value_at_hole, AffineConstraints<double> &made) const;
  void assemble_system();
  Cost solve_in_full(VectorType &solution) const;
  Cost solve_with_closure(VectorType &solution) const;
  void output_results(const VectorType &full, const VectorType &coarse) const;

  MPI_Comm communicator = MPI_COMM_WORLD;
  ConditionalOStream out{std::cout, Utilities::MPI::this_mpi_process(communicator) == 0};
  const Inclusions inclusions;
  parallel::distributed::Triangulation<2> triangulation{communicator};
  const FE_Q<2> fe{1};
  DoFHandler<2> dof_handler{triangulation};
  IndexSet owned, relevant;
  /// The hanging nodes alone; and with a temperature of 0 at the hole, and of 1.
  AffineConstraints<double> hanging_nodes, constraints, unit_temperature;
  /// M and K have only the hanging nodes' constraints, so that they can act on the hole's temperature.
  MatrixType mass_matrix, stiffness_matrix, system_matrix;
  VectorType heat_source;
};

// The mesh is refined once more at the edges of the inclusions near the hole, where the flux is greatest.
void Composite::make_grid(unsigned int n_refinements) {
  GridGenerator::plate_with_a_hole(triangulation, hole_radius, 0.4, 0.6, 0.6, 0.6, 0.6, {}, 0, 1, 1, 2, true);
  triangulation.refine_global(n_refinements);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center().norm() < 0.6 &&
        std::abs(inclusions.distance(cell->center())) < cell->diameter() / 2)
      cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_material_id(inclusions.distance(cell->center()) < 0 ? 1 : 0);
}

void Composite::make_constraints(double value_at_hole, AffineConstraints<double> &made) const {
  made.reinit(relevant);
  DoFTools::make_hanging_node_constraints(dof_handler, made);
  VectorTools::interpolate_boundary_values(dof_handler, hole_id,
                                           Functions::ConstantFunction<2>(value_at_hole), made);
  made.close();
}

void Composite::setup_system() {
  dof_handler.distribute_dofs(fe);
  owned = dof_handler.locally_owned_dofs();
  relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
  hanging_nodes.reinit(relevant);
  DoFTools::make_hanging_node_constraints(dof_handler, hanging_nodes);
  hanging_nodes.close();
  make_constraints(0, constraints);
  make_constraints(1, unit_temperature);

  TrilinosWrappers::SparsityPattern pattern(owned, owned, relevant, communicator);
  DoFTools::make_sparsity_pattern(dof_handler, pattern, hanging_nodes, false);
  pattern.compress();
  for (MatrixType *matrix : {&mass_matrix, &stiffness_matrix, &system_matrix})
    matrix->reinit(pattern);
  heat_source.reinit(owned, communicator);
}

void Composite::assemble_system() {
  FEValues<2> values(fe, QGauss<2>(2), update_values | update_gradients | update_JxW_values);
  FEFaceValues<2> face_values(fe, QGauss<1>(2), update_values | update_JxW_values);
  const unsigned int n = fe.n_dofs_per_cell();
  std::vector<types::global_dof_index> dofs(n);

  for (const auto &cell : dof_handler.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    FullMatrix<double> mass(n, n), stiffness(n, n);
    Vector<double> source(n);
    const bool is_inclusion = cell->material_id() == 1;
    values.reinit(cell);
    for (const unsigned int q : values.quadrature_point_indices())
      for (const unsigned int i : values.dof_indices()) {
        source(i) += is_inclusion ? values.shape_value(i, q) * values.JxW(q) : 0;
        for (const unsigned int j : values.dof_indices()) {
          mass(i, j) += values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
          stiffness(i, j) += (is_inclusion ? contrast : 1) * values.shape_grad(i, q) *
                             values.shape_grad(j, q) * values.JxW(q);
        }
      }
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary() && face->boundary_id() != hole_id) {
        face_values.reinit(cell, face);
        for (const unsigned int q : face_values.quadrature_point_indices())
          for (const unsigned int i : face_values.dof_indices())
            for (const unsigned int j : face_values.dof_indices())
              stiffness(i, j) +=
                  face_values.shape_value(i, q) * face_values.shape_value(j, q) * face_values.JxW(q);
      }

    cell->get_dof_indices(dofs);
    hanging_nodes.distribute_local_to_global(mass, source, dofs, mass_matrix, heat_source);
    hanging_nodes.distribute_local_to_global(stiffness, dofs, stiffness_matrix);
    mass.add(time_step / 2, stiffness);
    constraints.distribute_local_to_global(mass, dofs, system_matrix);
  }
  for (MatrixType *matrix : {&mass_matrix, &stiffness_matrix, &system_matrix})
    matrix->compress(VectorOperation::add);
  heat_source.compress(VectorOperation::add);
}

// Crank–Nicolson for each step's change δ, by conjugate gradients from the last change:
//
//     (M + Δt K/2) δ = Δt (q f − K u).
Cost Composite::solve_in_full(VectorType &solution) const {
  Timer timer(communicator, true);
  TrilinosWrappers::PreconditionAMG multigrid;
  TrilinosWrappers::PreconditionAMG::AdditionalData settings;
  settings.aggregation_threshold = 0.04;
  multigrid.initialize(system_matrix, settings);

  // What a rise of 1 at the hole does to the left side.
  VectorType hole(owned, communicator), hole_load(hole), change(hole), right_side(hole);
  unit_temperature.distribute(hole);
  stiffness_matrix.vmult(hole_load, hole);
  hole_load *= time_step / 2;
  mass_matrix.vmult_add(hole_load, hole);
  timer.stop();
  const double setup = timer.wall_time();

  timer.restart();
  for (unsigned int step = 0; step < n_steps; ++step) {
    const double t = step * time_step, rise = hole_temperature(t + time_step) - hole_temperature(t);
    stiffness_matrix.vmult(right_side, solution);
    right_side.sadd(-time_step, time_step * heating(t + time_step / 2), heat_source);
    right_side.add(-rise, hole_load);
    constraints.set_zero(right_side);
    constraints.set_zero(change);

    SolverControl control(1000, 1e-6 * right_side.l2_norm());
    SolverCG<VectorType>(control).solve(system_matrix, change, right_side, multigrid);
    constraints.distribute(change);
    solution.add(1, change, rise, hole);
  }
  timer.stop();
  return {setup, timer.wall_time() / n_steps};
}

Cost Composite::solve_with_closure(VectorType &solution) const {
  Timer timer(communicator, true);
  const holistic::MeshClosure closure(holistic::MacroCells::from_box_grid(dof_handler, {16}), constraints,
                                      mass_matrix, stiffness_matrix, {.duration = end_time});
  holistic::ModelData data(solution);
  data.add_load(heat_source, heating);
  data.add_boundary_values(unit_temperature, hole_temperature);
  const holistic::CoarseModel model(closure, data);
  VectorType state;
  model.initialize_state(state);
  timer.stop();
  const double setup = timer.wall_time();

  timer.restart();
  for (unsigned int step = 0; step < n_steps; ++step)
    model.advance(step * time_step, (step + 1) * time_step, state, time_step);
  model.reconstruct(end_time, state, solution);
  timer.stop();

  out << "unknowns of the closure: " << model.n_unknowns() << '\n'
      << "its own estimate of its largest error, over the range: "
      << model.estimate_error(end_time, state).relative.value_or(std::nan("")) << std::endl;
  return {setup, timer.wall_time() / n_steps};
}

void Composite::output_results(const VectorType &full, const VectorType &coarse) const {
  VectorType ghosted_full(owned, relevant, communicator), ghosted_coarse(ghosted_full);
  ghosted_full = full;
  ghosted_coarse = coarse;
  Vector<double> conductivity(triangulation.n_active_cells());
  for (const auto &cell : triangulation.active_cell_iterators())
    conductivity[cell->active_cell_index()] = cell->material_id() == 1 ? contrast : 1;

  DataOut<2> data_out;
  data_out.attach_dof_handler(dof_handler);
  data_out.add_data_vector(ghosted_full, "full");
  data_out.add_data_vector(ghosted_coarse, "holistic");
  data_out.add_data_vector(conductivity, "conductivity", DataOut<2>::type_cell_data);
  data_out.build_patches();
  data_out.write_vtu_in_parallel("composite.vtu", communicator);
}

void Composite::run(unsigned int n_refinements) {
  make_grid(n_refinements);
  setup_system();
  assemble_system();
  out << "degrees of freedom: " << dof_handler.n_dofs() << std::endl;

  VectorType full(owned, communicator), coarse(full);
  const Cost theirs = solve_in_full(full);
  out << "a step with multigrid: " << theirs.step << " s" << std::endl;
  const Cost ours = solve_with_closure(coarse);
  output_results(full, coarse);

  // In the L² norm. The hanging nodes' rows of M stand for nothing.
  coarse -= full;
  hanging_nodes.set_zero(coarse);
  hanging_nodes.set_zero(full);
  out << "a step with the closure: " << ours.step << " s\n"
      << "relative error: "
      << std::sqrt(mass_matrix.matrix_norm_square(coarse) / mass_matrix.matrix_norm_square(full)) << '\n'
      << "speed-up of a step: " << theirs.step / ours.step << '\n'
      << "cost of the closure: " << ours.setup << " s\n";
  if (ours.step < theirs.step)
    out << "repaid after: " << std::ceil((ours.setup - theirs.setup) / (theirs.step - ours.step))
        << " steps\n";
  out << "composite.vtu has both fields" << std::endl;
}

} // namespace

int main(int argc, char **argv) {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  try {
    Composite().run(argc > 1 ? static_cast<unsigned int>(std::clamp(Utilities::string_to_int(argv[1]), 0, 12))
                             : 6);
  } catch (const std::exception &error) {
    std::cerr << "composite: " << error.what() << '\n';
    return 1;
  }
}
