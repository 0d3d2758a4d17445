// What the run loop's checks add to a step, as a ratio to the bare stepper.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"

#include <algorithm>

using namespace holistic;

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  fmt::print("elements  step  bare ns/point  loop/bare\n");
  for (const int n_elements : {128, 8192, 1 << 20})
    for (const char *step : {"0.01", "auto"}) {
      const int n_steps = std::max(100, 20'000'000 / n_elements);
      const Setup setup = parse_setup(fmt::format(
          "{{domain: {{elements: {0}, right: {0}*pi/8}}, scheme: {{form: finite-volume, width: 2}},"
          " initial: {{expression: sin(x), project: false}}, time: {{end: {1}, step: {2}, method: rk4}},"
          " equation: {{viscosity: 1e-1}}}}",
          n_elements, (step[0] == 'a' ? 0.3 : 0.01) * n_steps, step));
      double bare = 1e300;
      double loop = 1e300;
      for (int repeat = 0; repeat < 3; ++repeat) {
        Simulation simulation(task_of(setup, MPI_COMM_SELF));
        std::vector<double> u(simulation.state().begin(), simulation.state().end());
        double start = MPI_Wtime();
        for (int i = 0; i < n_steps; ++i)
          simulation.stepper().advance(0, 1e-6, 1e-6, u);
        bare = std::min(bare, (MPI_Wtime() - start) / n_steps);
        start = MPI_Wtime();
        simulation.run();
        loop = std::min(loop, (MPI_Wtime() - start) / static_cast<double>(simulation.n_steps()));
      }
      fmt::print("{:8}  {}  {:13.2f}  {:9.3f}\n", n_elements, step, 1e9 * bare / n_elements, loop / bare);
    }
  MPI_Finalize();
}
