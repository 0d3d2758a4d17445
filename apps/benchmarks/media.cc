// The computed closure beside its lattice, on a log-normal square with 16 cells to an element's side. Each
// argument is a number of cells along a side. They must ascend, as the peak of memory never falls. The
// lattice runs on the first, and under mpirun so does the closure on all the ranks.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "media/scheme.h"
#include "rank_timing.h"
#include "timing.h"

#include <sys/resource.h>

#include <cmath>

using namespace holistic;
using namespace holistic::benchmarks;

namespace {

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024 * static_cast<double>(usage.ru_maxrss);
}

struct Cost {
  /// All that comes before the second half of the run, but for its steps.
  double setup;
  double step;
  /// Of the basis and its matrices, without the memories.
  double closure;

  double of_run(double n_steps) const { return setup + n_steps * step; }
};

Setup setup_for(int n_cells, const std::string &scheme) {
  return read_setup("parameters/benchmarks/medium.yaml",
                    {fmt::format("definitions.noise.cells={}", n_cells),
                     fmt::format("domain.elements={}", n_cells / 16), "scheme=" + scheme, "time.step=0.005",
                     "time.method=imex"},
                    MPI_COMM_SELF);
}

Cost cost_of(int n_cells, const std::string &scheme = "{store: none}",
             MPI_Comm communicator = MPI_COMM_SELF) {
  Simulation simulation(task_of(setup_for(n_cells, scheme), communicator));
  // The first step factors its matrix.
  for (int frame = 0; frame < 2; simulation.pass_output(), ++frame)
    while (!simulation.advance()) {
    }
  const double before = simulation.timings().stepping();
  const auto n_before = static_cast<double>(simulation.n_steps());
  simulation.run();
  const double step =
      (simulation.timings().stepping() - before) / (static_cast<double>(simulation.n_steps()) - n_before);

  return {simulation.timings().setup + before - n_before * step, step,
          simulation.scheme().closure_seconds.value_or(0)};
}

/// The least of each time in three runs.
Cost best_cost_of(int n_cells) {
  Cost best = cost_of(n_cells);
  for (int repeat = 0; repeat < 2; ++repeat) {
    const Cost cost = cost_of(n_cells);
    best = {std::min(best.setup, cost.setup), std::min(best.step, cost.step),
            std::min(best.closure, cost.closure)};
  }
  return best;
}

/// With the matrix of a step's stages, once that is factored or has its hierarchy.
double seconds_of_solve(int n_cells, bool is_direct) {
  const Simulation simulation(
      task_of(setup_for(n_cells, "{type: lattice, solver: multigrid}"), MPI_COMM_SELF));
  const Pencil &pencil =
      *dynamic_cast<const MediumScheme &>(simulation.scheme()).medium->fields[0].matrices.pencil;
  const std::unique_ptr<Inverse> inverse = inverse_of(pencil, is_direct, 1e-8);
  inverse->factor(1, *simulation.fixed_step() / 4);
  std::vector<double> values(pencil.size());
  return best_seconds({[&] {
                        pencil.mass.multiply(simulation.state(), values);
                        inverse->solve(values);
                      }},
                      3)
      .front();
}

/// Returns the cost on the first size.
Cost print_sizes(const std::vector<int> &sizes) {
  const double own_bytes = peak_bytes();
  fmt::print("| Cells along a side | Set-up, µs a cell | Bytes a cell | Step, ms |\n");
  std::vector<Cost> costs;
  for (const int size : sizes) {
    const double n_cells = std::pow(size, 2);
    const Cost &cost = costs.emplace_back(costs.empty() ? best_cost_of(size) : cost_of(size));
    fmt::print("| {} | {:.1f} | {:.0f} | {:.2f} |\n", size, 1e6 * cost.setup / n_cells,
               (peak_bytes() - own_bytes) / n_cells, 1e3 * cost.step);
    std::fflush(stdout);
  }
  return costs.front();
}

void print_ratios(int size, const Cost &ours) {
  fmt::print(
      "\n| Lattice | Our step over its step | Over its solve | Our closure, in its solves | 1,000 steps "
      "with set-up, over its | Steps to break even |\n");
  for (const std::string solver : {"multigrid", "direct"}) {
    const Cost peer = cost_of(size, "{type: lattice, solver: " + solver + "}");
    const double solve = seconds_of_solve(size, solver == "direct");
    fmt::print("| {} | {:.2g} | {:.2g} | {:.0f} | {:.2g} | {:.0f} |\n", solver, ours.step / peer.step,
               ours.step / solve, ours.closure / solve, ours.of_run(1000) / peer.of_run(1000),
               (ours.setup - peer.setup) / (peer.step - ours.step));
  }
}

void print_ranks(int size) {
  const auto run_on = [size](MPI_Comm communicator) -> TimedWork {
    return [=] {
      const Cost cost = cost_of(size, "{store: none}", communicator);
      return std::vector{cost.closure, cost.setup, cost.step};
    };
  };
  const std::vector<Efficiency> parts = efficiencies(run_on(MPI_COMM_SELF), run_on(MPI_COMM_WORLD), 5);
  say_efficiency("\nThe closure", parts[0]);
  say_efficiency("The whole set-up", parts[1]);
  say_efficiency("A step", parts[2]);
}

} // namespace

int main(int argc, char **argv) try {
  MPI_Init(&argc, &argv);
  std::vector<int> sizes;
  for (const char *size : std::span(argv + 1, argv + argc))
    sizes.push_back(std::stoi(size));
  if (sizes.empty())
    sizes = {512, 1632};
  on_first_rank_alone([&] { print_ratios(sizes[0], print_sizes(sizes)); });
  if (n_ranks_of(MPI_COMM_WORLD) > 1)
    print_ranks(sizes[0]);
  MPI_Finalize();
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
