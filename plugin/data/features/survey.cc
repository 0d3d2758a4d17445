#include "data/features/survey.h"

#include "data/features/feature_finders.h"
#include "formulas/expression_structure.h"
#include "grid/layout.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace holistic {
namespace {

class Watch {
public:
  Watch(const Expression &formula, const std::vector<Axis> &axes)
      : formula(formula), axes(axes), enclose(Encloser::on_box(formula, whole_region(axes, all_times))),
        moves(!separate(formula, 1000)) {}

  bool switches(Interval times) const { return enclose.along(0, whole_region(axes, times)).switches[t_axis]; }

  // A bound over a wide region is loose for a feature that moves, so the worst is halved in turn.
  double rate(double from, double to, double enough) const {
    std::multimap<double, BoxRegion, std::greater<>> regions;
    const auto add = [&](const BoxRegion &region) {
      const double found = enclose.along(0, region).rate[t_axis];
      regions.emplace(std::isnan(found) ? std::numeric_limits<double>::infinity() : found, region);
    };
    const BoxRegion whole = whole_region(axes, {from, to});
    const double least = moves ? rate_of_switches(whole) : 0;
    add(whole);
    for (int budget = moves ? 48 * static_cast<int>(axes.size()) : 0;
         budget > 0 && regions.begin()->first > std::max(enough, least); --budget) {
      const BoxRegion worst = regions.extract(regions.begin()).mapped();
      const std::size_t axis = widest_axis(worst);
      for (const Interval half : {Interval{worst[axis].low, worst[axis].middle()},
                                  Interval{worst[axis].middle(), worst[axis].high}}) {
        BoxRegion part = worst;
        part[axis] = half;
        add(part);
      }
    }
    return std::max(regions.begin()->first, least);
  }

private:
  double rate_of_switches(const BoxRegion &region) const {
    double fastest = 0;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      fastest = std::max(fastest, 2 * enclose.along(axis, region).rigid_speed / axes[axis].spacing());
    return fastest;
  }

  std::size_t widest_axis(const BoxRegion &region) const {
    Position widths{};
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      widths[axis] = formula.depends_on(axis) ? region[axis].width() / axes[axis].spacing() : 0;
    return static_cast<std::size_t>(std::ranges::max_element(widths) - widths.begin());
  }

  Expression formula;
  std::vector<Axis> axes;
  Encloser enclose;
  /// Whether it is no sum of products f(x) g(t).
  bool moves;
};

} // namespace

BoxRegion whole_region(const std::vector<Axis> &axes, Interval times) {
  BoxRegion region{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    region[axis] = {axes[axis].low, axes[axis].high};
  region[time_coordinate] = times;
  return region;
}

Survey::Survey(const Expression &formula, const std::vector<Axis> &axes, double t)
    : formula(formula), axes(axes), t(t),
      enclose(Encloser::on_box(formula, whole_region(axes, Interval::point(t)))) {}

PartBounds Survey::operator()(const std::array<Interval, max_dimension> &part) const {
  BoxRegion region{};
  region[time_coordinate] = Interval::point(t);
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const Interval ends{axes[a].at(part[a].low), axes[a].at(part[a].high)};
    const double margin =
        std::min(1e-14 * (ends.magnitude() + std::abs(axes[a].low) + axes[a].spacing()), ends.width() / 4);
    region[a] = {ends.low + margin, ends.high - margin};
  }
  PartBounds bounds;
  for (std::size_t a = 0; a < axes.size(); ++a)
    if (a == 0 || formula.depends_on(a)) {
      const Enclosure found = enclose.along(a, region);
      bounds.value = found.value;
      bounds.rate[a] = std::isnan(found.rate[x_axis])
                           ? std::numeric_limits<double>::infinity()
                           : found.rate[x_axis] * axes[a].widest(part[a].low, part[a].high);
      bounds.switches[a] = found.switches[x_axis] || found.switch_speed > 0;
    }
  return bounds;
}

PartBounds Survey::operator()(const Box &elements, double margin) const {
  std::array<Interval, max_dimension> part;
  for (std::size_t a = 0; a < max_dimension; ++a)
    part[a] = {static_cast<double>(elements[a].first) - margin,
               static_cast<double>(elements[a].end()) + margin};
  return (*this)(part);
}

std::optional<std::array<Box, 2>> halves_of(const Box &elements, const Expression &formula) {
  std::array<std::size_t, max_dimension> sizes{};
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    sizes[axis] = formula.depends_on(axis) ? elements[axis].size : 0;
  const auto axis = static_cast<std::size_t>(std::ranges::max_element(sizes) - sizes.begin());
  if (sizes[axis] <= 1)
    return std::nullopt;
  std::array halves{elements, elements};
  halves[0][axis].size /= 2;
  halves[1][axis] = between(halves[0][axis].end(), elements[axis].end());
  return halves;
}

std::vector<Variation> variations_on_box(const Expression &formula, const std::vector<Axis> &axes) {
  if (!formula.depends_on_t())
    return {};
  if (!formula.depends_on(1) && !formula.depends_on(2))
    return formula_features(formula, domain_of(axes.front()))->in_time();
  const auto watch = std::make_shared<const Watch>(formula, axes);
  return with_rows_of(formula,
                      {.first_switch =
                           [watch](double from, double to) {
                             return first_switch(std::bind_front(&Watch::switches, watch), {from, to});
                           },
                       .rate = std::bind_front(&Watch::rate, watch)});
}

} // namespace holistic
