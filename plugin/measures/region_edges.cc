#include "measures/region_edges.h"

namespace holistic {

std::vector<EdgePoint> edge_points(const CellList &cells, const Expression &test) {
  std::vector<EdgePoint> points;
  for (std::size_t index = 0; index < cells.size(); ++index) {
    const GridPoint cell = cells.point_of(index);
    const Position centre = cells.centre_of(index);
    const auto is_inside = [&](const Position &offset) {
      return test.at({centre[0] + offset[0], centre[1] + offset[1], centre[2] + offset[2]}, 0) != 0;
    };
    if (!is_inside({}))
      continue;
    std::vector<Position> offsets{{}};
    for (std::size_t axis = 0; axis < cells.axes.size(); ++axis) {
      const std::vector<Position> earlier = offsets;
      for (const std::int64_t next : {cell[axis] - 1, cell[axis] + 1}) {
        const Axis &along = cells.axes[axis];
        double inside = 0, outside = along.position(next, Form::finite_volume) - centre[axis];
        if (!test.depends_on(axis) || next < 0 || next == along.n_elements ||
            is_inside(moved({}, axis, outside)))
          continue;
        for (int halving = 0; halving < 10; ++halving)
          (is_inside(moved({}, axis, (inside + outside) / 2)) ? inside : outside) = (inside + outside) / 2;
        for (const Position &offset : earlier)
          if (is_inside(moved(offset, axis, inside)))
            offsets.push_back(moved(offset, axis, inside));
      }
    }
    for (const Position &offset : std::span(offsets).subspan(1))
      points.push_back({index, offset});
  }
  return points;
}

} // namespace holistic
