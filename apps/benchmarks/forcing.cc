// The time to evaluate eight functionals of each kind of forcing, as a closure does twice a step.

#include "compatibility/format.h"
#include "data/line/source.h"
#include "frontends/deal_ii/line/forcing_description.h"

#include <holistic/forcing.h>

#include <chrono>
#include <cmath>

using namespace holistic;

namespace {

constexpr int n_fields = 8;
constexpr int n_waves = 20;

double nanoseconds_per_element(const Forcing &forcing, std::size_t n_elements) {
  ProjectionRequest request{
      {.right = 0.4 * static_cast<double>(n_elements), .n_elements = static_cast<std::int64_t>(n_elements)},
      Window{0, n_elements}.widened(12),
      {}};
  for (int mode = 0; mode < n_fields; ++mode)
    request.functionals.push_back(
        {.weight = [mode](double xi) { return (1 - std::abs(xi)) * std::cos(mode * xi); },
         .wavenumber = mode + 1.});
  const auto projected = forcing.description().on_line()->project(request);
  Fields fields(n_fields, request.window);
  double least = std::numeric_limits<double>::infinity();
  double total = 0;
  for (int count = 0; count < 3 || total < 2e8; ++count) {
    const auto start = std::chrono::steady_clock::now();
    projected->evaluate(1e-3 * count, fields);
    const double time =
        std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count();
    least = std::min(least, time);
    total += time;
  }
  return least / static_cast<double>(n_elements);
}

} // namespace

int main() try {
  std::vector<Wave> waves;
  for (int w = 1; w <= n_waves; ++w)
    waves.push_back({.wavenumber = 0.37 * w, .frequency = 0.1 * w});
  const std::vector<std::pair<const char *, Forcing>> kinds{
      {"20 waves", waves},
      {"exp(sin(x))*cos(t)", Forcing::expression("exp(sin(x))*cos(t)")},
      {"exp(sin(x - t))", Forcing::expression("exp(sin(x - t))")},
      {"lorenz, 32 points", Forcing::lorenz()},
      {"white noise", Forcing::white_noise(1e-3)}};
  fmt::print("Nanoseconds an element for {} functionals, with {}.\n\n{:20} {:>10} {:>10}\n", n_fields,
             name(active_isa()), "elements", 8192, 1 << 20);
  for (const auto &[label, forcing] : kinds)
    fmt::print("{:20} {:10.2f} {:10.2f}\n", label, nanoseconds_per_element(forcing, 8192),
               nanoseconds_per_element(forcing, 1 << 20));
} catch (const std::exception &error) {
  std::fputs(error.what(), stderr);
  return 1;
}
