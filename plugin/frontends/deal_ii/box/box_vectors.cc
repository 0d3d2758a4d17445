#include "frontends/deal_ii/box/box_vectors.h"

#include "grid/ranges.h"

#include <algorithm>

namespace holistic {

BoxVectors::BoxVectors(const BoxMesh &mesh, const StateShape &shape) : shape(shape) {
  const Grid &grid = shape.grid;
  const auto id_of = [&](std::size_t field, const GridPoint &point) {
    return static_cast<int>(field * grid.all().size() + grid.all().offset_of(point));
  };
  std::vector<int> own, listed;
  std::vector<std::size_t> duplicates;
  for (std::size_t field = 0; field < shape.fields.size(); ++field)
    for_each_point(grid.owned, [&](const GridPoint &point) { own.push_back(id_of(field, point)); });
  for (const auto &[vertex, field] : mesh.owned) {
    GridPoint point = vertex;
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      point[axis] %= grid.axes[axis].n_points(grid.form);
    if (point != vertex)
      duplicates.push_back(listed.size());
    listed.push_back(id_of(field, point));
  }

  redistribution = std::make_unique<Redistribution>(own, listed, duplicates, grid.communicator);
}

std::vector<double> BoxVectors::read(std::span<const double> vector) {
  std::vector<double> state(shape.size());
  redistribution->to_state(vector, state);
  return state;
}

std::vector<double> BoxVectors::read_state(std::span<const double> vector) {
  std::vector<double> state = read(vector);
  if (std::ranges::none_of(shape.grid.axes, &Axis::periodic))
    return state;
  std::vector<double> again(vector.size());
  write(state, again);
  const double size = global_range(state, shape.grid.communicator).magnitude();
  require_on_all(
      std::ranges::none_of(redistribution->duplicates,
                           [&](std::size_t i) { return std::abs(again[i] - vector[i]) > 1e-6 * size; }),
      shape.grid.communicator,
      "the state differs between the two ends of a periodic axis; call distribute() of the "
      "periodicity constraints on it");
  return state;
}

} // namespace holistic
