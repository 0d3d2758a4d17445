#include "data/element_moments.h"

#include <algorithm>
#include <cmath>

namespace holistic {

ElementMoments::ElementMoments(const SamplePoints &points)
    : counts(points.phases()), samples(counts[0] * counts[1] * counts[2]), points(points) {
  for (std::size_t a = 0; a < max_dimension; ++a)
    rules[a] = gauss_quadrature(static_cast<int>(counts[a]));
}

ElementMoments::Part ElementMoments::begin(const GridPoint &next) {
  element = next;
  moments.assign(samples.size(), 0.);
  Part whole;
  for (std::size_t a = 0; a < max_dimension; ++a)
    whole[a] = {static_cast<double>(element[a]), static_cast<double>(element[a] + 1)};
  return whole;
}

double ElementMoments::coordinate_in(const Part &part, std::size_t a, double fraction) const {
  return a < points.axes.size() ? points.axes[a].at(std::lerp(part[a].low, part[a].high, fraction)) : 0;
}

const std::array<std::vector<double>, max_dimension> &ElementMoments::places_in(const Part &part) {
  for (std::size_t a = 0; a < max_dimension; ++a) {
    places[a].clear();
    for (const double point : rules[a].points)
      places[a].push_back(coordinate_in(part, a, point));
  }
  return places;
}

void ElementMoments::add(const Part &part) {
  for (std::size_t a = 0, stride = 1; a < max_dimension; stride *= counts[a++])
    if (part[a].width() < 1)
      spread_over_element(a, stride, part[a] - Interval::point(static_cast<double>(element[a])));
  std::ranges::transform(moments, samples, moments.begin(), std::plus{});
}

// Along one axis, from the Gauss points of a stretch to those of the element.
void ElementMoments::spread_over_element(std::size_t axis, std::size_t stride, Interval stretch) {
  const Quadrature &rule = rules[axis];
  const std::size_t n = rule.points.size();
  spread.assign(samples.size(), 0.);
  for (std::size_t from = 0; from < n; ++from)
    for (std::size_t to = 0; to < n; ++to) {
      const double share = stretch.width() * rule.weights[from] / rule.weights[to] *
                           lagrange_basis(rule.points, to, stretch.low + stretch.width() * rule.points[from]);
      for (std::size_t outer = 0; outer < samples.size(); outer += n * stride)
        for (std::size_t i = outer; i < outer + stride; ++i)
          spread[i + to * stride] += share * samples[i + from * stride];
    }
  samples.swap(spread);
}

} // namespace holistic
