// Runs seeded problems, and compares each run's estimate with its true error.
//
//     benchmark_error_study [FIRST_SEED [COUNT [key=value ...]]]
//
// With a count of 1 it prints the problem's parameter file too.

#include "compatibility/format.h"
#include "peers/random_problems.h"

#include <mpi.h>

#include <algorithm>

using namespace holistic::peers;

int main(int argc, char **argv) try {
  MPI_Init(&argc, &argv);
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const auto first = static_cast<unsigned>(arguments.empty() ? 1 : std::stoul(arguments[0]));
  const auto count = static_cast<unsigned>(arguments.size() < 2 ? 400 : std::stoul(arguments[1]));
  const std::vector<std::string> overrides(
      arguments.begin() + std::min<std::ptrdiff_t>(2, std::ssize(arguments)), arguments.end());

  int n_stopped = 0, n_large = 0, n_missed = 0, n_small = 0, n_false_alarms = 0;
  double worst_silent = 0;
  fmt::print("{:>5} {:>8} {:>9} {:>9}\n", "seed", "elements", "error", "estimate");
  for (unsigned seed = first; seed < first + count; ++seed) {
    const RandomProblem problem = random_problem(seed);
    if (count == 1)
      fmt::print("{}", problem.parameters);
    const Outcome verdict = judge(problem, overrides);
    const bool is_missed = verdict.error > 0.05 && !(verdict.warns && verdict.estimate >= verdict.error / 4);
    const bool is_false_alarm = verdict.error < 0.002 && verdict.warns;
    n_stopped += verdict.has_stopped ? 1 : 0;
    n_large += verdict.error > 0.05 ? 1 : 0;
    n_small += verdict.error < 0.002 && !verdict.has_stopped ? 1 : 0;
    n_missed += is_missed ? 1 : 0;
    n_false_alarms += is_false_alarm ? 1 : 0;
    worst_silent = std::max(worst_silent, verdict.warns ? 0 : verdict.error);
    fmt::print("{:5} {:8} {:9.2e} {:9.2e} {}{}\n", seed, verdict.n_elements, verdict.error,
               verdict.estimate.value_or(0),
               is_missed             ? "MISSED "
               : is_false_alarm      ? "FALSE ALARM "
               : verdict.has_stopped ? "STOPPED "
                                     : "",
               verdict.note);
    std::fflush(stdout);
  }
  fmt::print("\nOf {} problems, {} stopped. Of {} errors over 5%, {} were missed. Of {} under 0.2%, {} "
             "warned. The largest "
             "error without a warning is {:.2g}%.\n",
             count, n_stopped, n_large, n_missed, n_small, n_false_alarms, 100 * worst_silent);
  MPI_Finalize();
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
