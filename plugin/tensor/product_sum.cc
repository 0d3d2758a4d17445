#include "tensor/product_sum.h"

#include <algorithm>

namespace holistic {

void ProductSum::start(const Box &tile) {
  values.reshape(tile);
  has_values = false;
  terms.clear();
  plane_strides.clear();
}

void ProductSum::add(const TensorProduct &product, const Block &in, const Box &where, double scale) {
  static const Factor::Row identity{{0, 0, 1.}};
  const auto &factors = product.factors;
  const auto axis =
      static_cast<std::size_t>(std::ranges::find_if(factors, std::identity{}) - factors.begin()) %
      max_dimension;
  const Factor *factor = factors[axis];
  if (where != values.elements() || std::ranges::count_if(factors, std::identity{}) > 1 ||
      (factor && !factor->is_interior(where[axis])))
    return product.apply(in, total(), where, scale, true);
  for (const Factor::Tap &tap : factor ? factor->interior_row() : identity) {
    terms.push_back({in.values().data() + (in.offset_of(where.first()) + tap.offset_in(in, axis)),
                     in.element_stride(1), scale * tap.weight});
    plane_strides.push_back(in.element_stride(2));
  }
}

template <typename Visit>
void ProductSum::for_each_plane(std::size_t stride, const Visit &visit) {
  const Box &tile = values.elements();
  for (GridPoint first = tile.first(); first[2] < tile[2].end(); ++first[2]) {
    for (std::size_t k = 0; first[2] > tile[2].first && k < terms.size(); ++k)
      terms[k].in += plane_strides[k];
    visit(first, LineSums{terms.data(), terms.size(), tile[0].size, tile[1].size,
                          static_cast<std::ptrdiff_t>(stride)});
  }
  terms.clear();
  plane_strides.clear();
}

Block &ProductSum::total() {
  static const auto sum = HOLISTIC_DISPATCH(active_isa(), sum_lines);
  if (!has_values || !terms.empty())
    for_each_plane(values.elements()[0].size, [&](const GridPoint &first, const LineSums &sums) {
      sum(sums, values.at(first), has_values);
    });
  has_values = true;
  return values;
}

void ProductSum::update(const Box &box, const LineUpdate &update) {
  static const auto kernel = HOLISTIC_DISPATCH(active_isa(), update_lines);
  if (has_values) {
    terms.insert(terms.begin(), {values.values().data(), values.element_stride(1), 1});
    plane_strides.insert(plane_strides.begin(), values.element_stride(2));
  }
  for_each_plane(box[0].size, [&](const GridPoint &first, const LineSums &sums) {
    const std::size_t offset = box.offset_of(first);
    const auto moved = [offset](const double *array) { return array ? array + offset : nullptr; };
    const auto &[base, scale, out, stages, state, ahead] = update;
    kernel(sums, {base + offset,
                  scale,
                  out + offset,
                  {moved(stages[0]), moved(stages[1]), moved(stages[2])},
                  state + offset,
                  ahead});
  });
}

} // namespace holistic
