#include "session/frames.h"

#include <array>
#include <vector>

namespace holistic {

void show_in_full(const Frame &bare, const Grid &grid, std::span<const Observer> observers) {
  if (observers.empty())
    return;
  std::array<std::vector<double>, max_dimension> places;
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis) {
    places[axis].reserve(grid.owned.size());
    for_each_point(grid.owned,
                   [&](const GridPoint &point) { places[axis].push_back(grid.position(axis, point[axis])); });
  }
  Frame frame = bare;
  frame.x = places[0];
  frame.y = places[1];
  frame.z = places[2];
  frame.u = bare.fields.first(grid.owned.size());
  frame.amplitude = bare.amplitudes.first(grid.owned.size());
  for (const Observer &observe : observers)
    observe(frame);
}

} // namespace holistic
