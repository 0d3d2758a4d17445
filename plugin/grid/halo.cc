#include "grid/halo.h"

#include <cassert>

namespace holistic {

namespace {

/// The low and the high side for each axis in turn. A side spans the corners with those before it.
std::vector<Box> sides_of(const Grid &grid, int width) {
  assert(width >= 0);
  std::vector<Box> sides;
  Box covered = grid.owned;
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis) {
    for (const std::int64_t first : {covered[axis].first - width, covered[axis].end()})
      sides.emplace_back(covered)[axis] = {first,
                                           grid.owned.size() > 0 ? static_cast<std::size_t>(width) : 0};
    covered[axis] = covered[axis].widened(width);
  }
  return sides;
}

/// Returns the number of points that it has copied.
std::size_t copy_overlap(const Box &source, const double *from, const Box &target, double *to) {
  const Box shared = overlap(source, target);
  for_each_row(shared, [&](const GridPoint &point) {
    std::copy_n(from + source.offset_of(point), shared[0].size, to + target.offset_of(point));
  });
  return shared.size();
}

} // namespace

Halo::Halo(const Grid &grid, int width, std::size_t n_fields)
    : Transfer(grid, sides_of(grid, width), n_fields), inside(grid.owned) {}

void Halo::gather(std::span<const double> owned, std::size_t field, const Box &box, double *to) const {
  assert(owned.size() >= (field + 1) * inside.size());
  [[maybe_unused]] std::size_t n_copied = copy_overlap(inside, owned.data() + field * inside.size(), box, to);
  for (std::size_t side = 0; side < boxes().size(); ++side)
    n_copied += copy_overlap(boxes()[side], values(side, field).data(), box, to);
  assert(n_copied == box.size() || inside.size() == 0);
}

// A step on a small grid is so short that it would feel the loops over rows.
void Halo::gather(std::span<const double> owned, std::ptrdiff_t first, std::size_t size, double *to) const {
  const Window wanted{first, size};
  const auto copy = [&](std::span<const double> part, std::ptrdiff_t part_first) {
    if (const Window shared = overlap(wanted, {part_first, part.size()}); shared.size > 0)
      std::copy_n(part.data() + (shared.first - part_first), shared.size, to + (shared.first - first));
  };
  const std::span<const double> low = values(0), high = values(1);
  assert(boxes().size() == 2 && owned.size() == inside.size());
  assert(owned.empty() ||
         (first >= -std::ssize(low) && wanted.end() <= std::ssize(owned) + std::ssize(high)));
  copy(low, -std::ssize(low));
  copy(owned, 0);
  copy(high, std::ssize(owned));
}

} // namespace holistic
