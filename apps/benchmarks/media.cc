// The computed closure beside its lattice, on a log-normal square with 16 cells to an element's side. Each
// argument is a number of cells along a side. They must ascend, as the peak of memory never falls. The
// lattice runs on the first.

#include "compatibility/format.h"
#include "simulation/simulation.h"

#include <sys/resource.h>

#include <cmath>

using namespace holistic;

namespace {

const std::string square = R"(
definitions: {noise: {random: gaussian, cells: 512, correlation: 3}}
equation: {type: general, rhs: div(exp(noise)*grad(u)) + 10*sin(2*pi*x)*cos(30*t)}
domain: {x: [0, 1], y: [0, 1], boundary: {all: {value: 0}}}
scheme: {store: none}
initial: {expression: sin(pi*x)*sin(pi*y)}
time: {end: 0.05, step: 0.005, method: imex}
output: {interval: 0.025}
)";

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024 * static_cast<double>(usage.ru_maxrss);
}

struct Cost {
  /// All that comes before the second half of the run, but for its steps.
  double setup;
  double step;
};

Cost cost_of(int n_cells, const std::string &scheme) {
  const Setup setup = parse_setup(square, "media.yaml",
                                  {fmt::format("definitions.noise.cells={}", n_cells),
                                   fmt::format("domain.elements={}", n_cells / 16), "scheme=" + scheme});
  Simulation simulation(setup, MPI_COMM_SELF);
  // The first step factors its matrix.
  for (int frame = 0; frame < 2; simulation.pass_output(), ++frame)
    while (!simulation.advance()) {
    }
  const double before = simulation.timings().stepping();
  const auto n_before = static_cast<double>(simulation.n_steps());
  simulation.run();
  const double step =
      (simulation.timings().stepping() - before) / (static_cast<double>(simulation.n_steps()) - n_before);
  return {simulation.timings().setup + before - n_before * step, step};
}

} // namespace

int main(int argc, char **argv) try {
  MPI_Init(&argc, &argv);
  const double own_bytes = peak_bytes();
  std::vector<std::string> sizes(argv + 1, argv + argc);
  if (sizes.empty())
    sizes = {"512", "1632"};
  fmt::print("{:>6} {:>14} {:>17} {:>10}\n", "cells", "set-up/cell/µs", "memory/cell/bytes", "step/ms");
  std::vector<Cost> ours;
  for (const std::string &size : sizes) {
    const double n_cells = std::pow(std::stod(size), 2);
    const Cost &cost = ours.emplace_back(cost_of(std::stoi(size), "{store: none}"));
    fmt::print("{:>6} {:14.1f} {:17.0f} {:10.2f}\n", size, 1e6 * cost.setup / n_cells,
               (peak_bytes() - own_bytes) / n_cells, 1e3 * cost.step);
    std::fflush(stdout);
  }
  fmt::print("\n{:>10} {:>20} {:>20}\n", "lattice", "its step over ours", "steps to break even");
  for (const char *solver : {"multigrid", "direct"}) {
    const Cost peer = cost_of(std::stoi(sizes[0]), fmt::format("{{type: lattice, solver: {}}}", solver));
    fmt::print("{:>10} {:20.0f} {:20.0f}\n", solver, peer.step / ours[0].step,
               (ours[0].setup - peer.setup) / (peer.step - ours[0].step));
  }
  MPI_Finalize();
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
