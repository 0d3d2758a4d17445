// Sound runs finish, impossible ones are refused at once, and none leaves anything misleading behind.

#include "frontends/run/footprint.h"
#include "output/directory.h"
#include "parallel/ram.h"
#include "runs.h"
#include "support/boxes.h"

#include <fmt/format.h>

#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <thread>

using namespace holistic;
using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

const std::string program = build_path("holistic").string();
const std::string medium = R"(
definitions: {g: {random: gaussian, cells: 32, correlation: 2}, k: exp(2*g)}
equation: {type: general, rhs: div(k*grad(u))}
domain: {x: [0, 1], y: [0, 1], elements: 8, boundary: {all: {flux: 0}}}
scheme: {store: none}
initial: {expression: x}
time: {end: 0.1}
)";

bool is_over_quota = false;

std::string case_in(const fs::path &directory) {
  write_file(directory / "case.yaml",
             medium + "output: {directory: '" + (directory / "results").string() + "'}");
  return (directory / "case.yaml").string();
}

/// Signals a run once it has been busy for long enough to name the activity.
std::string errors_of_terminated(const std::string &activity, const std::string &size,
                                 const std::string &change) {
  const fs::path directory = scratch_directory("signal");
  Process run(
      {program, "run", case_in(directory), "--set", size, "--set", change, "--set", "scheme=holistic"});
  for (const double deadline = MPI_Wtime() + 60;
       run.errors().find(activity) == std::string::npos && MPI_Wtime() < deadline;)
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  run.signal(SIGTERM);
  BOOST_TEST(run.wait() == 128 + SIGTERM);
  return run.errors();
}

} // namespace

// As NFS does, it reports a full quota only here.
extern "C" int close(int descriptor) { // NOLINT(readability-inconsistent-declaration-parameter-name)
  std::error_code ignored;
  const bool fails =
      is_over_quota &&
      fs::read_symlink(fmt::format("/proc/self/fd/{}", descriptor), ignored).extension() == ".vtu";
  const auto result = static_cast<int>(syscall(SYS_close, descriptor));
  errno = fails ? EDQUOT : errno;
  return fails ? -1 : result;
}

BOOST_AUTO_TEST_CASE(a_run_far_beyond_its_steady_state_finishes_there) {
  const std::string walls = "domain.boundary={left: {value: 1}, right: {value: 0}, all: {flux: 0}}";
  const std::string box = "equation.rhs=laplace(u)", tensor = "scheme={width: 3}";
  for (const auto &[overrides, answer] : std::vector<std::pair<Overrides, const char *>>{
           {{}, "0.5"},
           {{"scheme=lattice"}, "0.5"},
           {{"definitions.k=abs(x - 0.5) < 0.125 ? 0 : exp(g)"},
            "x < 0.375 ? 0.1875 : x > 0.625 ? 0.8125 : x"},
           {{"equation.rhs=div(k*grad(u)) + u - u^3"}, "1"},
           {{box, tensor, walls}, "1 - x"},
           {{box, tensor}, "0.5"},
           {{box, tensor, walls, "time.method=rk4"}, "1 - x"},
           {{box, tensor, walls, "domain.boundary.left.value=t/1e12"}, "(1 - x)*t/1e12"},
           {{box, tensor, "forcing={expression: t < 2}"}, "2.5"},
           {{box, tensor, "domain={x: [0, 1], boundary: {left: {gradient: 0}, right: {gradient: 0}}}"},
            "0.5"}}) {
    Overrides all = overrides;
    all.insert(all.end(), {"time.end=1e12", "output.interval=2.5e11"});
    const BoxRun run = solve_box(medium, all);
    BOOST_TEST(run.errors({answer}).maximum < 1e-3, answer);
    BOOST_TEST(run.n_steps < 5000, answer);
  }
}

BOOST_AUTO_TEST_CASE(a_slow_process_beside_a_fast_one_does_not_pass_for_rest) {
  const BoxRun two_fields =
      solve_box(medium, {"equation.rhs={u: laplace(u), v: -1e-9*v}", "scheme={width: 3}",
                         "initial.expression={u: x, v: 1}", "time.end=1e9"});
  BOOST_TEST(two_fields.errors({"0.5", "exp(-1)"}).maximum < 1e-4);
  const BoxRun weak = solve_box(medium, {"equation.rhs=laplace(u) - 1e-12*u", "scheme={width: 3}",
                                         "domain.elements=4", "time.end=2e10"});
  BOOST_TEST(weak.errors({"0.5*exp(-0.02)"}).maximum < 1e-3);
  const auto with_contrast = [](const char *k) {
    return solve_box(medium,
                     {fmt::format("definitions.k=g > 0.6 ? {} : 1", k), "domain.boundary.left={value: 1}"});
  };
  BOOST_TEST(with_contrast("1e12").error(with_contrast("1e6").truth()) < 2e-3);
}

BOOST_AUTO_TEST_CASE(a_restart_refuses_a_key_that_the_checkpoint_lacks) {
  const fs::path directory = scratch_directory("restart");
  run_on(1, medium, directory);
  for (const auto &[setting, change] :
       {std::pair("equation.capacity=5", "equation.capacity was absent, and is now 5"),
        {"equation.constants={a: 1}", "equation.constants.a was absent"}})
    expect_refusal(
        [&, setting = setting] {
          run_on(1, medium, directory, {setting, "time.end=0.2"}, StartMode::restart);
        },
        change);
  expect_part(run_on(1, medium, directory, {"equation.capacity=1", "time.end=0.2"}, StartMode::restart),
              "Resuming");
}

BOOST_AUTO_TEST_CASE(a_huge_raster_is_refused_by_name_before_it_is_read) {
  const fs::path directory = scratch_directory("huge");
  expect_refusal([] { parse_setup(medium, "case.yaml", {"definitions.g.cells=1e6"}); },
                 "definitions.g.random: a random field has 1000000 × 1000000 cells");
  // It is a hole in the file system, and starts with a NaN that a reading would meet.
  const std::string header = "{'descr': '<f2', 'fortran_order': False, 'shape': (40000, 40000), }\n";
  write_file(directory / "scan.npy",
             std::string("\x93NUMPY\x01\0", 8) + char(header.size()) + '\0' + header + "\xFF\x7F");
  fs::resize_file(directory / "scan.npy", 3'300'000'000);
  for (const char *elements : {"5000", "auto"}) {
    Process run({"sh", "-c", "ulimit -v 8000000 && exec \"$@\"", "sh", program, "run", case_in(directory),
                 "--set", "definitions.g={file: scan.npy}", "--set",
                 fmt::format("domain.elements={}", elements)});
    BOOST_TEST(run.wait() == 2);
    expect_part(run.errors(), "definitions.g.file: scan.npy has 1.6e+09 cells");
  }
  fs::remove(directory / "scan.npy");
}

BOOST_AUTO_TEST_CASE(the_memory_estimate_counts_each_well_and_its_memories) {
  std::string wells;
  for (int i = 0; i < 100; ++i)
    wells += fmt::format("{{type: point, at: [{}, 0.5], strength: sin({}*t)}},", i / 100., i + 1);
  const Setup setup = parse_setup(
      medium, "case.yaml", {"definitions.g.cells=256", "domain.elements=16", "forcing=[" + wells + "]"});
  // Such a run was measured at 130 MB, beside the program's own.
  BOOST_TEST(std::abs(std::log(ram_needed(setup) / 130e6)) < std::log(1.5));
}

BOOST_AUTO_TEST_CASE(either_version_of_control_groups_limits_the_memory) {
  const fs::path root = scratch_directory("groups");
  for (const char *folder : {"proc/self", "sys/fs/cgroup/memory/slurm/job", "sys/fs/cgroup/user/job"})
    fs::create_directories(root / folder);
  write_file(root / "sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "3000\n");
  write_file(root / "sys/fs/cgroup/user/job/memory.max", "max\n");
  write_file(root / "sys/fs/cgroup/user/memory.max", "5000\n");
  for (const auto &[groups, limit] :
       {std::pair("9:cpu,cpuacct:/user\n4:memory:/slurm/job\n0::/\n", 3000), {"0::/user/job\n", 5000}}) {
    write_file(root / "proc/self/cgroup", groups);
    BOOST_TEST(control_group_memory(root) == limit);
  }
}

BOOST_AUTO_TEST_CASE(a_signal_ends_a_long_set_up) {
  expect_part(errors_of_terminated("Setting up", "definitions.g.cells=2048", "domain.elements=8"),
              "Stopped by SIGTERM during set-up");
}

BOOST_AUTO_TEST_CASE(a_signal_ends_a_long_first_step) {
  expect_part(errors_of_terminated("first step", "definitions.g.cells=46000", "equation.rhs=laplace(u) + g"),
              "Stopped by SIGTERM within its first step");
}

BOOST_AUTO_TEST_CASE(the_time_left_is_told_only_at_a_steady_pace) {
  ProgressLine growing(0, 100), steady(0, 100);
  std::optional<double> left;
  for (int tick = 1; tick <= 40; ++tick) {
    BOOST_TEST(!growing.forecast(1e-9 * std::pow(1.8, tick), tick / 4.));
    left = steady.forecast(tick / 2., tick / 4.);
  }
  BOOST_TEST(left.value() == 40, boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_frame_that_fails_at_close_fails_the_run) {
  is_over_quota = true;
  BOOST_CHECK_THROW(run_on(1, medium, scratch_directory("quota"), {"output.formats=vtu"}), RunError);
  is_over_quota = false;
}

BOOST_AUTO_TEST_CASE(drafts_of_killed_runs_leave_the_store_and_those_of_live_ones_stay) {
  const fs::path store = scratch_directory("store");
  for (const char *name : {"a.closure.h5.0123abcd.draft", "b.closure.h5.0123abcd.draft", "letter.draft"})
    write_file(store / name, "some");
  File live(store / "b.closure.h5.0123abcd.draft", File::Mode::write);
  BOOST_TEST_REQUIRE(live.try_lock());
  solve_box(medium, {"scheme.store=" + store.string()});
  BOOST_TEST(!fs::exists(store / "a.closure.h5.0123abcd.draft"));
  BOOST_TEST((fs::exists(store / "b.closure.h5.0123abcd.draft") && fs::exists(store / "letter.draft")));
}

BOOST_AUTO_TEST_CASE(pictures_go_with_the_results_that_they_show) {
  const fs::path directory = scratch_directory("pictures");
  write_file(directory / "mine.png", "a user's own");
  run_on(1, medium, directory);
  for (const StartMode mode : {StartMode::fresh, StartMode::restart}) {
    BOOST_TEST_REQUIRE(Process({program, "plot", directory.string()}).wait() == 0);
    BOOST_TEST(fs::exists(directory / "maps_u.png"));
    run_on(1, medium, directory, {}, mode);
    BOOST_TEST((!fs::exists(directory / "maps_u.png") && fs::exists(directory / "mine.png")));
  }
}
