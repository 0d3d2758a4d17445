#pragma once

#include "grid/layout.h"
#include "kernels/isa.h"

#include <boost/align/aligned_allocator.hpp>

#include <cassert>
#include <vector>

namespace holistic {

using AlignedVector = std::vector<double, boost::alignment::aligned_allocator<double, 64>>;

/// Several arrays over one window of the grid, each padded for vectorised loops.
class Fields {
public:
  Fields() = default;
  Fields(std::size_t n_fields, Window window)
      : range(window), count(n_fields), distance((window.size / simd_padding + 2) * simd_padding),
        values(n_fields * distance) {}

  std::size_t n_fields() const { return count; }
  /// From one field to the next.
  std::size_t stride() const { return distance; }
  const Window &window() const { return range; }

  /// Slides the window, and leaves the values as they are.
  void move_to(std::int64_t first) { range.first = first; }

  /// The values of a field from the window's first point on.
  double *operator[](std::size_t field) { return at(field, range.first); }
  const double *operator[](std::size_t field) const { return at(field, range.first); }

  /// The values of a field from the global index `point` on.
  double *at(std::size_t field, std::int64_t point) { return values.data() + offset_of(field, point); }
  const double *at(std::size_t field, std::int64_t point) const {
    return values.data() + offset_of(field, point);
  }

private:
  std::size_t offset_of(std::size_t field, std::int64_t point) const {
    assert(field < count && range.first <= point && point <= range.end());
    return field * distance + range.offset_of(point);
  }

  Window range;
  std::size_t count = 0;
  std::size_t distance = 0;
  AlignedVector values;
};

} // namespace holistic
