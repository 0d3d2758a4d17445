// The program as a job sees it: its exit status, signals, kills, and failures on one rank.

#include "frontends/commands/command.h"
#include "frontends/run/signals.h"
#include "runs.h"
#include "support/data.h"

#include <holistic/plugin.h>

#include <sys/resource.h>

#include <cmath>
#include <csignal>
#include <random>
#include <thread>

using namespace holistic;
using namespace holistic::testing;

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

const std::string program = build_path("holistic").string();

/// Writes a file whose results go to `results` beside it.
std::string case_file(const std::string &name, const std::string &text, const std::string &output = "") {
  const fs::path file = scratch_directory(name) / "case.yaml";
  write_file(file, text + "\noutput: {directory: '" + (file.parent_path() / "results").string() + "', " +
                       output + "}\n");
  return file.string();
}

fs::path results_of(const fs::path &file) {
  return file.parent_path() / "results";
}

void wait_for(const std::function<bool()> &condition) {
  for (const double deadline = MPI_Wtime() + 60; !condition(); std::this_thread::sleep_for(200us))
    BOOST_TEST_REQUIRE((MPI_Wtime() < deadline));
}

std::size_t count_of(const std::string &text, const std::string &part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1))
    ++count;
  return count;
}

/// Kinds that go wrong on rank 1 alone, after the frame at t = 0.5.
void register_faults() {
  static bool is_armed = false;
  const auto add_forcing = [](const std::string &name, const ForcingFunction &fault) {
    Registry().add_forcing(name, "", [=](Parameters &) {
      return [=](const PluginContext &) {
        return [=](double x, double t) { return is_armed ? fault(x, t) : 0.; };
      };
    });
  };
  add_forcing("throwing", [](double, double) -> double { throw std::runtime_error("the sensor broke"); });
  add_forcing("poisoned",
              [](double x, double t) { return t > 0.55 && std::abs(x - 3.5) < 0.02 ? std::nan("") : 0; });
  Registry().add_observer("fault", "", [](Parameters &keys) {
    return [fills_disk = keys.flag("fills_disk", false, "")](const ObserverContext &) {
      return [=](const Frame &frame) {
        is_armed = rank_of(MPI_COMM_WORLD) == (fills_disk ? 0 : 1) && frame.time >= 0.5;
        if (const rlimit no_space{2000, 2000}; is_armed && fills_disk)
          setrlimit(RLIMIT_FSIZE, &no_space);
      };
    };
  });
}

} // namespace

// Not a test: it stands in for the program when a test starts this executable on three ranks.
BOOST_AUTO_TEST_CASE(faulty_program, *boost::unit_test::disabled()) {
  prepare_for_failure();
  register_faults();
  commands().at("run").run({.operand = boost::unit_test::framework::master_test_suite().argv[1]});
}

BOOST_AUTO_TEST_CASE(the_exit_status_tells_bad_input_from_success) {
  const std::string file = case_file("status", "time: {end: 1, step: 1/65}");
  Process check({program, "check", "--set", "domain.elements=8", file, "--set", "equation.alpha=2"});
  Process mistaken({program, "run", file, "--set", "time.ned=1"}, 2);
  Process misspelt({program, "chek", file});
  Process absent({program, "run", file + ".absent"});
  Process huge({program, "run", file, "--set", "domain.elements=4e9", "--set", "ensemble.members=1e6"});
  BOOST_TEST(check.wait() == 0);
  for (const char *part : {"elements: 8", "alpha: 2", "# steps:  65 of rk4", "# memory: ", "in 2 frames"})
    expect_part(check.output(), part);
  for (const auto &[process, part] : {std::pair(&mistaken, "did you mean 'end'"),
                                      {&misspelt, "did you mean 'check'"},
                                      {&absent, "No such file"},
                                      {&huge, "of memory"}}) {
    BOOST_TEST(process->wait() == 2);
    BOOST_TEST(count_of(process->errors(), part) == 1U, process->errors());
  }
  BOOST_TEST(!fs::exists(results_of(file)));
}

BOOST_AUTO_TEST_CASE(more_ranks_than_elements_give_the_same_bytes) {
  const std::string text =
      "domain: {elements: 3}\ninitial: {expression: sin(x)}\nforcing: {expression: cos(5*x - t)}";
  const std::string output = "interval: 0.5, subgrid_points: 2, formats: [csv, vtu, hdf5]";
  const std::string one = case_file("one_rank", text, output);
  const std::string four = case_file("four_ranks", text, output);
  Process run({program, "run", four}, 4);
  run_on(1, contents_of(one), results_of(one));
  BOOST_TEST(run.wait() == 0);
  expect_same_frames(results_of(one), results_of(four));
}

BOOST_AUTO_TEST_CASE(a_signal_stops_the_run_in_order) {
  const std::string file = case_file("signals", "time: {end: 1e9, step: 0.01}");
  for (const auto &[number, name] :
       {std::pair(SIGTERM, "SIGTERM"), {SIGINT, "SIGINT"}, {SIGUSR1, "SIGUSR1"}}) {
    Process run({program, "run", file, "--restart"}, number == SIGUSR1 ? 2 : 1);
    const char *start = number == SIGTERM ? "afresh" : "Resuming";
    wait_for([&] { return count_of(run.output(), start) > 0; });
    run.signal(number);
    BOOST_TEST(run.wait() == 0);
    const std::string summary = contents_of(results_of(file) / "summary.json");
    expect_part(summary, R"("status": "stopped")");
    expect_part(summary, name);
  }
}

// HOLISTIC_KILLS=50 runs all the moments.
BOOST_AUTO_TEST_CASE(a_killed_run_ends_on_other_ranks_as_the_unbroken_one) {
  const std::string text =
      "domain: {elements: 8}\nforcing: [{type: lorenz}, {type: white-noise, epsilon: 0.1}]\n"
      "time: {end: 0.4, step: 0.01}\ncheckpoint: {interval: 0.03}";
  const std::string output = "interval: 0.02, formats: [csv, vtu, hdf5]";
  const std::string unbroken = case_file("unbroken", text, output);
  run_on(1, contents_of(unbroken), results_of(unbroken));

  std::mt19937 random(8);
  int n_cut_short = 0;
  int n_in_checkpoints = 0;
  const int n_kills = std::getenv("HOLISTIC_KILLS") ? std::stoi(std::getenv("HOLISTIC_KILLS")) : 6;
  for (int kill = 0; kill < n_kills; ++kill) {
    const std::string file = case_file("killed", text, output);
    const fs::path results = results_of(file);
    const int n_ranks = 1 + kill % 2;
    Process run({program, "run", file}, n_ranks);
    // A kill comes a little after some frame begins, or as soon as the next checkpoint does.
    const auto frame = random() % 19;
    wait_for([&] {
      return fs::exists(results / "frames" /
                        ("solution_0000" + std::to_string(100 + frame).substr(1) + ".vtu"));
    });
    if (kill % 3 == 0)
      while (!fs::exists(results / "checkpoint.h5.draft") &&
             count_of(run.output(), "Finished") + run.errors().size() == 0) {
      }
    else
      std::this_thread::sleep_for(std::chrono::microseconds(random() % 3000));
    run.kill_ranks();
    run.wait();
    n_cut_short += count_of(run.output(), "Finished") == 0 ? 1 : 0;
    n_in_checkpoints += fs::exists(results / "checkpoint.h5.draft") ? 1 : 0;
    Process restart({program, "run", file, "--restart"}, 1 + (n_ranks + kill / 2 % 2) % 3);
    BOOST_TEST(restart.wait() == 0, restart.errors());
    expect_same_frames(results_of(unbroken), results);
  }
  BOOST_TEST_MESSAGE(n_cut_short << " kills cut a run short, " << n_in_checkpoints
                                 << " of them in a checkpoint");
  BOOST_TEST(n_cut_short > 0);
}

BOOST_AUTO_TEST_CASE(a_failure_on_one_rank_of_three_ends_all_with_one_message) {
  const std::string common =
      "domain: {elements: 300}\nscheme: finite-difference\nequation: {viscosity: 0.01}\n"
      "time: {end: 1, step: 0.001}\ncheckpoint: {interval: 0.2}\n";
  struct Fault {
    std::string keys, formats, message;
  };
  for (const auto &[keys, formats, message] :
       {Fault{"forcing: throwing\nobservers: [fault]", "csv", "the sensor broke (at t = 0.5"},
        {"forcing: poisoned\nobservers: [fault]", "csv", "no longer finite at x = 3."},
        {"observers: [{type: fault, fills_disk: true}]", "csv", "solution.csv: File too large (at t = 0.6)"},
        {"observers: [{type: fault, fills_disk: true}]", "[]", "checkpoint.h5: File too large"}}) {
    const std::string file = case_file("fault", common + keys, "interval: 0.1, formats: " + formats);
    Process run(
        {fs::read_symlink("/proc/self/exe").string(), test_file, "--run_test=faulty_program", "--", file}, 3);
    BOOST_TEST(run.wait(30) == 1);
    BOOST_TEST(count_of(run.errors(), "error:") + count_of(run.errors(), "error on rank") == 1U,
               run.errors());
    expect_part(run.errors(), message);
    expect_part(contents_of(results_of(file) / "summary.json"), R"("status": "failed")");

    OutputDirectory directory(results_of(file), MPI_COMM_SELF);
    Checkpoints checkpoints(directory);
    checkpoints.open();
    double time = 0;
    File(results_of(file) / "checkpoint.h5", File::Mode::read)
        .read(inspect_hdf5(results_of(file) / "checkpoint.h5", MPI_COMM_SELF).arrays.at("state/clock").offset,
              {&time, 1});
    BOOST_TEST(time == 0.4);
  }
}

BOOST_AUTO_TEST_CASE(a_plugin_adds_its_kinds) {
  const std::string file = build_path("apps/examples/custom_forcing/custom_forcing.yaml").string();
  const fs::path results = scratch_directory("plugin");
  const std::string directory = "output.directory=" + results.string();
  Process reference({program, "parameters", file});
  Process mistaken({program, "check", file, "--set", "forcing.width=0"});
  Process run({program, "run", file, "--set", directory, "--set", "scheme.form=finite-volume"}, 2);
  BOOST_TEST(reference.wait() == 0);
  for (const char *part :
       {"forcing.type: moving-source", "forcing.speed = 1", "initial.height", "observers.label"})
    expect_part(reference.output(), part);
  BOOST_TEST(mistaken.wait() == 2);
  expect_part(mistaken.errors(), "forcing.width: must be positive");
  BOOST_TEST(run.wait() == 0);
  BOOST_TEST(count_of(run.output(), "peak at") == 9U);

  // The hump, of height 2 and width π/6, gives the first mass. The source, of height 3 and width 0.1, adds to
  // it.
  std::map<double, double> mass;
  for (const auto &row : read_csv(results / "solution.csv"))
    mass[std::stod(row[0])] += std::stod(row[2]) * std::numbers::pi / 8;
  BOOST_TEST(mass.size() == 9U);
  for (const auto &[t, total] : mass)
    BOOST_TEST(total == std::sqrt(2 * std::numbers::pi) * (std::numbers::pi / 3 + 0.3 * t),
               boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(the_slurm_script_resubmits_itself_until_the_run_has_finished) {
  const std::string file =
      case_file("slurm", "time: {end: 0.02, step: 0.01, wall_limit: 1e-9}", "interval: 0.02");
  // This sbatch runs the job at once.
  const fs::path tools = scratch_directory("slurm_tools");
  write_file(
      tools / "sbatch",
      "#!/bin/sh\necho submitted \"$@\"\nwhile [ \"${1#--}\" != \"$1\" ]; do shift; done\nexec \"$@\"\n");
  write_file(tools / "squeue", "#!/bin/sh\necho 5:00\n");
  for (const char *tool : {"sbatch", "squeue"})
    fs::permissions(tools / tool, fs::perms::owner_all);
  Process job({"env", "PATH=" + tools.string() + ":/usr/bin:/bin", "LAUNCHER=env", "SLURM_JOB_ID=1",
               "SLURM_JOB_NAME=rod", "SLURM_JOB_PARTITION=long", "HOLISTIC=" + program,
               source_path("scripts/slurm_job").string(), file});
  BOOST_TEST(job.wait() == 0);
  BOOST_TEST(count_of(job.output(), "--job-name=rod --partition=long --time=5:00") == 2U);
  expect_part(contents_of(results_of(file) / "summary.json"), R"("status": "finished")");
}
