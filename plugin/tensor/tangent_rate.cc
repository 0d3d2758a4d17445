#include "tensor/tangent_rate.h"

#include "formulas/calculus.h"

#include <algorithm>

namespace holistic {

Rate &TangentRate::rate() {
  if (made)
    return *made;
  RatePlan tangent = plan;
  for (RatePlan::Linear &term : tangent.linear) {
    term.of += n_fields;
    term.use.field += n_fields;
  }
  for (RatePlan::Group &group : tangent.groups) {
    const std::vector<RatePlan::Use> uses = std::exchange(group.uses, {});
    for (auto use = uses.begin(); const Formula &formula : std::exchange(group.formulas, {})) {
      Formula change;
      for (const Symbol &symbol : formula.field_symbols())
        change = change + partial(formula, symbol) * Symbol::field(symbol.index + n_fields, symbol.orders);
      if (!change.is_zero()) {
        group.formulas.push_back(change);
        group.uses.emplace_back(*use).field += n_fields;
      }
      ++use;
    }
  }
  std::erase_if(tangent.groups, [](const RatePlan::Group &group) { return group.formulas.empty(); });
  return made.emplace(grid, tangent, inputs, std::vector(2 * n_fields, Load({}, grid, {1}, 0, Box())), walls);
}

void TangentRate::clear_walls(std::span<double> fields) const {
  for (std::size_t field = 0; field < n_fields; ++field)
    walls.clear(field, grid.owned, fields.subspan(field * grid.owned.size()));
}

void TangentRate::multiply(double t, std::span<const double> u, std::span<const double> direction,
                           std::span<double> product) {
  std::vector<double> both(u.begin(), u.end()), rates(2 * u.size());
  both.insert(both.end(), direction.begin(), direction.end());
  clear_walls(std::span(both).last(u.size()));
  rate().evaluate(t, both, rates);
  std::ranges::copy(std::span(rates).last(u.size()), product.begin());
  clear_walls(product);
}

std::array<int, max_dimension> TangentRate::reach() {
  std::array<int, max_dimension> furthest{};
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    for (std::int64_t point = 0; point < grid.all()[axis].end(); ++point) {
      Box plane = grid.all();
      plane[axis] = {point, 1};
      const Window read = hull(plane, rate().needs(plane))[axis];
      furthest[axis] =
          std::max(furthest[axis], static_cast<int>(std::max(point - read.first, read.end() - 1 - point)));
    }
  return furthest;
}

} // namespace holistic
