// CoarseModel on each kind of mesh, against the fine solution.

#include "deal_ii/heat_problem.h"
#include "support/data.h"

#include <boost/test/unit_test.hpp>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

using namespace dealii;
using namespace holistic;
using namespace holistic::testing;

namespace {

template <int dim>
using Distributed = parallel::distributed::Triangulation<dim>;
template <int dim>
using FullyDistributed = parallel::fullydistributed::Triangulation<dim>;

/// In slabs along x.
template <int dim>
void distribute(Triangulation<dim> &whole, FullyDistributed<dim> &mesh) {
  const unsigned int n_ranks = Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
  for (const auto &cell : whole.active_cell_iterators())
    cell->set_subdomain_id(std::min(unsigned(cell->center()[0] * n_ranks), n_ranks - 1));
  mesh.create_triangulation(
      TriangulationDescription::Utilities::create_description_from_triangulation(whole, MPI_COMM_WORLD));
}

/// A smooth start, and a spot that is heated in pulses.
template <int dim>
typename Heat<dim>::Drive usual_drive(const Heat<dim> &heat) {
  const auto spot = [](const Point<dim> &p) {
    return 300 * std::exp(-200 * p.distance_square(Point<dim>::unit_vector(0) * 0.6) / dim);
  };
  return {.initial = [](const Point<dim> &p) { return std::cos(3 * p[0] + p[dim - 1]); },
          .loads = {{heat.load_of(spot), [](double t) { return 1 + std::sin(100 * t); }},
                    {heat.load_of([](const Point<dim> &p) { return 20 * p[dim - 1]; }), {}}}};
}

/// Checks the error in the L² norm, and that the estimate is about the largest error over the range.
template <int dim>
void expect_accuracy(const Heat<dim> &heat, const MacroCells &cells, const typename Heat<dim>::Drive &drive,
                     double limit, double offset = 0) {
  const MeshClosure closure(cells, heat.constraints, heat.mass, heat.stiffness, {.duration = drive.end});
  const CoarseModel model(closure, heat.data_of(drive));
  VectorType state, found = heat.zeros();
  model.initialize_state(state);
  model.advance(0, drive.end, state);
  model.reconstruct(drive.end, state, found);
  const VectorType truth = heat.solution(drive);
  const double error = heat.error_of(found, truth, offset);
  found -= truth;
  const ErrorEstimate estimate = model.estimate_error(drive.end, state);
  BOOST_TEST_MESSAGE(heat.dofs.n_dofs() << " DoFs, " << closure.n_cells() << " cells, " << model.n_unknowns()
                                        << " unknowns: error " << error << ", largest " << found.linfty_norm()
                                        << ", estimated " << estimate.absolute);
  BOOST_TEST(error < limit);
  BOOST_TEST(model.n_unknowns() < heat.dofs.n_dofs() / 10);
  // The fine solver's own steps leave about this.
  const double floor = 3e-4 * (truth.linfty_norm() - offset);
  BOOST_TEST(estimate.absolute > found.linfty_norm() / 3 - floor);
  BOOST_TEST(estimate.absolute < found.linfty_norm() * 3 + floor);
}

struct Square {
  explicit Square(int n_refinements = 6) {
    GridGenerator::hyper_cube(mesh, 0, 1, true);
    mesh.refine_global(n_refinements);
  }
  Distributed<2> mesh{MPI_COMM_WORLD};
};

} // namespace

BOOST_AUTO_TEST_CASE(a_graded_mesh_with_cells_from_a_level) {
  Square square;
  GridTools::transform(
      [](const Point<2> &p) { return Point<2>(std::expm1(3 * p[0]) / std::expm1(3), p[1] * (1 + p[0]) / 2); },
      square.mesh);
  const Heat<2> heat(square.mesh, FE_Q<2>(1));
  expect_accuracy(heat, MacroCells::from_level(heat.dofs, 3), usual_drive(heat), 1e-3);
}

BOOST_AUTO_TEST_CASE(a_curved_mesh_of_degree_2_round_a_hole_with_cells_from_a_box_grid) {
  Distributed<2> mesh(MPI_COMM_WORLD);
  GridGenerator::hyper_shell(mesh, {}, 0.4, 1, 10, true);
  mesh.refine_global(3);
  const Heat<2> heat(mesh, FE_Q<2>(2), {.wall = [](const Point<2> &p) { return 1 + p[1]; }});
  expect_accuracy(heat, MacroCells::from_box_grid(heat.dofs, {8}), usual_drive(heat), 1e-3);
}

BOOST_AUTO_TEST_CASE(hanging_nodes_beside_a_wall_whose_value_changes_in_either_degree_and_either_assembly) {
  for (const unsigned int degree : {1, 2}) {
    Square square(6 - int(degree));
    for (const double radius : {0.5, 0.2}) {
      for (const auto &cell : square.mesh.active_cell_iterators())
        if (cell->is_locally_owned() && cell->center().distance({0.1, 0.45}) < radius)
          cell->set_refine_flag();
      square.mesh.execute_coarsening_and_refinement();
    }
    const Heat<2> heat(square.mesh, FE_Q<2>(degree), {.is_condensed = degree == 2});
    Heat<2>::Drive drive = usual_drive(heat);
    if (!heat.setup.is_condensed) {
      drive.wall = [](const Point<2> &p) { return 1 + std::sin(9 * p[1]); };
      drive.wall_signal = [](double t) { return std::cos(120 * t); };
    }
    expect_accuracy(heat, MacroCells::from_level(heat.dofs, 3), drive, 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(triangles_from_gmsh_in_either_degree_with_cells_from_labels) {
  for (const unsigned int degree : {1, 2}) {
    Triangulation<2> whole;
    GridIn<2>(whole).read(source_path("tests/data/meshes/bracket.msh"));
    whole.refine_global(3 - degree);
    FullyDistributed<2> mesh(MPI_COMM_WORLD);
    distribute(whole, mesh);
    const Heat<2> heat(mesh, FE_SimplexP<2>(degree),
                       {.held = {1}, .wall = [](const Point<2> &) { return 2.; }});
    // Bricks, as in a wall.
    std::vector<unsigned int> labels;
    for (const auto &cell : mesh.active_cell_iterators()) {
      const auto row = unsigned(cell->center()[1] * 9);
      labels.push_back(100 * row + unsigned(cell->center()[0] * 7.3 + 0.4 * (row % 2)));
    }
    expect_accuracy(heat, MacroCells::from_labels(heat.dofs, labels), usual_drive(heat), 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(tetrahedra_in_either_degree) {
  for (const unsigned int degree : {1, 2}) {
    Triangulation<3> whole;
    GridGenerator::subdivided_hyper_cube_with_simplices(whole, 12 / degree);
    FullyDistributed<3> mesh(MPI_COMM_WORLD);
    distribute(whole, mesh);
    const Heat<3> heat(mesh, FE_SimplexP<3>(degree),
                       {.conductivity = [](const Point<3> &p) { return speckled(p, 6) / 10; }, .held = {}});
    Heat<3>::Drive drive = usual_drive(heat);
    drive.reaction = [](double u, double) { return -20 * std::tanh(u); };
    expect_accuracy(heat, MacroCells::from_box_grid(heat.dofs, {4}), drive, 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(hexahedra_with_hanging_nodes) {
  Distributed<3> mesh(MPI_COMM_WORLD);
  GridGenerator::subdivided_hyper_cube(mesh, 3, 0, 1, true);
  mesh.refine_global(2);
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center().norm() < 0.4)
      cell->set_refine_flag();
  mesh.execute_coarsening_and_refinement();
  const Heat<3> heat(mesh, FE_Q<3>(1),
                     {.conductivity = [](const Point<3> &p) { return speckled(p, 12); },
                      .wall = [](const Point<3> &p) { return p[1]; }});
  expect_accuracy(heat, MacroCells::from_level(heat.dofs, 0), usual_drive(heat), 1e-3);
}

BOOST_AUTO_TEST_CASE(a_flow_round_a_periodic_shared_mesh_in_a_scattered_numbering) {
  parallel::shared::Triangulation<2> mesh(MPI_COMM_WORLD, Triangulation<2>::none, false,
                                          parallel::shared::Triangulation<2>::partition_zorder);
  GridGenerator::hyper_cube(mesh, 0, 1, true);
  mesh.refine_global(6);
  const auto backwards = [](DoFHandler<2> &dofs) {
    std::vector<types::global_dof_index> numbers;
    for (const auto dof : dofs.locally_owned_dofs())
      numbers.push_back(dof * 7919 % dofs.n_dofs());
    dofs.renumber_dofs(numbers);
  };
  const Heat<2> heat(mesh, FE_Q<2>(1),
                     {.flow = Point<2>(60, 15), .held = {2}, .is_periodic = true, .renumber = backwards});
  Heat<2>::Drive drive = usual_drive(heat);
  drive.initial = [](const Point<2> &p) { return p[1] * std::cos(2 * numbers::PI * p[0]); };
  expect_accuracy(heat, MacroCells::from_box_grid(heat.dofs, {8, 8}), drive, 1e-3);
}

BOOST_AUTO_TEST_CASE(a_line) {
  Triangulation<1> mesh;
  GridGenerator::hyper_cube(mesh);
  mesh.refine_global(9);
  const Heat<1> heat(mesh, FE_Q<1>(1), {.conductivity = [](const Point<1> &p) { return speckled(p, 100); }});
  expect_accuracy(heat, MacroCells::from_level(heat.dofs, 4), usual_drive(heat), 1e-3);
}

BOOST_AUTO_TEST_CASE(a_reaction_with_a_rough_rate) {
  const Square square;
  const Heat<2> heat(square.mesh, FE_Q<2>(1),
                     {.conductivity = [](const Point<2> &p) { return speckled(p, 16) / 20; }, .held = {}});
  const Heat<2>::Drive drive{
      .initial = [](const Point<2> &p) { return 0.5 * std::exp(-10 * p.square()); },
      .reaction = [](double u, double) { return u * (1 - u); },
      .weights = heat.load_of([](const Point<2> &p) { return speckled(p, 25) > 1 ? 30. : 5.; }),
      .end = 0.3};
  expect_accuracy(heat, MacroCells::from_level(heat.dofs, 3), drive, 1e-3);
}

BOOST_AUTO_TEST_CASE(kelvin_and_seconds_with_a_wall_that_jumps_by_one_degree) {
  Square square;
  GridTools::scale(0.02, square.mesh);
  const Heat<2> heat(
      square.mesh, FE_Q<2>(1),
      {.conductivity = [](const Point<2> &p) { return 0.3 * speckled(p, 800); }, .capacity = 2e6});
  const Heat<2>::Drive drive{.initial = [](const Point<2> &) { return 293.; },
                             .wall = [](const Point<2> &) { return 1.; },
                             .wall_signal = [](double t) { return t < 150 ? 293 : 294; },
                             .end = 600,
                             .n_steps = 1200};
  expect_accuracy(heat, MacroCells::from_level(heat.dofs, 3), drive, 1e-3, 293);
}
