#include "tensor/held_walls.h"

#include "grid/places.h"

#include <algorithm>

namespace holistic {

HeldWalls::HeldWalls(const Problem &problem, const std::vector<Wall> &shown, const TensorGrid &grid,
                     Load::Rule rule)
    : axes(grid.axes) {
  for (std::size_t i = 0; i < shown.size(); ++i)
    if (const Wall &wall = problem.walls[i]; wall.kind == Wall::Kind::value)
      walls.push_back({wall, wall.on_it(shown[i].datum, axes).expression(), shown[i].shift,
                       Load(wall.datum, wall, grid, rule, problem.end_time)});
}

std::array<bool, 2> HeldWalls::hold(std::size_t field, std::size_t axis) const {
  std::array<bool, 2> sides{};
  for (const Held &held : walls)
    if (held.wall.field == field && held.wall.axis == axis)
      sides[held.wall.is_high ? 1 : 0] = true;
  return sides;
}

bool HeldWalls::meet(std::size_t field, const Box &points) const {
  return std::ranges::any_of(walls, [&](const Held &held) {
    return held.wall.field == field && held.wall.part_of(points, axes).size() > 0;
  });
}

void HeldWalls::join(const Held &held, const std::vector<Axis> &on, const GridPoint &point, double own,
                     double &value) const {
  const Box place({point[0], 1}, {point[1], 1}, {point[2], 1});
  const auto n_earlier = std::count_if(walls.data(), &held, [&](const Held &other) {
    return other.wall.field == held.wall.field && other.wall.part_of(place, on).size() > 0;
  });
  value = n_earlier == 0 ? own : value + (own - value) / static_cast<double>(n_earlier + 1);
}

void HeldWalls::impose(double t, std::size_t field, const Box &points, std::span<double> values) {
  for (Held &held : walls) {
    const Box part = held.wall.part_of(points, axes);
    if (held.wall.field != field || part.size() == 0)
      continue;
    face.reshape(part);
    std::ranges::fill(face.values(), 0.);
    held.load.add(t, face);
    const double *own = face.values().data();
    for_each_point(part, [&](const GridPoint &point) {
      join(held, axes, point, *own++, values[points.offset_of(point)]);
    });
  }
}

void HeldWalls::impose(double t, std::span<Block> fields) {
  for (std::size_t field = 0; field < fields.size(); ++field)
    impose(t, field, fields[field].elements(), fields[field].values());
}

void HeldWalls::clear(std::size_t field, const Box &points, std::span<double> values) const {
  for (const Held &held : walls)
    if (const Box part = held.wall.part_of(points, axes); held.wall.field == field)
      for_each_row(part, [&](const GridPoint &first) {
        std::fill_n(&values[points.offset_of(first)], part[0].size, 0.);
      });
}

void HeldWalls::show(double t, std::size_t field, const Grid &points, std::span<double> values) const {
  for (const Held &held : walls) {
    if (held.wall.field != field)
      continue;
    const Box part = held.wall.part_of(points.owned, points.axes);
    const Block opaque = held.opaque.sample(Grid(points.axes, points.form, points.communicator, part), t);
    for_each_point(part, [&](const GridPoint &point) {
      join(held, points.axes, point, held.datum.at(place_of(point, points), t) + *opaque.at(point),
           values[points.owned.offset_of(point)]);
    });
  }
}

} // namespace holistic
