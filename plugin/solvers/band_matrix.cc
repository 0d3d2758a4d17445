#include "solvers/band_matrix.h"

#include <numeric>

namespace holistic {

BandMatrix::BandMatrix(const Layout &layout, int bandwidth)
    : reach(bandwidth), halo(layout, bandwidth), entries(layout.owned.size * n_diagonals()),
      widened(layout.owned.widened(bandwidth).size) {}

std::span<const double> BandMatrix::with_neighbours(std::span<const double> vector) {
  halo.exchange(vector);
  halo.gather(vector, -reach, widened.size(), widened.data());
  return widened;
}

void BandMatrix::multiply(std::span<const double> vector, std::span<double> product) {
  const double *values = with_neighbours(vector).data();
  const double *row = entries.data();
  for (std::size_t i = 0; i < product.size(); ++i, row += n_diagonals())
    product[i] = std::inner_product(row, row + n_diagonals(), values + i, 0.);
}

} // namespace holistic
