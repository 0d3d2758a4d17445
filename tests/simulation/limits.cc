// Inputs that are too large, and disks that are too small, as the program meets them.

#include "frontends/run/footprint.h"
#include "runs.h"
#include "schemes/line/line_scheme.h"
#include "series/derivation/derive.h"
#include "series/derivation/slow_manifold.h"
#include "support/activity.h"

#include <unistd.h>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

const std::string program = build_path("holistic").string();

/// With 4 GB of address space, of which the libraries take about half.
void expect_refusal(const std::string &command, const std::string &text, const std::string &part) {
  const fs::path directory = scratch_directory("refusal");
  write_file(directory / "case.yaml",
             text + "\noutput: {directory: " + (directory / "results").string() + "}");
  Process run({"bash", "-c", R"(ulimit -v 4000000 && exec "$0" "$1" "$2")", program, command,
               (directory / "case.yaml").string()});
  BOOST_TEST(run.wait() == 2);
  expect_part(run.errors(), part);
}

/// Mounting needs privileges that a user's machine may not give.
boost::test_tools::assertion_result can_mount(boost::unit_test::test_unit_id) {
  return Process({"unshare", "--map-root-user", "--mount", "mount", "-t", "tmpfs", "none",
                  scratch_directory("probe").string()})
             .wait() == 0;
}

/// Runs on a file system of its own, which starts with the directory's `results` and then has `spare` kB
/// left. What it holds in the end replaces those.
const std::string on_small_disk = R"(
cd "$0" && mkdir -p disk results && mount -t tmpfs -o size=$(($(du -sk results | cut -f1) + $1 + 64))k none disk &&
  cp -r results disk/ && fallocate -l $(($(df -k --output=avail disk | tail -1) - $1))k disk/other || exit 99
"${@:2}" --set output.directory=disk/results
status=$?
rm -r results && cp -r disk/results . && exit $status)";

} // namespace

BOOST_AUTO_TEST_CASE(inputs_beyond_their_limits_are_refused_by_name) {
  expect_refusal("check", "forcing: {type: lorenz, points: 1000000000}",
                 "points: 1000000000 is more than the limit");
  expect_refusal("run", "forcing: {type: lorenz, points: 10000000}",
                 "forcing.points: with this the run needs about 24 GB");
  expect_refusal("check", "scheme: {highest_mode: 32}\nforcing: {expression: sin(20*x)}",
                 "terms in one order, and the limit is 6 million");
  Process slip({program, "check", "case.yaml", "--set", "time.end", "2"});
  BOOST_TEST(slip.wait() == 2);
  expect_part(slip.errors(), "--set time.end: join the key and its value by =");
}

BOOST_AUTO_TEST_CASE(the_memory_estimate_counts_a_table_on_every_rank) {
  const fs::path directory = scratch_directory("table");
  std::string table = "t,x,phi\n";
  for (int i = 0; i < 100'000; ++i)
    table += std::to_string(i / 10) + ',' + std::to_string(i % 10) + ",1\n";
  write_file(directory / "f.csv", table);
  const Setup setup = parse_setup("forcing: {type: table, file: f.csv}", directory / "case.yaml");
  BOOST_TEST(ram_needed(setup, 3) - ram_needed(setup, 2) > 40 * 100'000.);
}

BOOST_AUTO_TEST_CASE(the_trial_of_a_closure_foresees_its_size_within_a_fifth) {
  for (const std::string rhs : {"u_xx - u*u_x", "u_xx + u - u^3", "u_xx - u_x", "(u*u_x)_x"})
    for (const Form form : {Form::grid_value, Form::finite_volume}) {
      if (form == Form::finite_volume && rhs == "u_xx + u - u^3")
        continue;
      const Setup setup = parse_setup("equation: {type: general, rhs: '" + rhs + "'}");
      const Specification specification = specify(make_pde(setup.outline.system), domain_of(setup.outline),
                                                  {.form = form, .width = 2, .highest_mode = 8});
      SlowManifold manifold(specification);
      std::size_t largest = 0;
      for (const Order order : specification.orders)
        largest = std::max(largest, manifold.at(SlowManifold::interior, order).field.size());
      const double ratio = tried_size_of_largest_order(specification) / double(largest);
      BOOST_TEST((ratio > 0.8 && ratio < 1.2), rhs << ": " << ratio);
    }
}

BOOST_AUTO_TEST_CASE(slow_work_is_reported_with_its_progress_and_quick_work_is_not) {
  const fs::path log = scratch_directory("activity") / "log";
  const int terminal = dup(STDERR_FILENO);
  BOOST_TEST_REQUIRE(std::freopen(log.c_str(), "w", stderr));
  {
    const ActivityReporter reporter;
    { const Activity quick("Blinking"); }
    Activity slow("Waiting", "naps", 3);
    slow.finish_part();
    for (int nap = 0; nap < 200 && contents_of(log).empty(); ++nap) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      std::fflush(stderr);
    }
  }
  dup2(terminal, STDERR_FILENO);
  close(terminal);
  BOOST_TEST(contents_of(log).starts_with("Waiting: 1 of 3 naps done. "));
}

BOOST_AUTO_TEST_CASE(a_full_disk_is_an_ordinary_failure_in_every_format,
                     *boost::unit_test::precondition(can_mount)) {
  struct Case {
    std::string format, file;
    int spare_kb;
    bool extends;
    int n_ranks;
  };
  for (const auto &[format, file, spare_kb, extends, n_ranks] : {Case{"hdf5", "solution.h5", 400, false, 1},
                                                                 {"hdf5", "solution.h5", 400, false, 2},
                                                                 {"hdf5", "solution.h5", 12, true, 2},
                                                                 {"hdf5", "summary.json", 0, true, 1},
                                                                 {"csv", "solution.csv", 700, false, 2},
                                                                 {"vtu", "frames/solution_", 1100, false, 1},
                                                                 {"", "checkpoint.h5", 12, true, 2}})
    BOOST_TEST_CONTEXT(format << " with " << spare_kb << " kB on " << n_ranks << " ranks") {
      const fs::path directory = scratch_directory("full");
      const std::string text =
          "domain: {elements: 2000}\nequation: {viscosity: 1e-3}\nscheme: weno5\ncheckpoint: {interval: "
          "0.05}\n"
          "time: {end: 0.2, step: 0.001}\noutput: {interval: 0.01, estimate_error: false, formats: [" +
          format + "]}";
      write_file(directory / "case.yaml", text);
      run_on(1, text, directory / "unbroken");
      if (extends)
        run_on(1, text, directory / "results", {"time.end=0.05"});
      std::vector<std::string> command{
          "unshare", "--map-root-user", "--mount",          "bash",
          "-c",      on_small_disk,     directory.string(), std::to_string(spare_kb)};
      if (n_ranks > 1)
        command.insert(command.end(), {std::getenv("HOLISTIC_MPIEXEC"), "-n", std::to_string(n_ranks)});
      command.insert(command.end(), {program, "run", "case.yaml", "--restart"});
      Process run(command);
      BOOST_TEST(run.wait() == 1);
      const std::string errors = run.errors();
      expect_part(errors, "error: cannot write disk/results/" + file);
      expect_part(errors, "No space left on device");
      BOOST_TEST((errors.find("error:") == errors.rfind("error:") &&
                  errors.find("MPI_ABORT") == errors.npos && errors.find("draft") == errors.npos),
                 errors);
      expect_part(contents_of(directory / "results" / "summary.json"), R"("status": "failed")");

      expect_part(run_on(1, text, directory / "results", {}, StartMode::restart), "Resuming");
      if (!format.empty())
        expect_same_frames(directory / "unbroken", directory / "results");
    }
}

BOOST_AUTO_TEST_CASE(a_file_that_the_hdf5_library_cannot_create_is_an_ordinary_failure) {
  const fs::path directory = scratch_directory("uncreated");
  write_file(directory / "case.yaml", "output: {formats: [], directory: " + directory.string() + "/results}");
  Process run({"bash", "-c", R"(trap '' XFSZ && ulimit -f 3 && PMIX_MCA_gds=hash exec "$0" run "$1")",
               program, (directory / "case.yaml").string()});
  BOOST_TEST(run.wait() == 1);
  expect_part(run.errors(), "results/checkpoint.h5: File too large");
  BOOST_TEST(run.errors().find("MPI_ABORT") == std::string::npos);
  BOOST_TEST(!fs::exists(directory / "results" / "checkpoint.h5.draft"));
}
