// Times each shipped kernel in cache: compiled for each instruction set, and interpreted.

#include "derivation/derive.h"
#include "grid/fields.h"
#include "kernels/kernel.h"
#include "kernels/lowering.h"
#include "timing.h"

#include <fmt/core.h>

#include <cmath>

using namespace holistic;

int main() {
  constexpr std::size_t n_points = 768;
  Fields arrays(2, Window{0, n_points}.widened(simd_padding));
  for (std::size_t i = 0; i < arrays.window().size; ++i)
    arrays[0][i] = std::sin(0.1 * static_cast<double>(i));
  const double *input = arrays.at(0, 0);
  double *output = arrays.at(1, 0);

  fmt::print("| Kernel | Operations | ns a point, {} | Scalar over that | Interpreter over that |\n| --- | "
             "--- | --- | --- | --- |\n",
             name(active_isa()));
  for (const auto &[label, options] : std::vector<std::pair<const char *, HolisticOptions>>{
           {"grid-value, width 2", {.width = 2}},
           {"grid-value, width 3", {}},
           {"finite-volume, width 2, order 2", {.form = Form::finite_volume, .width = 2}},
           {"finite-volume, width 3, order 3", {.form = Form::finite_volume, .nonlinear_order = 3}}}) {
    const Stencil stencil = hot_stencils(derive(specify(make_pde(Burgers{}), {}, options))).front();
    std::array kernels{Kernel(stencil), Kernel(stencil, Isa::scalar), Kernel(stencil)};
    kernels[2].use(nullptr);
    std::vector<std::function<void()>> rivals;
    for (Kernel &kernel : kernels)
      rivals.emplace_back([&] { kernel(&input, &output, n_points); });
    const std::vector<double> seconds = benchmarks::best_seconds(rivals);
    fmt::print("| {} | {} | {:.2f} | {:.1f} | {:.1f} |\n", label, kernels[0].program().n_operations(),
               seconds[0] * 1e9 / n_points, seconds[1] / seconds[0], seconds[2] / seconds[0]);
  }
}
