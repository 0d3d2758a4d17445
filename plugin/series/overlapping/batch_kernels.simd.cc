#include "series/overlapping/batch_kernels.h"

#include "kernels/simd.h"

namespace holistic::overlapping {

using namespace simd;

namespace {

/// Several rows at once, so that their sums overlap in the pipeline.
template <std::size_t n_rows>
void multiply_rows(std::size_t stride, const double *matrix, std::size_t n_columns, const double *in,
                   const double *base, double *out) {
  Pack sums[n_rows] = {};
  for (std::size_t column = 0; column < n_columns; ++column) {
    const Pack value = load(in + column * stride);
#pragma GCC unroll 8
    for (std::size_t row = 0; row < n_rows; ++row)
      sums[row] += matrix[row * n_columns + column] * value;
  }
#pragma GCC unroll 8
  for (std::size_t row = 0; row < n_rows; ++row)
    store(out + row * stride, base ? load(base + row * stride) + sums[row] : sums[row]);
}

} // namespace

template <>
void multiply_batch<isa>(BatchShape shape, const double *matrix, std::size_t n_rows, std::size_t n_columns,
                         const double *in, const double *base, double *out) {
  for (std::size_t element = 0; element < shape.n_elements; element += lanes)
    for (std::size_t row = 0; row < n_rows;) {
      const std::size_t n_left = n_rows - row;
      const std::size_t count = n_left >= 8 ? 8 : n_left >= 7 ? 7 : n_left >= 3 ? 3 : 1;
      const auto multiply = count == 8   ? multiply_rows<8>
                            : count == 7 ? multiply_rows<7>
                            : count == 3 ? multiply_rows<3>
                                         : multiply_rows<1>;
      const std::size_t offset = row * shape.stride + element;
      multiply(shape.stride, matrix + row * n_columns, n_columns, in + element,
               base ? base + offset : nullptr, out + offset);
      row += count;
    }
}

template <>
void add_batch_product<isa>(BatchShape shape, std::size_t n_rows, double coefficient,
                            const double *const *factors, std::size_t n_factors, double *out) {
  for (std::size_t row = 0; row < n_rows; ++row)
    for (std::size_t i = row * shape.stride; i < row * shape.stride + shape.n_elements; i += lanes) {
      Pack term = broadcast(coefficient);
      for (std::size_t factor = 0; factor < n_factors; ++factor)
        term *= load(factors[factor] + i);
      store(out + i, load(out + i) + term);
    }
}

} // namespace holistic::overlapping
