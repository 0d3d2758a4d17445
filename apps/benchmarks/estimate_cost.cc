// What the error estimate adds to a run. Run it from the root of the source.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"

#include <algorithm>

using namespace holistic;

namespace {

struct Example {
  std::string name;
  std::string file;
  std::vector<std::string> overrides{};
};

const std::vector<Example> cases{
    {"forced Burgers, as it is", "examples/forced_burgers"},
    {"turbulence, as it is", "benchmarks/turbulence"},
    {"subgrid, as it is", "benchmarks/subgrid"},
    {"Fisher, as it is", "examples/fisher"},
    {"turbulence, 256 periods", "benchmarks/turbulence", {"domain.elements=32768", "domain.right=512*pi"}},
    {"subgrid, 4,096 periods", "benchmarks/subgrid", {"domain.elements=65536", "domain.right=8192*pi"}},
    {"turbulence, to t = 2,000", "benchmarks/turbulence", {"time={end: 2000}", "output.interval=100"}},
    {"subgrid, to t = 10,000", "benchmarks/subgrid", {"time={end: 10000}", "output.interval=500"}},
    {"Fisher, 32,768 elements", "examples/fisher", {"domain.elements=32768"}},
    {"a front, 8,192 elements", "examples/burgers_front", {"domain.elements=8192"}},
    {"65,536 with fixed implicit steps",
     "examples/burgers_front",
     {"domain.elements=65536", "time.method=implicit", "time.step=0.025"}},
    {"nonlinear diffusion, 8,192 elements", "examples/nonlinear_diffusion", {"domain.elements=8192"}}};

} // namespace

int main(int argc, char **argv) try {
  MPI_Init(&argc, &argv);
  fmt::print("{:36} {:>9} {:>11} {:>6} {:>9}\n", "", "run (s)", "estimate (s)", "ratio", "estimate");
  for (const Example &each : cases) {
    const Setup setup = read_setup("parameters/" + each.file + ".yaml", each.overrides, MPI_COMM_SELF);
    double run = 1e300, added = 1e300, error = 0;
    for (int repeat = 0; repeat < 2; ++repeat) {
      const double start = MPI_Wtime();
      Simulation simulation(task_of(setup, MPI_COMM_SELF));
      simulation.watch_error();
      simulation.run([](const Frame &) {});
      added = std::min(added, simulation.timings().estimate);
      run = std::min(run, MPI_Wtime() - start - simulation.timings().estimate);
      error = simulation.error_estimate().relative.value_or(0);
    }
    fmt::print("{:36} {:9.3f} {:12.3f} {:6.2f} {:9.1e}\n", each.name, run, added, added / run, error);
    std::fflush(stdout);
  }
  MPI_Finalize();
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
