#include "series/derivation/derive.h"
#include "series/derivation/slow_manifold.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr int fewer_modes = 2, more_modes = 4;
/// Orders beyond this power of γ would take too long to try.
constexpr int max_tried_coupling = 3;
constexpr double max_tried_terms = 1e5;

/// The largest polynomials grow as the cube of a linear function of the highest mode, or faster. Those that
/// grow more slowly stay far below any limit.
double extrapolated(double fewer, double more, int highest_mode) {
  const double place = double(highest_mode - fewer_modes) / (more_modes - fewer_modes);
  return std::pow(std::lerp(std::cbrt(fewer), std::cbrt(std::max(fewer, more)), place), 3);
}

} // namespace

double tried_size_of_largest_order(const Specification &specification) {
  if (specification.highest_mode <= more_modes || specification.refinement > 0 || specification.forced_mode)
    return 0;
  Specification fewer = specification, more = specification;
  fewer.highest_mode = fewer_modes;
  more.highest_mode = more_modes;
  SlowManifold with_fewer(fewer), with_more(more);
  double largest = 0;
  for (const Order order : specification.orders) {
    if (order.forcing == 0 || order.coupling > max_tried_coupling)
      continue;
    const auto size_in = [order](SlowManifold &manifold) {
      return static_cast<double>(manifold.at(SlowManifold::interior, order).field.size());
    };
    const double size = extrapolated(size_in(with_fewer), size_in(with_more), specification.highest_mode);
    // With further powers of γ the terms spread over at least as many more places as this.
    for (const Order wider : specification.orders)
      if (wider.forcing == order.forcing && wider.nonlinear == order.nonlinear &&
          wider.coupling >= order.coupling)
        largest = std::max(largest, size * std::pow((wider.coupling + 1.) / (order.coupling + 1.),
                                                    order.coupling == max_tried_coupling ? 3 : 0));
    if (size_in(with_more) > max_tried_terms || largest > 2 * double{max_n_terms})
      break;
  }
  return largest;
}

} // namespace holistic
