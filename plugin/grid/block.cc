#include "grid/block.h"

#include "kernels/line_sums.h"

#include <boost/container/static_vector.hpp>

#include <algorithm>

namespace holistic {
namespace {

using Windows = boost::container::static_vector<Window, 2>;

/// The windows within the domain of which `window` is made.
Windows within_domain(const std::vector<Axis> &axes, std::size_t axis, Window window) {
  if (axis >= axes.size() || !axes[axis].periodic)
    return {window};
  const std::int64_t period = axes[axis].n_elements;
  if (static_cast<std::int64_t>(window.size) >= period)
    return {between(0, period)};
  window.first = wrap(window.first, period);
  if (window.end() <= period)
    return {window};
  return {between(window.first, period), between(0, window.end() - period)};
}

void copy_to_images(const std::vector<Axis> &axes, const Block &piece, Block &block) {
  // The images that may meet the block, counted in periods.
  Box images(Window{0, 1});
  GridPoint periods{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (axes[axis].periodic) {
      const std::int64_t n = periods[axis] = axes[axis].n_elements;
      const auto image_of = [n](std::int64_t element) { return (element - wrap(element, n)) / n; };
      images[axis] =
          between(image_of(block.elements()[axis].first), image_of(block.elements()[axis].end() - 1) + 1);
    }
  for_each_point(images, [&](const GridPoint &image) {
    copy_overlap(piece, block, {image[0] * periods[0], image[1] * periods[1], image[2] * periods[2]});
  });
}

} // namespace

void Block::reshape(const Box &elements, const Phases &phases) {
  box = elements;
  counts = phases;
  const auto count = [](std::size_t number) { return static_cast<std::ptrdiff_t>(number); };
  element_strides[0] = 1;
  phase_strides[0] = count(box[0].size);
  phase_strides[1] = phase_strides[0] * count(counts[0]);
  element_strides[1] = phase_strides[1] * count(counts[1]);
  phase_strides[2] = element_strides[1] * count(box[1].size);
  element_strides[2] = phase_strides[2] * count(counts[2]);
  if (storage.size() < size() + simd_padding)
    storage.resize(size() + simd_padding);
}

void copy_overlap(const Block &from, Block &to, const GridPoint &shift) {
  assert(from.phases() == to.phases());
  Box shared = from.elements();
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    shared[axis].first += shift[axis];
  shared = overlap(shared, to.elements());
  for_each_line(shared, to.phases(), [&](const GridPoint &first, const Phases &phase) {
    std::copy_n(from.at({first[0] - shift[0], first[1] - shift[1], first[2] - shift[2]}, phase),
                shared[0].size, to.at(first, phase));
  });
}

void add_overlap(double scale, const Block &from, Block &to) {
  assert(from.phases() == to.phases());
  const Box shared = overlap(from.elements(), to.elements());
  static const auto add = HOLISTIC_DISPATCH(active_isa(), add_multiple);
  for_each_line(shared, to.phases(), [&](const GridPoint &first, const Phases &phase) {
    add(to.at(first, phase), scale, from.at(first, phase), to.at(first, phase), shared[0].size);
  });
}

void fill_periodically(const std::vector<Axis> &axes, Block &block, Block &scratch,
                       const std::function<void(Block &)> &fill) {
  const Box wanted = block.elements();
  if (wanted.size() == 0)
    return;
  for (const Window z : within_domain(axes, 2, wanted[2]))
    for (const Window y : within_domain(axes, 1, wanted[1]))
      for (const Window x : within_domain(axes, 0, wanted[0])) {
        if (Box(x, y, z) == wanted)
          return fill(block);
        scratch.reshape(Box(x, y, z), block.phases());
        fill(scratch);
        copy_to_images(axes, scratch, block);
      }
}

} // namespace holistic
