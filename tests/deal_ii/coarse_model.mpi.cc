// What MeshClosure and CoarseModel promise beside their accuracy: matrices, files, conservation and refusals.

#include "deal_ii/heat_problem.h"
#include "support/data.h"
#include "support/program.h"
#include "support/refusals.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

using namespace dealii;
using namespace holistic;
using namespace holistic::testing;

namespace {

bool is_last_rank() {
  return Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) + 1 ==
         Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
}

double one(const Point<2> &) {
  return 1;
}

/// With 16 macroscale cells, and hanging nodes unless it is periodic.
struct Plate {
  explicit Plate(const Heat<2>::Setup &setup = {}, MPI_Comm communicator = MPI_COMM_WORLD,
                 int n_refinements = 4)
      : mesh(communicator), heat(refined(mesh, n_refinements, setup.is_periodic), FE_Q<2>(1), setup) {}

  static Triangulation<2> &refined(Triangulation<2> &mesh, int n_refinements, bool is_periodic) {
    GridGenerator::hyper_cube(mesh, 0, 1, true);
    if (std::vector<GridTools::PeriodicFacePair<Triangulation<2>::cell_iterator>> pairs; is_periodic) {
      GridTools::collect_periodic_faces(mesh, 0, 1, 0, pairs);
      mesh.add_periodicity(pairs);
    }
    mesh.refine_global(n_refinements);
    for (const auto &cell : mesh.active_cell_iterators())
      if (!is_periodic && cell->is_locally_owned() && cell->center().norm() < 0.4)
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
    return mesh;
  }

  MeshClosure closure() const { return closure_of(heat.constraints, heat.mass, heat.stiffness); }
  MeshClosure closure_of(const Constraints &constraints, const MatrixType &mass,
                         const MatrixType &stiffness) const {
    return {cells, constraints, mass, stiffness, {.duration = 0.05}};
  }
  MeshClosure loaded(const std::filesystem::path &file) const {
    return MeshClosure::load(file, cells, heat.constraints, heat.mass, heat.stiffness);
  }

  VectorType solved(const MeshClosure &with, const ModelData &data, const TimeOptions &options = {}) const {
    const CoarseModel model(with, data);
    VectorType state, u = heat.zeros();
    model.initialize_state(state);
    model.advance_with(0, 0.05, state, options);
    model.reconstruct(0.05, state, u);
    return u;
  }

  parallel::distributed::Triangulation<2> mesh;
  Heat<2> heat;
  MacroCells cells = MacroCells::from_level(heat.dofs, 2);
  Heat<2>::Drive drive{.initial = [](const Point<2> &p) { return p[0] * std::cos(4 * p[1]); },
                       .loads = {{heat.load_of([](const Point<2> &p) { return 10 * p[1]; }),
                                  [](double t) { return std::cos(50 * t); }}}};
};

std::string failure_from(const std::function<void()> &action) {
  try {
    action();
  } catch (const RunError &error) {
    return error.what();
  }
  return "succeeded";
}

} // namespace

BOOST_AUTO_TEST_CASE(the_coarse_matrices_are_the_fine_ones_between_the_transfer_operators) {
  const Plate plate({.flow = Point<2>(20, 5)});
  const CoarseModel model(plate.closure(), plate.heat.data_of(plate.drive));
  BOOST_TEST(model.n_unknowns() > 16U);
  VectorType coarse, product;
  model.initialize_coarse_vector(coarse);
  model.initialize_coarse_vector(product);
  for (const auto i : coarse.locally_owned_elements())
    coarse[i] = std::sin(1. + i * i);
  coarse.compress(VectorOperation::insert);
  const auto P = prolongation_operator<VectorType>(model), R = restriction_operator<VectorType>(model);
  for (const auto &[a, b] : {std::pair(1., 0.), {0., 1.}, {3., 0.01}}) {
    MatrixType matrix;
    model.assemble_matrix(matrix, a, b);
    matrix.vmult(product, coarse);
    const double size = product.linfty_norm();
    const auto fine = a * linear_operator<VectorType>(plate.heat.mass) +
                      b * linear_operator<VectorType>(plate.heat.stiffness);
    (-1. * R * fine * P).vmult_add(product, coarse);
    BOOST_TEST(product.linfty_norm() < 1e-10 * size);
  }
}

BOOST_AUTO_TEST_CASE(a_programs_own_steps_with_the_coarse_matrices_reach_the_fine_solution_and_are_judged) {
  const Plate plate;
  Heat<2>::Drive drive = plate.drive;
  drive.wall = one;
  drive.wall_signal = [](double t) { return std::sin(40 * t); };
  const CoarseModel model(plate.closure(), plate.heat.data_of(drive));
  const VectorType truth = plate.heat.solution(drive);
  for (const auto &[n_steps, theta] : {std::pair(200, 0.51), {4, 1.}}) {
    const double step = drive.end / n_steps;
    MatrixType left, right;
    model.assemble_matrix(left, 1, theta * step);
    model.assemble_matrix(right, 1, (theta - 1) * step);
    SolverControl control;
    TrilinosWrappers::SolverDirect solver(control);
    solver.initialize(left);
    VectorType state, load, u = truth;
    model.initialize_state(state);
    model.initialize_coarse_vector(load);
    for (int n = 0; n < n_steps; ++n) {
      model.assemble_load((n + theta) * step, state, load);
      load *= step;
      right.vmult_add(load, state);
      solver.solve(state, load);
    }
    model.reconstruct(drive.end, state, u);
    BOOST_TEST((plate.heat.error_of(u, truth) < 1e-3) == (n_steps == 200));
    u -= truth;
    if (n_steps == 4)
      BOOST_TEST(model.estimate_error(drive.end, state).absolute / u.linfty_norm() == 1,
                 boost::test_tools::tolerance(0.05));
  }
}

BOOST_AUTO_TEST_CASE(every_method_and_the_rate_itself_give_one_answer_with_a_reaction) {
  const Plate plate({.conductivity = one});
  Heat<2>::Drive drive = plate.drive;
  drive.reaction = [](double u, double t) { return t < 0.02 ? 0 : -30 * u * u * u; };
  const MeshClosure closure = plate.closure();
  const ModelData data = plate.heat.data_of(drive);
  const VectorType usual = plate.solved(closure, data);
  BOOST_TEST(plate.heat.error_of(usual, plate.heat.solution(drive)) < 5e-3);
  for (const char *method : {"rk4", "adaptive", "imex", "implicit"})
    BOOST_TEST(plate.heat.error_of(plate.solved(closure, data, {.method = method}), usual) < 1e-4, method);

  const CoarseModel model(closure, data);
  LinearAlgebra::distributed::Vector<double> state, rate;
  model.initialize_state(state);
  model.initialize_coarse_vector(rate);
  const int n_steps = int(2 * drive.end / model.stable_step(0, state));
  for (int n = 0; n < n_steps; ++n) {
    model.evaluate(n * drive.end / n_steps, state, rate);
    state.add(drive.end / n_steps, rate);
  }
  VectorType u = usual;
  model.reconstruct(drive.end, state, u);
  BOOST_TEST(plate.heat.error_of(u, usual) < 0.01);
}

BOOST_AUTO_TEST_CASE(between_closed_walls_the_heat_is_what_a_short_pulse_brought_in_many_calls_or_one) {
  const Plate plate({.held = {}});
  const VectorType weights = plate.heat.load_of(one), source = plate.drive.loads[0].first;
  ModelData data(plate.heat.zeros());
  data.add_load(source, [](double t) { return t > 0.0312 && t < 0.0313 ? 1e4 : 0; });
  const CoarseModel model(plate.closure(), data);
  for (const int n_calls : {1, 50}) {
    VectorType state, u = plate.heat.zeros();
    model.initialize_state(state);
    for (int n = 0; n < n_calls; ++n)
      model.advance(0.05 * n / n_calls, 0.05 * (n + 1) / n_calls, state);
    model.reconstruct(0.05, state, u);
    BOOST_TEST((weights * u) == 5., boost::test_tools::tolerance(1e-7));
  }
}

BOOST_AUTO_TEST_CASE(a_pulse_long_after_the_end_that_was_foreseen_still_acts) {
  const Plate plate({.held = {}});
  ModelData data(plate.heat.zeros());
  data.add_load(plate.drive.loads[0].first, [](double t) { return t > 0.7312 && t < 0.7313 ? 1e4 : 0; });
  const CoarseModel model(plate.closure(), data);
  VectorType state, u = plate.heat.zeros();
  model.initialize_state(state);
  model.advance(0, 1, state);
  model.reconstruct(1, state, u);
  BOOST_TEST((plate.heat.load_of(one) * u) == 5., boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(a_pulse_in_a_reaction_acts_though_it_vanishes_on_the_initial_field) {
  const Plate plate({.held = {}});
  const VectorType weights = plate.heat.load_of(one);
  for (const double threshold : {0., 0.5}) {
    ModelData data(plate.heat.zeros());
    data.add_load(weights);
    data.add_reaction(
        [=](double u, double t) { return t > 0.61 && t < 0.611 ? -2000 * std::max(u - threshold, 0.) : 0; });
    data.end_time = 1;
    data.most_trials = threshold > 0 ? 0 : 1;
    const CoarseModel model(plate.closure(), data);
    VectorType state, u = plate.heat.zeros();
    model.initialize_state(state);
    model.advance(0, 1, state);
    model.reconstruct(1, state, u);
    const double after = threshold + 5e-4 + (0.61 - threshold - 5e-4) * std::exp(-2);
    BOOST_TEST((weights * u) == after + 0.389, boost::test_tools::tolerance(1e-4));
  }
}

BOOST_AUTO_TEST_CASE(vectors_with_ghosts_are_read_and_written_with_their_ghosts) {
  // Once scattered, a rank's DoFs are not one run.
  for (const bool is_scattered : {false, true}) {
    const Plate plate({.renumber = [=](DoFHandler<2> &dofs) {
      std::vector<types::global_dof_index> numbers;
      const auto n_dofs = dofs.n_dofs();
      for (const auto dof : dofs.locally_owned_dofs())
        numbers.push_back(!is_scattered ? dof : dof % 2 == 0 ? dof / 2 : n_dofs - 1 - dof / 2);
      dofs.renumber_dofs(numbers);
    }});
    const auto ghosted = [&](const VectorType &values) {
      VectorType vector(plate.heat.dofs.locally_owned_dofs(), plate.heat.relevant, MPI_COMM_WORLD);
      vector = values;
      return vector;
    };
    const MeshClosure closure = plate.closure();
    const auto solve = [&](const VectorType &initial, VectorType &u) {
      const CoarseModel model(closure, ModelData(initial));
      VectorType state;
      model.initialize_state(state);
      model.advance(0, 0.01, state);
      model.reconstruct(0.01, state, u);
    };
    const VectorType initial = plate.heat.values_of([](const Point<2> &p) { return p[0] * (1 + p[1]); });
    VectorType plain = plate.heat.zeros(), found = ghosted(plain);
    solve(initial, plain);
    solve(ghosted(initial), found);
    const VectorType expected = ghosted(plain);
    for (const auto dof : plate.heat.relevant)
      BOOST_TEST_REQUIRE(std::abs(found(dof) - expected(dof)) < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(a_field_with_a_reaction_rests_at_zero_until_it_is_heated) {
  const Plate plate;
  const Heat<2>::Drive drive{.loads = {{plate.heat.load_of(one), [](double t) { return t < 0.02 ? 0 : 50; }}},
                             .reaction = [](double u, double) { return -20 * u * u * u; },
                             .n_steps = 1000};
  BOOST_TEST(plate.heat.error_of(plate.solved(plate.closure(), plate.heat.data_of(drive)),
                                 plate.heat.solution(drive)) < 2e-3);
}

BOOST_AUTO_TEST_CASE(
    a_blob_that_a_flow_carries_past_the_trial_is_refused_or_else_warned_of_and_its_error_is_known) {
  const Plate plate({.conductivity = [](const Point<2> &) { return 0.01; },
                     .flow = Point<2>(2, 0),
                     .held = {2},
                     .is_periodic = true},
                    MPI_COMM_WORLD, 5);
  const Heat<2>::Drive drive{.initial =
                                 [](const Point<2> &p) {
                                   return std::exp(-100 * p.distance_square({0.5, 0.6}));
                                 },
                             .end = 0.6,
                             .n_steps = 600};
  ModelData data = plate.heat.data_of(drive);
  VectorType state, u = plate.heat.zeros();
  const CoarseModel strict(plate.closure(), data);
  strict.initialize_state(state);
  BOOST_CHECK_THROW(strict.advance(0, drive.end, state), AccuracyError);

  data.accuracy = std::nullopt;
  const CoarseModel model(plate.closure(), data);
  model.initialize_state(state);
  std::ostringstream warnings;
  std::streambuf *const usual = std::cerr.rdbuf(warnings.rdbuf());
  model.advance(0, drive.end, state);
  std::cerr.rdbuf(usual);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    expect_part(warnings.str(), "set ModelData::end_time");
  model.reconstruct(drive.end, state, u);
  u -= plate.heat.solution(drive);
  BOOST_TEST(model.estimate_error(drive.end, state).absolute == u.linfty_norm(),
             boost::test_tools::tolerance(0.5));
}

BOOST_AUTO_TEST_CASE(boundary_values_that_the_matrices_lost_are_refused_unless_the_loads_hold_them) {
  Plate plate({.wall = [](const Point<2> &p) { return 1 + p[1]; }, .is_condensed = true});
  plate.drive.initial = plate.heat.setup.wall;
  const MeshClosure closure = plate.closure();
  ModelData data = plate.heat.data_of(plate.drive);
  expect_refusal([&] { CoarseModel(closure, data); }, "loads_hold_boundary_values");
  VectorType walls = plate.heat.zeros(), load = walls;
  plate.heat.constraints.distribute(walls);
  plate.heat.whole_stiffness.vmult(load, walls);
  VectorType condensed = plate.heat.zeros();
  for (const auto dof : load.locally_owned_elements())
    plate.heat.homogeneous.distribute_local_to_global(dof, -load[dof], condensed);
  condensed.compress(VectorOperation::add);
  data.add_load(condensed);
  data.loads_hold_boundary_values = true;
  BOOST_TEST(plate.heat.error_of(plate.solved(closure, data), plate.heat.solution(plate.drive)) < 2e-3);
}

BOOST_AUTO_TEST_CASE(a_saved_closure_loads_on_one_rank_in_another_numbering_and_gives_the_same_answer) {
  const auto file = scratch_directory("saved") / "plate.h5";
  const Plate plate;
  const MeshClosure closure = plate.closure();
  closure.save(file);
  const VectorType computed = plate.solved(closure, plate.heat.data_of(plate.drive));
  BOOST_TEST(plate.heat.error_of(plate.solved(plate.loaded(file), plate.heat.data_of(plate.drive)),
                                 computed) < 1e-12);

  const Plate alone({.renumber = [](DoFHandler<2> &dofs) { DoFRenumbering::Cuthill_McKee(dofs); }},
                    MPI_COMM_SELF);
  for (const MeshClosure &own : {alone.loaded(file), alone.closure()})
    BOOST_TEST(alone.solved(own, alone.heat.data_of(alone.drive)).l2_norm() == computed.l2_norm(),
               boost::test_tools::tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(a_closure_of_version_1_loads) {
  const Plate plate;
  const MeshClosure closure = plate.loaded(source_path("tests/data/mesh_closure_version_1.h5"));
  BOOST_TEST(plate.heat.error_of(plate.solved(closure, plate.heat.data_of(plate.drive)),
                                 plate.heat.solution(plate.drive)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_file_for_another_system_or_a_damaged_one_is_refused) {
  const auto directory = scratch_directory("refused");
  const auto sample = source_path("tests/data/mesh_closure_version_1.h5");
  const Plate plate;
  const auto one_cell_differs = [](const Point<2> &p) {
    return speckled(p, 16) * (p.distance({0.72, 0.72}) < 0.02 ? 1.001 : 1);
  };
  expect_refusal([&] { Plate({.conductivity = one_cell_differs}).loaded(sample); }, "is for other matrices");
  expect_refusal([&] { Plate({.held = {1}}).loaded(sample); }, "other macroscale cells or constraints");
  expect_refusal([&] { plate.loaded(directory / "none.h5"); }, "there is no file");
  expect_refusal(
      [&] { plate.loaded(source_path("tests/data/medium_version_1/store/2b5b54135a611a13.closure.h5")); },
      "MeshClosure::save()");
  std::string bytes = contents_of(sample);
  bytes[bytes.size() / 2] ^= 1;
  if (is_last_rank())
    write_file(directory / "damaged.h5", bytes);
  MPI_Barrier(MPI_COMM_WORLD);
  expect_refusal([&] { plate.loaded(directory / "damaged.h5"); }, "is damaged");
  expect_part(failure_from([&] { plate.closure().save(directory / "none" / "plate.h5"); }), "plate.h5");
}

BOOST_AUTO_TEST_CASE(cells_and_elements_that_cannot_serve_are_refused) {
  const Plate plate;
  const auto refuse_cells = [&](const MacroCells &cells, const std::string &part) {
    expect_refusal(
        [&] {
          MeshClosure(cells, plate.heat.constraints, plate.heat.mass, plate.heat.stiffness, {.duration = 1});
        },
        part);
  };
  expect_refusal([&] { MacroCells::from_level(plate.heat.dofs, 5); }, "is not coarser than the mesh");
  expect_refusal([&] { MacroCells::from_box_grid(plate.heat.dofs, {2, 2, 2}); }, "one for each axis");
  std::vector<unsigned int> labels;
  for (const auto &cell : plate.mesh.active_cell_iterators())
    labels.push_back(cell->center()[0] > 15. / 16 && cell->center()[1] > 15. / 16 ? 7 : 3);
  const Plate held({.held = {1}});
  expect_refusal(
      [&] {
        MeshClosure(MacroCells::from_labels(held.heat.dofs, labels), held.heat.constraints, held.heat.mass,
                    held.heat.stiffness, {.duration = 1});
      },
      "with the label 7 near x = 0.96875, y = 0.96875 has no unknowns");
  refuse_cells(MacroCells::from_box_grid(plate.heat.dofs, {100}), "has no unknowns");
  for (const auto &cell : plate.mesh.active_cell_iterators())
    labels[cell->active_cell_index()] =
        cell->center()[1] > 0.5 && int(16 * cell->center()[1]) % 2 == 0
            ? 0
            : 1 + unsigned(16 * cell->center()[0]) + 16 * unsigned(16 * cell->center()[1]);
  refuse_cells(MacroCells::from_labels(plate.heat.dofs, labels), "one compact piece");
  labels.resize(labels.size() - (is_last_rank() ? 1 : 0));
  expect_refusal([&] { MacroCells::from_labels(plate.heat.dofs, labels); }, "n_active_cells()");

  DoFHandler<2> dofs(plate.mesh);
  expect_refusal([&] { MacroCells::from_level(dofs, 1); }, "distribute_dofs()");
  const FE_DGQ<2> broken(1);
  const FESystem<2> pair(FE_Q<2>(1), 2);
  for (const FiniteElement<2> *element : std::vector<const FiniteElement<2> *>{&broken, &pair}) {
    dofs.distribute_dofs(*element);
    expect_refusal([&] { MacroCells::from_level(dofs, 1); }, element->get_name());
  }
  dofs.distribute_dofs(FE_Q<2>(2));
  Constraints hanging;
  DoFTools::make_hanging_node_constraints(dofs, hanging);
  hanging.close();
  expect_refusal(
      [&] {
        MeshClosure(MacroCells::from_level(dofs, 1), hanging, plate.heat.mass, plate.heat.stiffness,
                    {.duration = 1});
      },
      "the mass matrix is " + std::to_string(plate.heat.mass.m()) + " by");
}

BOOST_AUTO_TEST_CASE(matrices_and_constraints_that_cannot_be_right_are_refused) {
  const Plate plate;
  const Heat<2> &heat = plate.heat;
  const auto refuse = [&](const Constraints &constraints, const MatrixType &mass, const MatrixType &stiffness,
                          const std::string &part) {
    expect_refusal([&] { plate.closure_of(constraints, mass, stiffness); }, part);
  };
  expect_refusal([&] { MeshClosure(plate.cells, heat.constraints, heat.mass, heat.stiffness, {}); },
                 ".duration");
  refuse(heat.constraints, heat.stiffness, heat.mass, "The mass matrix comes first");
  MatrixType changed;
  changed.copy_from(heat.stiffness);
  changed *= -1;
  refuse(heat.constraints, heat.mass, changed, "diagonal is not positive");
  changed *= is_last_rank() ? std::numeric_limits<double>::max() : 1;
  refuse(heat.constraints, heat.mass, changed, "is not finite in row");
  changed = 0;
  refuse(heat.constraints, changed, heat.stiffness, "Is it assembled?");
  const Plate renumbered({.renumber = [](DoFHandler<2> &dofs) { DoFRenumbering::Cuthill_McKee(dofs); }});
  expect_refusal([&] { renumbered.closure_of(renumbered.heat.constraints, heat.mass, heat.stiffness); },
                 "after the DoFs have been renumbered");

  refuse(Constraints(), heat.mass, heat.stiffness, "the hanging node near");
  const Plate condensed({.is_condensed = true}), unheld({.held = {}});
  refuse(unheld.heat.constraints, heat.mass, condensed.heat.stiffness,
         "Put the Dirichlet values in the constraints");
  // One rank alone has each of these mistakes.
  const auto with_line = [&](const std::vector<types::global_dof_index> &others) {
    auto made = std::make_unique<Constraints>();
    DoFTools::make_hanging_node_constraints(heat.dofs, *made);
    if (const auto last = heat.dofs.n_dofs() - 1; is_last_rank()) {
      made->add_line(last - 1);
      made->add_line(last);
      for (const auto other : others)
        made->add_entry(last, other, 1);
    }
    return made;
  };
  refuse(*with_line({heat.dofs.n_dofs() - 2}), heat.mass, heat.stiffness, "call close()");
  refuse(*with_line({heat.dofs.n_dofs()}), heat.mass, heat.stiffness, "for another DoFHandler");
  std::vector<types::global_dof_index> many(150);
  std::iota(many.begin(), many.end(), 0);
  refuse(*with_line(many), heat.mass, heat.stiffness, "as a mean value would");
}

BOOST_AUTO_TEST_CASE(bad_data_on_one_rank_are_refused_on_all) {
  const Plate plate({.wall = one});
  const MeshClosure closure = plate.closure();
  const auto refuse = [&](const std::function<void(ModelData &)> &add, const std::string &part) {
    ModelData data(plate.heat.zeros());
    add(data);
    expect_refusal([&] { CoarseModel(closure, data); }, part);
  };
  const std::size_t size = plate.heat.zeros().locally_owned_size();
  refuse([&](ModelData &data) { data.add_load(std::vector<double>(size + (is_last_rank() ? 1 : 0))); },
         "load 1 has");
  refuse([&](ModelData &data) { data.add_load(std::vector(size, is_last_rank() ? std::nan("") : 0)); },
         "load 1 is not finite");
  refuse([&](ModelData &data) { data.add_boundary_values(plate.heat.constraints); }, "another is added");
  refuse([&](ModelData &data) { data.add_boundary_values(Plate({.held = {1}}).heat.constraints); },
         "in only one of");
  refuse([&](ModelData &data) { data.shortest_time = -1; }, "shortest_time");
  if (Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) == 1)
    return;
  refuse([&](ModelData &data) { data.add_load(plate.heat.zeros(), [](double) { return is_last_rank(); }); },
         "differs between the ranks");
  refuse([&](ModelData &data) { is_last_rank() ? data.add_load(std::vector<double>(size)) : void(); },
         "every rank must add");
}

BOOST_AUTO_TEST_CASE(a_run_that_fails_says_why_on_every_rank_and_keeps_its_state) {
  const Plate plate({.held = {}});
  const MeshClosure closure = plate.closure();
  const auto failure_with = [&](const std::function<void(ModelData &)> &add) {
    ModelData data(plate.heat.values_of([](const Point<2> &p) { return 1 + p[1]; }));
    add(data);
    const CoarseModel model(closure, data);
    VectorType state, start;
    model.initialize_state(state);
    model.initialize_state(start);
    std::string failure = failure_from([&] { model.advance(0, 0.05, state); });
    start -= state;
    BOOST_TEST(start.linfty_norm() == 0);
    return failure;
  };
  expect_part(
      failure_with([](ModelData &data) { data.add_reaction([](double u, double) { return 100 * u * u; }); }),
      "to infinity");
  expect_part(failure_with([&](ModelData &data) {
                data.add_load(plate.heat.load_of(one), [](double t) { return std::sqrt(0.02 - t); });
              }),
              "The signal of load 1 is not finite at t = 0.02");
  expect_part(failure_with([](ModelData &data) {
                data.add_reaction([](double u, double) {
                  return is_last_rank() && u > 3 ? throw std::out_of_range("off the table") : 100.;
                });
              }),
              "off the table");
}

BOOST_AUTO_TEST_CASE(a_vector_of_another_size_or_a_mesh_that_changed_is_refused) {
  for (const bool refines : {false, true}) {
    Plate plate;
    const MeshClosure closure = plate.closure();
    const ModelData data = plate.heat.data_of(plate.drive);
    const CoarseModel model(closure, data);
    VectorType state, u = plate.heat.zeros();
    model.initialize_state(state);
    expect_refusal([&] { model.advance(0, 1, u); }, "the state has");
    std::vector<double> longer(u.locally_owned_size() + (is_last_rank() ? 1 : 0));
    expect_refusal([&] { model.reconstruct(0, state, longer); }, "the fine vector has");
    expect_refusal([&] { model.advance(1, 0, state); }, "goes forward");
    refines ? plate.mesh.refine_global() : DoFRenumbering::Cuthill_McKee(plate.heat.dofs);
    expect_refusal([&] { model.advance(0, 1, state); }, "make a new MeshClosure");
    expect_refusal([&] { model.reconstruct(0, state, u); }, "make a new MeshClosure");
    expect_refusal([&] { CoarseModel(closure, data); }, "make a new MeshClosure");
    expect_refusal([&] { plate.closure(); }, "make a new MeshClosure");
  }
}

BOOST_AUTO_TEST_CASE(many_small_loads_with_their_own_histories_match_the_fine_solution) {
  Plate plate({}, MPI_COMM_WORLD, 5);
  plate.drive = {};
  for (int k = 0; k < 12; ++k) {
    const Point<2> well(0.1 + 0.07 * k, 0.5 + 0.4 * std::sin(2. * k));
    plate.drive.loads.emplace_back(
        plate.heat.load_of([&](const Point<2> &p) { return p.distance(well) < 0.04 ? 1. : 0.; }),
        [k](double t) { return std::cos(10 * k * t + k); });
  }
  const VectorType found = plate.solved(plate.closure(), plate.heat.data_of(plate.drive));
  BOOST_TEST(plate.heat.error_of(found, plate.heat.solution(plate.drive)) < 0.01);
}
