// What users wrote and stored with each release, in the folder that is named for its commit.

#include "output/file.h"
#include "output/hdf5_file.h"
#include "simulation/runs.h"
#include "support/data.h"

#include <cmath>

using namespace holistic::testing;

namespace {

namespace fs = std::filesystem;

const std::string program = build_path("holistic").string();
const std::string release = "tests/released/c19df32";

#ifdef HOLISTIC_WITH_FFTW
constexpr bool has_fftw = true;
#else
constexpr bool has_fftw = false;
#endif

/// A copy that runs may write to.
fs::path copy_of_release(const std::string &folder = release) {
  fs::path copy = scratch_directory("release");
  fs::copy(source_path(folder), copy, fs::copy_options::recursive);
  return copy;
}

/// Over the column that follows t and x.
double largest_difference(const fs::path &expected_file, const fs::path &actual_file) {
  const auto expected = read_csv(expected_file), actual = read_csv(actual_file);
  BOOST_TEST_REQUIRE((actual.size() == expected.size() && !actual.empty()));
  double largest = 0;
  for (std::size_t row = 0; row < actual.size(); ++row) {
    BOOST_TEST_REQUIRE((actual[row][0] == expected[row][0] && actual[row][1] == expected[row][1]));
    const double difference = std::abs(std::stod(actual[row][2]) - std::stod(expected[row][2]));
    largest = difference <= largest ? largest : difference;
  }
  return largest;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_program_passes_on_one_and_two_ranks) {
  for (const int n_ranks : {1, 2}) {
    Process run({build_path("tests/released_program_1").string(), source_path(release).string()}, n_ranks);
    BOOST_TEST(run.wait() == 0, run.output() << run.errors());
  }
}

BOOST_AUTO_TEST_CASE(the_plugin_works_once_it_is_rebuilt_and_is_refused_until_then) {
  const fs::path directory = scratch_directory("plugin");
  const auto command = [&](const std::string &library) -> std::vector<std::string> {
    return {program,
            "run",
            source_path(release + "/plugin.yaml").string(),
            "--set",
            "plugins=" + build_path("tests/" + library).string(),
            "--set",
            "output.directory=" + directory.string()};
  };
  Process stale(command("stale_plugin.so"));
  BOOST_TEST(stale.wait() == 2);
  expect_part(stale.errors(), "stale_plugin.so was built for an earlier release");
  Process run(command("released_plugin.so"), 2);
  BOOST_TEST_REQUIRE(run.wait() == 0, run.errors());
  BOOST_TEST(contents_of(directory / "last_point.csv") == "first_frame,elements,index,t,x,u,amplitude\n"
                                                          "0,8,0,0,3,8,8\n"
                                                          "0,8,1,1,3,23,23\n"
                                                          "0,8,2,2,3,38,38\n");
}

BOOST_AUTO_TEST_CASE(stopped_runs_finish_as_the_release_finished_them) {
  // These schemes have since become more accurate, in the forced terms of a varying diffusivity, at walls
  // whose data change, and in the scale of WENO's weights.
  const std::map<std::string, double> corrections{{"grid_diffusivity", 0.03},
                                                  {"diffusivity", 3e-3},
                                                  {"walls", 2e-3},
                                                  {"cell_walls", 1e-5},
                                                  {"weno5", 1e-7}};
  int n_resumed = 0;
  for (const std::string file : {"case.yaml", "stopped/parameters.yaml"})
    for (const fs::path &run : fs::directory_iterator(copy_of_release() / "runs")) {
      const std::string name = run.filename().string();
      if (!fs::exists(run / file) || (name == "spectral" && !has_fftw))
        continue;
      BOOST_TEST_CONTEXT(run / file) {
        const fs::path stopped = run / "stopped";
        Process resumed({program, "run", (run / file).string(), "--restart", "--set", "time.wall_limit=none",
                         "--set", "output.directory=" + stopped.string()});
        BOOST_TEST_REQUIRE(resumed.wait() == 0, resumed.errors());
        expect_part(resumed.output(), "Resuming from the checkpoint at t = 0.1");
        BOOST_TEST(largest_difference(run / "finished.csv",
                                      stopped / (name == "ensemble" ? "ensemble.csv" : "solution.csv")) <
                   (corrections.contains(name) ? corrections.at(name) : 1e-9));
        ++n_resumed;
      }
    }
  BOOST_TEST(n_resumed >= 27);
}

BOOST_AUTO_TEST_CASE(stored_frames_of_every_format_are_kept_and_extended) {
  const fs::path run = copy_of_release() / "runs/formats";
  const std::string text = contents_of(run / "case.yaml");
  run_on(1, text, run / "stopped", {}, holistic::StartMode::restart);
  run_on(1, text, run / "fresh");
  for (const std::string name : {"solution.pvd", "solution.xdmf", "subgrid.pvd", "subgrid.xdmf"})
    BOOST_TEST(contents_of(run / "stopped" / name) == contents_of(run / "fresh" / name));
  BOOST_TEST(read_csv(run / "stopped/subgrid.csv").size() == read_csv(run / "fresh/subgrid.csv").size());
  for (const std::string name : {"solution.csv", "subgrid.csv", "frames/solution_000001.vtu"})
    BOOST_TEST(contents_of(run / "stopped" / name)
                   .starts_with(contents_of(source_path(release) / "runs/formats/stopped" / name)));

  const fs::path frames = run / "stopped/solution.h5";
  const auto u = holistic::inspect_hdf5(frames, MPI_COMM_SELF).arrays.at("u");
  std::vector<double> values(static_cast<std::size_t>(u.size));
  holistic::File(frames, holistic::File::Mode::read).read(u.offset_of(0), values);
  const auto expected = read_csv(run / "finished.csv");
  BOOST_TEST_REQUIRE(values.size() == expected.size());
  for (std::size_t row = 0; row < values.size(); ++row)
    BOOST_TEST(std::abs(values[row] - std::stod(expected[row][2])) < 1e-9);
}

BOOST_AUTO_TEST_CASE(the_released_tutorial_runs_and_is_accurate) {
  fs::current_path(scratch_directory("tutorial"));
  Process run({build_path("tests/released_tutorial")});
  BOOST_TEST_REQUIRE(run.wait() == 0, run.errors());
  const std::string output = run.output(), label = "largest difference: ";
  BOOST_TEST(std::stod(output.substr(output.find(label) + label.size())) < 1e-3);
}

BOOST_AUTO_TEST_CASE(stopped_runs_on_boxes_and_media_keep_their_scheme_and_finish_as_released) {
  // Closures have since gained other memories, and differences on a line have their own walls.
  const std::map<std::string, double> corrections{
      {"medium", 3e-5}, {"reacting_medium", 1e-4}, {"differences", 5e-3}};
  int n_resumed = 0;
  for (const std::string file : {"case.yaml", "stopped/parameters.yaml"})
    for (const fs::path &run : fs::directory_iterator(copy_of_release("tests/released/7ce8bad") / "runs")) {
      BOOST_TEST_CONTEXT(run / file) {
        const std::string name = run.filename().string();
        const bool has_store = fs::exists(run / "store");
        std::vector<std::string> overrides{"time.wall_limit=none"};
        if (has_store)
          overrides.push_back("scheme.store=" + (run / "store").string());
        const std::string log =
            run_on(1, contents_of(run / file), run / "stopped", overrides, holistic::StartMode::restart);
        expect_part(log, "Resuming from the checkpoint");
        if (has_store)
          expect_part(log, "the closure was loaded");
        const auto expected = read_csv(run / "finished.csv"), actual = read_csv(run / "stopped/solution.csv");
        BOOST_TEST_REQUIRE(actual.size() == expected.size());
        for (std::size_t row = 0; row < actual.size(); ++row)
          for (std::size_t column = 0; column < expected[row].size(); ++column)
            BOOST_TEST(std::abs(std::stod(actual[row].at(column)) - std::stod(expected[row][column])) <
                       (corrections.contains(name) ? corrections.at(name) : 1e-7));
        ++n_resumed;
      }
    }
  BOOST_TEST(n_resumed == 16);
}

BOOST_AUTO_TEST_CASE(checkpoints_of_version_2_continue_as_a_whole_run_would) {
  const fs::path samples = copy_of_release("tests/data/checkpoints_version_2");
  for (const std::string name : {"series", "tensor", "computed"}) {
    const fs::path run = samples / name;
    const std::string text = contents_of(run / "case.yaml");
    BOOST_TEST(holistic::inspect_hdf5(run / "stopped/checkpoint.h5", MPI_COMM_SELF).texts.at("version") ==
               "2");
    const std::string log = run_on(1, text, run / "stopped", {"time.end=0.3"}, holistic::StartMode::restart);
    expect_part(log, "Resuming from the checkpoint at t = 0.2");
    expect_part(log, "(" + name + ")");
    run_on(1, text, run / "whole", {"time.end=0.3"});
    const auto expected = read_csv(run / "whole/solution.csv"),
               actual = read_csv(run / "stopped/solution.csv");
    BOOST_TEST_REQUIRE(actual.size() == expected.size());
    for (std::size_t row = 0; row < actual.size(); ++row)
      BOOST_TEST(std::abs(std::stod(actual[row].at(name == "tensor" ? 3 : 2)) -
                          std::stod(expected[row].at(name == "tensor" ? 3 : 2))) < 1e-4);
  }
}
