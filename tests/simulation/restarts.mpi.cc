#include "compatibility/format.h"
#include "output/seal.h"
#include "runs.h"
#include "support/data.h"

#include <holistic/errors.h>

#include <cmath>

using namespace holistic;
using namespace holistic::testing;

namespace {

namespace fs = std::filesystem;

constexpr int all = 1000;

const std::string base = R"(
equation: {viscosity: 0.5}
domain: {elements: 17}
initial: {expression: 1 + sin(x) + 0.2*sin(15*x)}
time: {end: 0.12, step: 0.005}
output: {interval: 0.03, subgrid_points: 3}
)";

const std::string waves = "forcing={waves: [{amplitude: 5, wavenumber: 13, frequency: 2}, {wavenumber: 2}]}";
const std::string noise = "forcing={type: white-noise, epsilon: 0.3}";

Overrides operator+(Overrides list, const std::string &more) {
  list.push_back(more);
  return list;
}

/// Stops a run between frames, and then at one, on changing ranks.
void run_in_pieces(const fs::path &directory, const Overrides &overrides) {
  run_on(all, base, directory, overrides + "time.wall_limit=1e-9");
  for (int piece = 0; piece < 2; ++piece)
    expect_part(run_on(1 + piece, base, directory, overrides + "time.wall_limit=1e-9", StartMode::restart),
                "Stopped");
  run_on(1, base, directory, overrides + "time.end=0.06", StartMode::restart);
  expect_part(run_on(all, base, directory, overrides, StartMode::restart),
              "Resuming from the checkpoint at t = 0.06");
}

void expect_exact_restarts(const Overrides &overrides) {
  BOOST_TEST_CONTEXT("with " << overrides.front() << " and " << overrides.back()) {
    const fs::path directory = scratch_directory("pieces");
    run_on(1, base, directory / "unbroken", overrides);
    run_in_pieces(directory / "pieces", overrides);
    expect_same_frames(directory / "unbroken", directory / "pieces");
  }
}

void edit(const std::function<void()> &action) {
  MPI_Barrier(MPI_COMM_WORLD);
  on_first_rank(MPI_COMM_WORLD, action);
}

} // namespace

BOOST_AUTO_TEST_CASE(every_forcing_restarts_exactly_on_other_ranks) {
  const fs::path table = scratch_directory("table") / "table.csv";
  edit([&] { write_file(table, "t,x,phi\n0,0,0\n0,3,1\n0,6.3,0\n1,0,1\n1,3,-2\n1,6.3,1\n"); });
  for (const std::string &forcing :
       Overrides{"forcing=null", waves, noise, "forcing={expression: cos(12*x - 3*t)}",
                 "forcing={type: lorenz}", "forcing={type: table, file: " + table.string() + "}",
                 "forcing=[{type: lorenz}, {type: white-noise, epsilon: 0.1}]"})
    for (const char *scheme : {"scheme=holistic", "scheme={form: finite-volume, width: 2}", "scheme=weno5",
                               "scheme={preset: paper-strong}"})
      expect_exact_restarts({forcing, scheme});
}

BOOST_AUTO_TEST_CASE(other_schemes_and_formats_restart_exactly) {
  const std::string ends = "domain.boundary={left: {value: 1 + sin(t)}, right: {gradient: 0}}";
  for (const Overrides &overrides :
       {Overrides{waves, "scheme={type: finite-difference, order: 4}", "output.formats=[csv, vtu, hdf5]"},
        {waves, "domain.elements=2"},
        {waves, ends},
        {waves, ends, "scheme={form: finite-volume, width: 2}", "output.formats=[hdf5]"},
        {waves, "time.step=auto", "time.method=rk4", "equation.viscosity=8"},
        {noise, "time.step=auto", "equation.viscosity=4"},
        {noise, "scheme={preset: paper-strong, quadratic: weak}"},
        {waves, "equation={type: lattice-burgers, viscosity: 0.5}"},
        {waves, "scheme={type: overlapping-elements, points: 7}", "time.method=rk4",
         "equation.viscosity=0.05"},
        {noise, "output.subgrid_points=0", "ensemble.members=2"},
        {"forcing={type: lorenz}", "output.subgrid_points=0", "ensemble.members=5"}})
    expect_exact_restarts(overrides);
}

#ifdef HOLISTIC_WITH_FFTW
BOOST_AUTO_TEST_CASE(the_spectral_scheme_restarts_exactly_on_its_one_rank) {
  for (const std::string &forcing : {waves, noise}) {
    const fs::path directory = scratch_directory("spectral");
    const Overrides overrides{forcing, "scheme=spectral"};
    run_on(1, base, directory / "unbroken", overrides);
    run_on(1, base, directory / "pieces", overrides + "time.end=0.06");
    run_on(1, base, directory / "pieces", overrides, StartMode::restart);
    expect_same_frames(directory / "unbroken", directory / "pieces");
  }
}
#endif

BOOST_AUTO_TEST_CASE(error_controlled_and_implicit_steppers_restart_to_their_tolerance) {
  for (const char *method : {"time.method=adaptive", "time.method=imex", "time.method=implicit"}) {
    const Overrides overrides{waves, method, "time.step=auto", "time.relative_tolerance=1e-8"};
    const fs::path directory = scratch_directory("tolerance");
    run_on(1, base, directory / "unbroken", overrides);
    run_in_pieces(directory / "pieces", overrides);
    const auto expected = read_csv(directory / "unbroken/solution.csv");
    const auto actual = read_csv(directory / "pieces/solution.csv");
    BOOST_TEST_REQUIRE(actual.size() == expected.size());
    for (std::size_t row = 0; row < actual.size(); ++row)
      BOOST_TEST(std::abs(std::stod(actual[row][2]) - std::stod(expected[row][2])) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(a_restart_refuses_other_parameters_by_name_and_loses_nothing) {
  const fs::path directory = scratch_directory("changed");
  expect_part(run_on(all, base, directory, {noise}, StartMode::restart), "starts afresh");
  const std::string before = contents_of(directory / "solution.csv");
  for (const std::string change :
       {"domain.elements=18", "scheme.width=2", "forcing.seed=2", "time.step=0.01", "equation.viscosity=1",
        "output.formats=[csv, vtu]", "forcing=null", "time.end=0.03"})
    expect_refusal(
        [&] {
          run_on(all, base, directory, {noise, change}, StartMode::restart);
        },
        change.substr(0, change.find('=')));
  run_on(all, base, directory, {noise}, StartMode::restart);
  BOOST_TEST(contents_of(directory / "solution.csv") == before);
}

BOOST_AUTO_TEST_CASE(a_damaged_checkpoint_gives_way_to_the_previous_one) {
  const fs::path directory = scratch_directory("damaged");
  const Overrides overrides{waves, "checkpoint.interval=0.05", "output.formats=[csv, vtu, hdf5]"};
  run_on(1, base, directory / "unbroken", overrides);
  const fs::path run = directory / "run";
  for (const double place : {0., 0.1, 0.5, 0.999}) {
    run_on(all, base, run, overrides);
    edit([&] {
      std::string bytes = contents_of(run / "checkpoint.h5");
      bytes[static_cast<std::size_t>(place * static_cast<double>(bytes.size()))] ^= 1;
      write_file(run / "checkpoint.h5", bytes);
    });
    const std::string log = run_on(all, base, run, overrides, StartMode::restart);
    expect_part(log, "checkpoint.h5 is damaged");
    expect_part(log, "checkpoint at t = 0.1.");
    expect_same_frames(directory / "unbroken", run);
  }
  edit([&] {
    for (const std::string &name : Checkpoints::names)
      fs::resize_file(run / name, 100);
  });
  expect_refusal([&] { run_on(all, base, run, overrides, StartMode::restart); }, "every checkpoint");
}

BOOST_AUTO_TEST_CASE(a_directory_is_replaced_only_when_that_is_safe) {
  const fs::path directory = scratch_directory("safe");
  edit([&] { write_file(directory / "notes.txt", "mine"); });
  run_on(all, base, directory, {"output.formats=[vtu]"});
  expect_refusal([&] { run_on(all, base, directory, {"initial.expression=log(x - 9)"}); }, "initial");
  BOOST_TEST(fs::exists(directory / "solution.pvd"));

  run_on(all, base, directory, {"time.wall_limit=1e-9"});
  BOOST_TEST((!fs::exists(directory / "solution.pvd") && !fs::exists(directory / "frames")));
  expect_refusal([&] { run_on(all, base, directory); }, "--restart");
  run_on(all, base, directory, {}, StartMode::overwrite);

  edit([&] { write_file(directory / "solution.h5", "mine too"); });
  expect_refusal([&] { run_on(all, base, directory, {"output.formats=hdf5"}, StartMode::overwrite); },
                 "no run wrote it");
  BOOST_TEST(fs::exists(directory / "solution.csv"));
  BOOST_TEST(contents_of(directory / "notes.txt") + contents_of(directory / "solution.h5") == "minemine too");

  const OutputDirectory in_use(directory, MPI_COMM_WORLD);
  expect_refusal([&] { run_on(all, base, directory); }, "another run is using");
}

BOOST_AUTO_TEST_CASE(a_run_stored_in_the_first_formats_still_resumes) {
  const fs::path directory = scratch_directory("stored");
  const fs::path sample = source_path("tests/data/run_version_1");
  edit([&] { fs::copy(sample, directory / "resumed"); });
  const std::string text = contents_of(sample / "parameters.yaml");
  expect_part(run_on(all, text, directory / "resumed", {"time.end=0.2"}, StartMode::restart), "at t = 0.1.");
  run_as_typed(all, text, directory / "fresh", {"time.end=0.2"});
  // The sample may come from another instruction set, so it agrees only to rounding.
  const auto expected = read_csv(directory / "fresh/solution.csv");
  const auto actual = read_csv(directory / "resumed/solution.csv");
  BOOST_TEST_REQUIRE(actual.size() == expected.size());
  BOOST_TEST(std::abs(std::stod(actual.back()[2]) - std::stod(expected.back()[2])) < 1e-12);

  edit([&] { fs::copy(sample, directory / "replaced"); });
  run_as_typed(all, base, directory / "replaced");
  BOOST_TEST(!fs::exists(directory / "replaced/solution.h5"));
}

BOOST_AUTO_TEST_CASE(slow_memories_and_lorenz_systems_restart_exactly) {
  const std::string walls = "domain.boundary={left: {value: sin(9*t)}, right: {gradient: 0}}";
  const std::string lorenz =
      "forcing=[{type: lorenz, points: 5, speed: 40}, {type: lorenz, profile: sin(9*x), speed: 9}]";
  for (const std::string &boundary : {walls, std::string("domain.boundary=periodic")})
    for (const std::string form : {"grid-value", "finite-volume"})
      for (const std::string &forcing :
           {lorenz, std::string("forcing={type: lorenz, points: 200, speed: 40}")})
        expect_exact_restarts({forcing, boundary, "equation.viscosity=5", "time.step=0.001",
                               "scheme={width: 2, form: " + form + "}"});
  expect_exact_restarts({lorenz, "scheme={width: 1, forcing_order: 2}"});
}

// A replay would mend what is spoilt here, so the solution changes only if the restart goes on from it.
BOOST_AUTO_TEST_CASE(a_restart_takes_the_stored_lorenz_systems_and_memories) {
  const std::string forcing = "forcing={type: lorenz, points: 40, speed: 40}";
  const fs::path directory = scratch_directory("stored");
  run_on(all, base, directory / "unbroken", {forcing});
  for (const auto &[array, first, stride] :
       {std::tuple<std::string, std::size_t, std::size_t>("forcing/lorenz", 1, 4),
        {"loop/memories/values/0/links", 0, 1}}) {
    run_on(all, base, directory / "spoilt", {forcing, "time.end=0.06"}, StartMode::overwrite);
    const fs::path checkpoint = directory / "spoilt" / "checkpoint.h5";
    const Extent extent = inspect_hdf5(checkpoint, MPI_COMM_WORLD).arrays.at(array);
    edit([&, first = first, stride = stride] {
      std::vector<double> values(extent.size);
      File file(checkpoint, File::Mode::write);
      file.read(extent.offset, values);
      for (std::size_t i = first; i < values.size(); i += stride)
        values[i] *= 1.001;
      file.write(extent.offset, bytes_of(values));
      Seal().put_on(checkpoint);
    });
    run_on(2, base, directory / "spoilt", {forcing}, StartMode::restart);
    BOOST_TEST((contents_of(directory / "unbroken" / "solution.csv") !=
                contents_of(directory / "spoilt" / "solution.csv")),
               array);
  }
}
