#pragma once

#include "schemes/line/line_scheme.h"

namespace holistic {

/// Splits each cell into equal pieces, on each of which a scheme's field is a polynomial on `n_nodes` nodes,
/// or as near as rounding. Two pieces suit a field that changes element halfway between the grid points.
struct FieldSampling {
  std::size_t n_pieces = 2;
  std::size_t n_nodes = 16;
};

/// A snapshot of a scheme's reconstructed field, on cells that need not be those that the scheme owns here.
class PiecewiseField {
public:
  /// Covers `cells` and their neighbours. Collective.
  PiecewiseField(LineScheme &scheme, double t, std::span<const double> u, FieldSampling sampling,
                 Window cells);

  /// The field and its derivative. Throws InputError for an x that is not covered.
  std::array<double, 2> at(double x) const;

private:
  Domain domain;
  FieldSampling sampling;
  Window covered;
  /// For each covered cell and piece, the coefficients of the Chebyshev polynomials.
  std::vector<double> coefficients;
};

} // namespace holistic
