// Prints how the derivation's time and memory grow with the modes. Each case runs in a process of its own,
// so that its peak memory can be read.

#include "compatibility/format.h"
#include "series/derivation/derive.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>

using namespace holistic;

namespace {

void measure(const std::string &label, const Equation &equation, const HolisticOptions &options) {
  std::fflush(stdout);
  if (const pid_t child = fork(); child != 0) {
    waitpid(child, nullptr, 0);
    return;
  }
  try {
    const Specification specification = specify(make_pde(system_of(equation)), {}, options);
    const auto start = std::chrono::steady_clock::now();
    const Closure closure = derive(specification);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("| {} | {} | {} | {} | {:.0e} | {:.2f} | {} |\n", label, element_modes(specification).size(),
               n_terms(closure.interior.evolution), n_terms(closure.interior.field),
               estimated_n_terms(specification), seconds.count(), usage.ru_maxrss / 1024);
  } catch (const std::exception &error) {
    fmt::print("| {} | {} |\n", label, error.what());
  }
  std::fflush(stdout);
  _exit(0);
}

} // namespace

int main(int argc, char **argv) {
  const int most_modes = argc > 1 ? std::stoi(argv[1]) : 24;
  fmt::print("| Closure | Modes | Terms of g | Terms of v | Estimate | Seconds | MB |\n");
  measure("default", Burgers{}, {});
  measure("highest mode 8", Burgers{}, {.highest_mode = 8});
  measure("width 5, order 4", Burgers{}, {.width = 5, .nonlinear_order = 4});
  measure("finite-volume, order 3", Burgers{}, {.form = Form::finite_volume, .nonlinear_order = 3});
  measure("lattice, refinement 8", LatticeBurgers{}, {.refinement = 8});
  measure("Allen-Cahn", GeneralEquation{"u_xx + u - u^3"}, {});
  measure("quasi-linear", GeneralEquation{"((1 + u^2)*u_x)_x"}, {});
  measure("strong, whole-element", Burgers{}, {.forcing_order = 2});
  for (const Quadratic quadratic : {Quadratic::strong, Quadratic::drift})
    for (const int n_modes : {3, 8, 16, 24})
      if (n_modes <= most_modes)
        measure(quadratic == Quadratic::strong ? "strong, total order 3" : "drift, total order 3", Burgers{},
                {.forcing_order = 2,
                 .quadratic = quadratic,
                 .highest_mode = n_modes - 1,
                 .projection = Projection::half_element,
                 .total_order = 3});
}
