#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>

namespace holistic {

/// A run of consecutive global indices. It may reach past either end of the domain, even many times round.
struct Window {
  std::int64_t first = 0;
  std::size_t size = 0;

  auto operator<=>(const Window &) const = default;

  std::int64_t end() const { return first + static_cast<std::int64_t>(size); }
  Window widened(int by) const { return {first - by, size + 2 * static_cast<std::size_t>(by)}; }
  /// How many of its indices lie before `point`.
  std::size_t offset_of(std::int64_t point) const { return static_cast<std::size_t>(point - first); }
};

inline bool contains(const Window &window, std::int64_t point) {
  return window.first <= point && point < window.end();
}

/// The indices from `first` up to, but without, `end`.
inline Window between(std::int64_t first, std::int64_t end) {
  return {first, static_cast<std::size_t>(std::max<std::int64_t>(end - first, 0))};
}

/// The indices that are in both.
inline Window overlap(const Window &a, const Window &b) {
  return between(std::max(a.first, b.first), std::min(a.end(), b.end()));
}

/// Calls `visit` for consecutive windows of at most `size` indices that make up `window`.
template <typename Visit>
void for_each_chunk(const Window &window, std::size_t size, const Visit &visit) {
  for (std::size_t offset = 0; offset < window.size; offset += size)
    visit(Window{window.first + static_cast<std::int64_t>(offset), std::min(size, window.size - offset)});
}

/// The image of `index` in [0, period).
inline std::int64_t wrap(std::int64_t index, std::int64_t period) {
  return (index % period + period) % period;
}

inline constexpr std::size_t max_dimension = 3;

/// The global indices of a point along x, y and z. Those of axes that a grid lacks are zero.
using GridPoint = std::array<std::int64_t, max_dimension>;

/// A window along each axis. Values on a box are stored row after row, and a row runs along x.
class Box {
public:
  explicit Box(Window x = {}, Window y = {0, 1}, Window z = {0, 1}) : windows{x, y, z} {}

  auto operator<=>(const Box &) const = default;

  Window &operator[](std::size_t axis) { return windows[axis]; }
  const Window &operator[](std::size_t axis) const { return windows[axis]; }

  std::size_t size() const { return windows[0].size * windows[1].size * windows[2].size; }
  GridPoint first() const { return {windows[0].first, windows[1].first, windows[2].first}; }
  /// How many of its points are stored before `point`.
  std::size_t offset_of(const GridPoint &point) const {
    return windows[0].offset_of(point[0]) +
           windows[0].size *
               (windows[1].offset_of(point[1]) + windows[1].size * windows[2].offset_of(point[2]));
  }

private:
  std::array<Window, max_dimension> windows;
};

inline Box overlap(const Box &a, const Box &b) {
  return Box(overlap(a[0], b[0]), overlap(a[1], b[1]), overlap(a[2], b[2]));
}

/// The least box that holds both. An empty one counts for nothing.
inline Box hull(Box a, const Box &b) {
  if (a.size() == 0 || b.size() == 0)
    return a.size() == 0 ? b : a;
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    a[axis] = between(std::min(a[axis].first, b[axis].first), std::max(a[axis].end(), b[axis].end()));
  return a;
}

/// Calls `visit` for boxes of at most these sizes that make up `box`.
template <typename Visit>
void for_each_tile(const Box &box, const std::array<std::size_t, max_dimension> &sizes, const Visit &visit) {
  for_each_chunk(box[2], sizes[2], [&](Window z) {
    for_each_chunk(box[1], sizes[1], [&](Window y) {
      for_each_chunk(box[0], sizes[0], [&](Window x) { visit(Box(x, y, z)); });
    });
  });
}

/// Calls `visit` with the first point of each row, in the order of storage.
template <typename Visit>
void for_each_row(const Box &box, const Visit &visit) {
  for (std::int64_t z = box[2].first; box[0].size > 0 && z < box[2].end(); ++z)
    for (std::int64_t y = box[1].first; y < box[1].end(); ++y)
      visit(GridPoint{box[0].first, y, z});
}

/// Calls `visit` with each point, in the order of storage.
template <typename Visit>
void for_each_point(const Box &box, const Visit &visit) {
  for_each_row(box, [&](GridPoint point) {
    for (; point[0] < box[0].end(); ++point[0])
      visit(point);
  });
}

} // namespace holistic
