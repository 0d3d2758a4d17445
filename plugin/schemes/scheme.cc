#include "schemes/scheme.h"

#include "grid/ranges.h"

namespace holistic {

std::string Scheme::place_of_largest(std::span<const double> u) const {
  const StateShape state = shape();
  Peak worst{-1};
  for (std::size_t field = 0; field < state.fields.size(); ++field)
    if (const Peak peak = largest_of(state.field(field, u), state.grid); peak.size > worst.size)
      worst = peak;
  return describe_place(worst.place, state.grid.dimension());
}

std::vector<Interval> Scheme::ranges(double /*t*/, std::span<const double> u) const {
  const StateExtent state = extent();
  std::vector<Interval> all(state.n_fields);
  for (std::size_t field = 0; field < all.size(); ++field)
    all[field] = global_range(state.field(field, u), state.communicator);
  return all;
}

} // namespace holistic
