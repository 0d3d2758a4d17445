#include "stepping/steady_state.h"

#include "grid/ranges.h"
#include "parallel/ranks.h"
#include "support/hash.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace holistic {

bool has_settled(OdeSystem &system, Interval latest, std::span<const double> before,
                 std::span<const double> u, double until) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const StateExtent shape = system.extent();
  const auto holds_everywhere = [&](const auto &holds) {
    bool fails = false;
    for (std::size_t i = 0; i < u.size() && !fails; ++i)
      fails = !holds(i);
    return max_over_ranks(fails ? 1 : 0, shape.communicator) == 0;
  };
  const double size = global_range(u, shape.communicator).magnitude();
  if (!holds_everywhere([&](std::size_t i) { return std::abs(u[i] - before[i]) <= 1e-9 * size; }))
    return false;
  // A weak reaction may act beneath the rounding of the diffusion.
  const SpectralBounds bounds = system.spectral_bounds(latest.high, u);
  if (const double reaction = bounds.coefficients.reaction_rate;
      reaction < 1e3 * epsilon * bounds.decay && reaction * (until - latest.high) > 1e-6)
    return false;

  // A change in a field's last digits shows what rounding does to the rates. Counted from the field's end,
  // the unknowns that every rank has are changed alike.
  std::vector<double> rate(u.size()), nudged(u.size()), other(u.size()), rounding(u.size()), sizes;
  for (std::size_t field = 0; field < shape.n_fields; ++field)
    sizes.push_back(
        global_range(u.subspan(field * shape.stride(), shape.stride()), shape.communicator).magnitude());
  system.evaluate(latest.high, u, rate);
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    for (std::size_t i = 0; i < u.size(); ++i)
      nudged[i] = u[i] + 64 * epsilon * sizes[i / shape.stride()] *
                             scattered(mixed(seed, shape.stride() - i % shape.stride()));
    system.evaluate(latest.high, nudged, other);
    for (std::size_t i = 0; i < u.size(); ++i)
      rounding[i] = std::max(rounding[i], std::abs(other[i] - rate[i]));
  }
  return holds_everywhere([&](std::size_t i) {
           return std::abs(u[i] - before[i]) <= 0.1 * latest.width() * rounding[i];
         }) &&
         std::ranges::all_of(std::array{0., 0.382, 0.618, 1.}, [&](double share) {
           system.evaluate(std::lerp(latest.high, until, share), u, rate);
           return holds_everywhere([&](std::size_t i) { return std::abs(rate[i]) <= 16 * rounding[i]; });
         });
}

} // namespace holistic
