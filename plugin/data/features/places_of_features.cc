#include "data/features/places_of_features.h"

#include "data/features/survey.h"
#include "support/infinity.h"

#include <map>

namespace holistic {

std::optional<std::vector<double>> switch_planes(const Expression &formula, const std::vector<Axis> &axes,
                                                 std::size_t axis) {
  constexpr std::size_t most_planes = 48;
  std::vector<double> planes;
  if (!formula.depends_on(axis))
    return planes;
  BoxRegion region = whole_region(axes, {});
  const Encloser enclose = Encloser::on_box(formula, region);
  if (enclose.along(axis, region).switch_speed > 0)
    return std::nullopt;
  const Interval ends = region[axis];
  const double rounding = 5e-16 * ends.magnitude(), apart = 1e-10 * ends.width() + 16 * rounding;
  std::vector<Interval> parts{ends};
  for (std::size_t budget = 400 * most_planes; !parts.empty(); --budget) {
    if (budget == 0 || planes.size() > most_planes)
      return std::nullopt;
    const Interval part = region[axis] = parts.back();
    parts.pop_back();
    if (!enclose.along(axis, region).switches[x_axis])
      continue;
    if (part.width() > rounding)
      parts.insert(parts.end(), {{part.middle(), part.high}, {part.low, part.middle()}});
    else if (part.low > (planes.empty() ? ends.low : planes.back()) + apart && part.high < ends.high - apart)
      planes.push_back(part.middle());
  }
  return planes;
}

double thinnest_layer(const std::vector<double> &planes) {
  double least = infinity;
  for (std::size_t i = 1; i < planes.size(); ++i)
    least = std::min(least, planes[i] - planes[i - 1]);
  return least;
}

// The part with the furthest bound is halved next, and of equals the smallest, which leads down to a speck.
Interval attained_range(const Expression &formula, const std::vector<Axis> &axes) {
  const BoxRegion whole = whole_region(axes, {});
  const Encloser enclose = Encloser::on_box(formula, whole);
  std::vector<std::size_t> varying;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (formula.depends_on(axis))
      varying.push_back(axis);
  Interval found{infinity, -infinity};
  for (const double sign : {-1., 1.}) {
    std::multimap<std::pair<double, std::size_t>, BoxRegion, std::greater<>> parts;
    const auto add = [&](const BoxRegion &part, std::size_t depth) {
      if (const double value = formula.at({part[0].middle(), part[1].middle(), part[2].middle()}, 0);
          std::isfinite(value))
        found = hull(found, Interval::point(value));
      if (depth < 24 * varying.size())
        parts.emplace(std::pair((sign * enclose.along(0, part).value).high, depth), part);
    };
    add(whole, 0);
    for (int budget = 300; budget > 0 && !parts.empty(); --budget) {
      const auto worst = parts.extract(parts.begin());
      const auto [bound, depth] = worst.key();
      if (found.width() >= 0 && bound <= (sign * found).high + found.width() / 16)
        break;
      const std::size_t axis = varying[depth % varying.size()];
      BoxRegion low = worst.mapped(), high = low;
      low[axis].high = high[axis].low = std::lerp(low[axis].low, low[axis].high, 0.487);
      add(low, depth + 1);
      add(high, depth + 1);
    }
  }
  return found.width() >= 0 ? found : Interval{};
}

} // namespace holistic
