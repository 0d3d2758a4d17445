// The cost of the implicit steppers and of the overlapping elements, as the grid grows.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"

#include <malloc.h>

#include <cmath>

using namespace holistic;

namespace {

const std::string smooth_problem =
    "equation: {type: burgers, viscosity: 1, alpha: 1}\n"
    "scheme: {type: holistic}\ninitial: {expression: 3*sin(x), project: false}\n"
    "time: {end: 0.1}\n";

/// With `exact` as its solution.
const std::string exact = "3*sin(x - t)";
const std::string forcing =
    "forcing={type: expression, expression: 3*sin(x - t) - 3*cos(x - t) + 4.5*sin(2*x - 2*t)}";

struct Outcome {
  std::string method;
  double n_steps, seconds, error, bytes;
};

double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

Outcome measure(std::vector<std::string> overrides) {
  overrides.push_back(forcing);
  const double before = heap_bytes();
  Simulation run(task_of(parse_setup(smooth_problem, "benchmark.yaml", overrides), MPI_COMM_WORLD));
  const Expression solution(exact);
  double error = 0;
  run.run([&](const Frame &frame) {
    for (std::size_t i = 0; i < frame.x.size(); ++i)
      error = std::max(error, std::abs(frame.u[i] - solution(frame.x[i], frame.time)));
  });
  return {run.method().name, static_cast<double>(run.n_steps()),
          max_over_ranks(run.timings().stepping(), MPI_COMM_WORLD), max_over_ranks(error, MPI_COMM_WORLD),
          max_over_ranks(heap_bytes() - before, MPI_COMM_WORLD) * n_ranks_of(MPI_COMM_WORLD)};
}

void compare_with_rk4() {
  say(MPI_COMM_WORLD, fmt::format("4,096 elements to t = 0.1\n{:>12} {:>8} {:>10} {:>10} {:>12}", "method",
                                  "steps", "error", "seconds", "speed-up"));
  double rk4_seconds = 0;
  for (const auto &[method, step] : {std::pair("rk4", "auto"),
                                     {"imex", "auto"},
                                     {"imex", "0.01"},
                                     {"imex", "0.001"},
                                     {"imex", "0.0005"},
                                     {"implicit", "0.01"},
                                     {"implicit", "0.001"}}) {
    const Outcome outcome = measure(
        {"domain.elements=4096", std::string("time.method=") + method, std::string("time.step=") + step});
    if (rk4_seconds == 0)
      rk4_seconds = outcome.seconds;
    say(MPI_COMM_WORLD, fmt::format("{:>12} {:8} {:10.1e} {:10.4f} {:12.1f}", outcome.method, outcome.n_steps,
                                    outcome.error, outcome.seconds, rk4_seconds / outcome.seconds));
  }
}

/// Ten steps on each grid. A tiled domain keeps the spacing, and otherwise the problem grows stiffer.
void show_growth(const std::string &scheme, const std::string &method, int largest, bool tiled) {
  say(MPI_COMM_WORLD, fmt::format("\n{}, {}\n{:>12} {:>10} {:>22} {:>16}", scheme, method, "elements",
                                  "error", "ns/element and step", "bytes/element"));
  for (int n_elements = 1000; n_elements <= largest; n_elements *= 10) {
    const Outcome outcome = measure({"scheme.type=" + scheme, "time.method=" + method, "time.step=0.01",
                                     fmt::format("domain.elements={}", n_elements),
                                     fmt::format("domain.right={}*2*pi", tiled ? n_elements / 20 : 1)});
    say(MPI_COMM_WORLD,
        fmt::format("{:12} {:10.1e} {:22.0f} {:16.0f}", n_elements, outcome.error,
                    1e9 * outcome.seconds / outcome.n_steps / n_elements, outcome.bytes / n_elements));
  }
}

} // namespace

int main(int argc, char **argv) try {
  MPI_Init(&argc, &argv);
  compare_with_rk4();
  show_growth("holistic", "imex", 1'000'000, false);
  show_growth("overlapping-elements", "exponential", 100'000, true);
  MPI_Finalize();
} catch (const std::exception &error) {
  std::fputs(error.what(), stderr);
  return MPI_Abort(MPI_COMM_WORLD, 1);
}
