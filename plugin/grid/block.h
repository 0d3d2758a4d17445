#pragma once

#include "grid/fields.h"
#include "grid/grid.h"

#include <functional>
#include <span>

namespace holistic {

/// A number for each axis: of the points in an element, or of one among them.
using Phases = std::array<std::size_t, max_dimension>;

/// The same points in every element of a box, at these fractions of it along each axis.
struct SamplePoints {
  std::vector<Axis> axes;
  std::array<std::vector<double>, max_dimension> fractions{{{0.}, {0.}, {0.}}};

  Phases phases() const { return {fractions[0].size(), fractions[1].size(), fractions[2].size()}; }

  double position(std::size_t axis, std::int64_t element, std::size_t phase) const {
    return axis < axes.size() ? axes[axis].at(static_cast<double>(element) + fractions[axis][phase]) : 0;
  }
};

/// Values at such points, on some elements. A *line* holds one point of each element along x, so that a
/// stencil along any axis is a sum of whole lines. With one point in an element, the order is that of a Box.
/// The end is padded.
class Block {
public:
  Block() = default;
  explicit Block(const Box &elements, const Phases &phases = {1, 1, 1}) { reshape(elements, phases); }

  /// It allocates only to grow, and leaves the values unspecified.
  void reshape(const Box &elements, const Phases &phases = {1, 1, 1});

  const Box &elements() const { return box; }
  const Phases &phases() const { return counts; }
  std::size_t size() const { return box.size() * counts[0] * counts[1] * counts[2]; }
  std::span<double> values() { return {storage.data(), size()}; }
  std::span<const double> values() const { return {storage.data(), size()}; }

  /// From one element to the next, and from one of its points to the next.
  std::ptrdiff_t element_stride(std::size_t axis) const { return element_strides[axis]; }
  std::ptrdiff_t phase_stride(std::size_t axis) const { return phase_strides[axis]; }

  std::ptrdiff_t offset_of(const GridPoint &element, const Phases &phase = {}) const {
    std::ptrdiff_t offset = 0;
    for (std::size_t axis = 0; axis < max_dimension; ++axis)
      offset += (element[axis] - box[axis].first) * element_strides[axis] +
                static_cast<std::ptrdiff_t>(phase[axis]) * phase_strides[axis];
    return offset;
  }
  double *at(const GridPoint &element, const Phases &phase = {}) {
    return storage.data() + offset_of(element, phase);
  }
  const double *at(const GridPoint &element, const Phases &phase = {}) const {
    return storage.data() + offset_of(element, phase);
  }

private:
  Box box;
  Phases counts{1, 1, 1};
  std::array<std::ptrdiff_t, max_dimension> element_strides{}, phase_strides{};
  AlignedVector storage;
};

template <typename Visit>
void for_each_phase(const Phases &phases, const Visit &visit) {
  for (std::size_t z = 0; z < phases[2]; ++z)
    for (std::size_t y = 0; y < phases[1]; ++y)
      for (std::size_t x = 0; x < phases[0]; ++x)
        visit(Phases{x, y, z});
}

/// Calls `visit` with the first element and the phases of each line.
template <typename Visit>
void for_each_line(const Box &elements, const Phases &phases, const Visit &visit) {
  for_each_row(elements, [&](const GridPoint &first) {
    for_each_phase(phases, [&](const Phases &phase) { visit(first, phase); });
  });
}

/// Where the two overlap once `from` has been moved by `shift`, sets `to` to it, or adds a multiple of it.
void copy_overlap(const Block &from, Block &to, const GridPoint &shift = {});
void add_overlap(double scale, const Block &from, Block &to);

/// Fills a block that may wrap round periodic axes. `fill` is given blocks that lie within the domain, and
/// each element once.
void fill_periodically(const std::vector<Axis> &axes, Block &block, Block &scratch,
                       const std::function<void(Block &)> &fill);

} // namespace holistic
