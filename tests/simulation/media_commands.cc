// Parameter files and commands on media.

#include "frontends/parameters/task.h"
#include "frontends/plots/figures.h"
#include "frontends/run/footprint.h"
#include "frontends/run/refinement.h"
#include "frontends/run/trials.h"
#include "frontends/studies/comparison.h"
#include "frontends/studies/scaling.h"
#include "runs.h"
#include "support/media.h"

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

const std::string square = R"(
definitions: {g: {random: gaussian, cells: 48, correlation: 2}, k: exp(g)}
equation: {type: general, rhs: div(k*grad(u))}
domain: {x: [0, 1], y: [0, 1], elements: 6, boundary: {all: {value: 0}}}
initial: {expression: sin(pi*x)*sin(pi*y)}
time: {end: 0.02}
)";

Setup setup_with(const Overrides &overrides) {
  return parse_setup(square, "case.yaml", overrides);
}

std::string raster_with(const std::string &rows) {
  const auto file = scratch_directory("raster") / "rock.txt";
  write_file(file, rows);
  return "definitions.k={file: " + file.string() + "}";
}

} // namespace

BOOST_AUTO_TEST_CASE(auto_takes_the_computed_closure_for_a_medium_that_it_suits) {
  for (const auto &[rhs, is_computed] :
       std::vector<std::pair<std::string, bool>>{{"div((1 + x)*grad(u))", true},
                                                 {"(1 + x)*laplace(u)", true},
                                                 {"laplace(u) - k*u", true},
                                                 {"laplace(u) + k", false},
                                                 {"laplace(u) - x*u_y", false},
                                                 {"div((1 + x*u^2)*grad(u))", false}})
    BOOST_TEST((setup_with({"equation.rhs=" + rhs}).construction()->name == "computed") == is_computed, rhs);
}

BOOST_AUTO_TEST_CASE(the_refinement_is_the_rasters_or_enough_for_the_formulas) {
  const auto refinement_of = [](const Setup &setup) {
    return setup.construction()->refinement(setup.problem()).value();
  };
  BOOST_TEST((refinement_of(setup_with({"domain.elements=[12, 6]"})) == Phases{4, 8, 1}));
  BOOST_TEST((refinement_of(setup_with({"scheme.refinement=[3, 5]"})) == Phases{3, 5, 1}));
  const Phases waves = refinement_of(setup_with({"definitions.k=2 + sin(300*x)", "domain.elements=32"}));
  BOOST_TEST((waves[0] >= 300. / 32 / 0.4 && waves[0] <= 32 && waves[1] == 4));
}

BOOST_AUTO_TEST_CASE(mistakes_name_their_cause_and_their_cell) {
  const auto expect = [](const Overrides &overrides, const std::string &cause) {
    expect_refusal([&] { Simulation(task_of(setup_with(overrides), MPI_COMM_SELF)); }, cause);
  };
  expect({raster_with("1 2 3\n4 -5 6\n")},
         "case.yaml: the diffusivity of u is -5 at x = 0.5, y = 0.75, in cell [1, 1] of rock.txt");
  expect({raster_with("1 2 3\n4 5 6\n"), "equation.rhs=div(sqrt(5.5 - k)*grad(u))"},
         "in cell [1, 2] of rock.txt");
  expect({raster_with("1 2 3\n4 5 6\n"), "equation.capacity=k - 1"}, "the capacity of u is 0 at");
  expect({raster_with("1 2 3\n4 5\n")}, "definitions.k.file: rock.txt:2: cell [1, 2] is missing");
  for (const auto &[setting, cause] : std::vector<std::pair<std::string, std::string>>{
           {"definitions.k=x - 0.9", "the diffusivity of u is -0."},
           {"definitions.k=g > 99", "the whole medium is a hole"},
           {"definitions.k={file: none.npy}", "there is no file"},
           {"definitions.g.cells=[4, 4, 4]", "definitions.g.cells: give one number"},
           {"definitions.g.sead=2", "did you mean 'seed'"},
           {"equation.capacity=1 + t", "equation.capacity: cannot depend on t"},
           {"equation.rhs=div(k*u*grad(u))", "a derivative in a term that is not linear"},
           {"equation.rhs=div(k*(1 + t)*grad(u))", "changes in time"},
           {"equation.rhs=div(k*grad(u)) + u_xy", "a mixed derivative"},
           {"equation.rhs=k*u_xx + u_yy", "different coefficients outside its fluxes"},
           {"equation.rhs=div(k*grad(u)) - log(x - 0.5)*u_y",
            "a velocity or a reaction rate of u is not finite"},
           {"initial.expression=log(g)", "the initial field u is not finite at x = "},
           {"forcing={expression: sqrt(g)}", "the forcing of u is not finite at x = "},
           {"scheme.refinement=[2, 2, 2]", "scheme.refinement: give one number"},
           {"scheme.refinement=20000", "more than the 2^31"}})
    expect({setting}, cause);
  expect({"equation.capacity=2", "scheme=finite-difference"},
         "only the computed closure and the lattice take this equation");
  expect({"equation.rhs=div(k*grad(u))/k", "scheme.construction=tensor"},
         "the derivative of something that jumps");
}

BOOST_AUTO_TEST_CASE(what_the_lattice_misses_gets_a_warning) {
  BOOST_TEST(solve_box(square).warnings == "");
  expect_part(solve_box(square, {"domain.elements=7"}).warnings, "which the lattice of 49 x 49 does not fit");
  expect_part(solve_box(square, {"definitions.k=2 + sin(400*x)", "scheme.refinement=8"}).warnings,
              "vary within a cell");
  expect_part(solve_box(square, {"definitions.k=x > 0.5", "forcing={type: point, at: [0.1, 0.5]}",
                                 "scheme.refinement=4"})
                  .warnings,
              "acts only in holes");
  expect_part(run_on(1, square, scratch_directory("fast"), {"equation.rhs=div(k*grad(u)) - 300*u_x"}),
              "its advection is upwind");
}

BOOST_AUTO_TEST_CASE(a_front_takes_the_rasters_lattice_unless_the_closure_is_asked_for) {
  const Overrides reacting{"equation.rhs=0.3*div(k*grad(u)) + 100*u*(1 - u)", "initial.expression=x < 0.25",
                           "time.end=0.05", "domain.elements=auto", "domain.accuracy=3e-3"};
  BOOST_TEST(describe_grid(with_chosen_grid(setup_with(reacting), MPI_COMM_SELF)) ==
             "a lattice of 48 x 48 cells");
  Overrides asked = reacting;
  asked.emplace_back("scheme.construction=computed");
  const Setup chosen = with_chosen_grid(setup_with(asked), MPI_COMM_SELF);
  BOOST_TEST(describe_grid(chosen) == "16 x 16 elements");
  const MediumRuns runs(square, {reacting[0], reacting[1], reacting[2], "domain.elements=16"}, 1);
  BOOST_TEST(runs.errors().maximum / runs.closure.range < 3e-3);
}

BOOST_AUTO_TEST_CASE(compare_measures_the_fine_field_against_the_lattice) {
  const Setup setup = setup_with({"output.subgrid_points=4", "compare.elements=[6, 12]"});
  const Comparison comparison = compare_schemes(setup, setup.section<CompareSettings>());
  expect_part(comparison.reference, "the lattice of 48 x 48 cells, in the subgrid field");
  BOOST_TEST_REQUIRE(comparison.rows.size() == 8U);
  BOOST_TEST(comparison.rows[0].errors.relative_rms == MediumRuns(square, {}, 4).errors().relative_rms,
             boost::test_tools::tolerance(0.05));
  BOOST_TEST(comparison.rows[1].errors.relative_rms < 2e-3);
  BOOST_TEST(
      (comparison.rows[4].scheme == "lattice refinement=1" && comparison.rows[4].errors.relative_rms > 0.1));
  BOOST_TEST((comparison.rows[6].is_at_floor && comparison.rows[7].is_at_floor));
}

BOOST_AUTO_TEST_CASE(check_tries_some_material_of_a_large_medium_and_gives_the_memory_of_all) {
  const auto file = scratch_directory("check") / "case.yaml";
  write_file(file, square);
  const Overrides large{"definitions.g.cells=16000", "domain.elements=2000"};
  Process process({build_path("holistic").string(), "check", file.string(), "--set", large[0], "--set",
                   large[1], "--set", "definitions.k=exp(g)*((x - 0.5)^2 + (y - 0.5)^2 < 0.2)"});
  BOOST_TEST(process.wait() == 0);
  expect_part(process.output(), "as tried on 16 x 16 of its elements");
  expect_part(process.output(), "# lattice: 16000 x 16000 cells");
  // V alone has 25 numbers for each cell.
  const double for_each_cell = ram_needed(setup_with(large), 1) / 16000 / 16000;
  BOOST_TEST((for_each_cell > 200 && for_each_cell < 2000));
}

BOOST_AUTO_TEST_CASE(scale_times_the_closure_with_the_refinement_of_the_file) {
  const ScalingRow row = ScalingStudy(setup_with({"output.formats=[]"}), MPI_COMM_SELF, 2).measure(1, 64);
  BOOST_TEST((row.n_elements == 64 && row.setup > 0 && row.step() > 0 && std::isfinite(row.step())));
}

BOOST_AUTO_TEST_CASE(scale_predicts_the_messages_of_multigrid) {
  ScalingStudy study(
      setup_with({"scheme={refinement: 3, width: 1}", "time={end: 1e-4, step: 1e-5, method: imex}"}),
      MPI_COMM_SELF, 1);
  const ScalingRow few = study.predict(100, 102'400, {1e-6, 1e30}),
                   many = study.predict(10'000, 10'240'000, {1e-6, 1e30});
  // A step has several solves of several cycles, each with dozens of messages on every level.
  BOOST_TEST((few.exchange > 1e-3 && few.exchange < 0.1), few.exchange);
  // The grid has five levels in place of three, and a reduction fourteen stages in place of seven.
  BOOST_TEST(many.exchange / few.exchange == 31. * (3 * 8 + 2 * 14) / (7 * (3 * 8 + 2 * 7)),
             boost::test_tools::tolerance(1e-9));
  BOOST_TEST((few.compute > 0 && many.compute == few.compute));
}

BOOST_AUTO_TEST_CASE(scale_predicts_that_modes_take_messages_to_find_and_none_to_step) {
  ScalingStudy study(parse_setup(R"(
definitions: {g: {random: gaussian, cells: 64, correlation: 2}}
equation: {type: general, rhs: div(exp(g)*grad(u)) + sin(40*t)}
domain: {x: [0, 1], y: [0, 1], elements: 16, boundary: {all: {value: 0}}}
time: {end: 1}
)",
                                 "case.yaml", {}),
                     MPI_COMM_SELF, 1);
  const ScalingRow quick = study.predict(100, 102'400, {1e-9, 1e30}),
                   slow = study.predict(100, 102'400, {1e-3, 1e30});
  BOOST_TEST(study.method() == "exponential");
  BOOST_TEST(slow.exchange == 0);
  // Some dozens of cycles, each with 31 visits of 38 latencies.
  BOOST_TEST((slow.setup - quick.setup > 10 && slow.setup - quick.setup < 200), slow.setup);
  BOOST_TEST(slow.cost() > slow.setup);
}

BOOST_AUTO_TEST_CASE(plots_show_the_medium_and_the_fine_field) {
  const auto directory = scratch_directory("plot");
  run_on(1, square, directory,
         {raster_with("1 1000\n10 100\n"), "output.subgrid_points=3", "scheme.refinement=3"});
  const ColourMap medium = medium_figures(RecordedMedium(directory), {}).at("medium").at(0).map.value();
  BOOST_TEST(medium.label == "log10 of the diffusivity");
  BOOST_TEST(
      (medium.values.front() == 0 && medium.values[medium.x.size() - 1] == 3 && medium.values.back() == 2));
  const ColourMap field =
      run_figures(directory, RecordedMedium(directory), {}).at("maps_u").back().map.value();
  BOOST_TEST(field.x.size() == 18U);
  BOOST_TEST(field.x.front() == 1. / 36, boost::test_tools::tolerance(1e-12));
}
