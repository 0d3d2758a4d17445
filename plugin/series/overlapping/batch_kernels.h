#pragma once

#include "kernels/isa.h"

namespace holistic::overlapping {

/// The shape of arrays that hold one padded row for each node, with one entry for each element.
struct BatchShape {
  std::size_t n_elements;
  std::size_t stride;
};

/// For each element, out = base + matrix in, or without `base` just the product. `base` may be `out`.
template <Isa>
void multiply_batch(BatchShape shape, const double *matrix, std::size_t n_rows, std::size_t n_columns,
                    const double *in, const double *base, double *out);

/// Entry by entry over `n_rows` rows, out += coefficient × the product of the factors.
template <Isa>
void add_batch_product(BatchShape shape, std::size_t n_rows, double coefficient, const double *const *factors,
                       std::size_t n_factors, double *out);

} // namespace holistic::overlapping
