// White noise, smoothed along each axis in turn. A tile draws the noise that it needs for itself.

#include "data/rasters/sources.h"
#include "grid/box.h"
#include "support/gaussian.h"

#include <cmath>
#include <numeric>

namespace holistic {

namespace {

/// Its squares sum to 1, which keeps the variance. One that is longer than the axis is folded round it.
std::vector<double> kernel_for(double length, std::int64_t n_cells) {
  const auto reach = static_cast<std::int64_t>(std::ceil(3 * length));
  std::vector<double> weights(static_cast<std::size_t>(std::min(2 * reach + 1, n_cells)));
  for (std::int64_t d = -reach; d <= reach; ++d)
    weights[static_cast<std::size_t>((d + reach) % n_cells)] +=
        d == 0 ? 1 : std::exp(-std::pow(static_cast<double>(d) / length, 2));
  const double norm = std::sqrt(std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.));
  for (double &weight : weights)
    weight /= norm;
  return weights;
}

std::vector<double> noise_on(const Box &box, const CellIndex &shape, std::uint64_t seed) {
  std::vector<double> values;
  values.reserve(box.size());
  std::array<double, 4> drawn{};
  for_each_point(box, [&](const GridPoint &point) {
    const std::int64_t x = wrap(point[0], shape[0]);
    if (point[0] == box[0].first || x % 4 == 0)
      drawn = gaussians(seed, first_free_stream + static_cast<std::uint64_t>(wrap(point[2], shape[2])), x / 4,
                        wrap(point[1], shape[1]));
    values.push_back(drawn[static_cast<std::size_t>(x % 4)]);
  });
  return values;
}

/// Shrinks the box along the axis to the cells for which it holds the whole kernel.
void smooth(std::vector<double> &values, Box &box, std::size_t axis, const std::vector<double> &kernel) {
  const Box from = box;
  box[axis].size -= kernel.size() - 1;
  std::vector<double> sums(box.size());
  for_each_row(box, [&](const GridPoint &first) {
    double *row = &sums[box.offset_of(first)];
    for (GridPoint source = first; const double weight : kernel) {
      const double *terms = &values[from.offset_of(source)];
      for (std::size_t i = 0; i < box[0].size; ++i)
        row[i] += weight * terms[i];
      ++source[axis];
    }
  });
  values = std::move(sums);
}

} // namespace

RasterSource gaussian_field(const CellIndex &shape, const Position &lengths, std::uint64_t seed) {
  std::array<std::vector<double>, max_dimension> kernels;
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    kernels[axis] = kernel_for(lengths[axis], shape[axis]);
  const auto read = [=](const CellIndex &first, const CellIndex &sizes, std::span<double> values) {
    Box box;
    for (std::size_t axis = 0; axis < max_dimension; ++axis)
      box[axis] = {first[axis], static_cast<std::size_t>(sizes[axis]) + kernels[axis].size() - 1};
    std::vector<double> field = noise_on(box, shape, seed);
    for (std::size_t axis = max_dimension; axis-- > 0;)
      smooth(field, box, axis, kernels[axis]);
    std::ranges::copy(field, values.begin());
  };
  // Fewer than one value in 10¹⁸ is larger.
  constexpr double bound = 9;
  return {"a random field", shape, read, 0, Interval{-bound, bound}};
}

} // namespace holistic
