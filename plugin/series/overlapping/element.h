#pragma once

#include "support/functional.h"

#include <holistic/domain.h>

#include <span>
#include <vector>

namespace holistic::overlapping {

/// A small dense matrix, stored by rows.
struct Matrix {
  std::size_t n_rows = 0;
  std::size_t n_columns = 0;
  std::vector<double> entries{};
};

/// An element inside the domain spans two grid spacings. One at an end spans the single spacing next to it.
enum class Place { inside, left_end, right_end };

/// The matrices of a fourth-order exponential Runge–Kutta step (Krogstad's) of length h, for z = h D L.
struct ExponentialWeights {
  Matrix half_step;       ///< h φ₁(z/2)/2
  Matrix half_correction; ///< h φ₂(z/2)
  Matrix full_step;       ///< h φ₁(z)
  Matrix full_correction; ///< 2h φ₂(z)
  Matrix middle_weight;   ///< h (2φ₂(z) − 4φ₃(z))
  Matrix end_weight;      ///< h (4φ₃(z) − φ₂(z))
};

/// A polynomial on Gauss–Lobatto nodes, whose two end values follow from conditions and are not unknowns.
///
/// Its state has one entry for each node: the values at the inner nodes, and in place of each end value the
/// datum of that end's condition. That is u(end) − u(X_j) where it meets a neighbour, and else u or u_x.
struct Element {
  /// `n_nodes` is odd, so that an element inside has a node at its grid point.
  Element(std::size_t n_nodes, const Domain &domain, Place place);

  std::size_t n_inner() const { return nodes.size() - 2; }

  /// The polynomial with these values at the nodes, at ξ.
  double interpolate(std::span<const double> values, double xi) const;
  /// For each inner node, what Galerkin's method with a lumped mass takes from the forcing.
  std::vector<Functional> forcing_functionals() const;

  ExponentialWeights exponential_weights(double diffusivity, double step) const;
  /// (I − scale L)⁻¹.
  Matrix resolvent(double scale) const;

  Place place;
  /// In ξ = (x − X_j)/H.
  std::vector<double> nodes;
  std::vector<double> quadrature_weights;
  std::vector<double> barycentric_weights;

  /// From the state to the values at all nodes, to that at the grid point, and to u_x at the inner nodes.
  Matrix values, centre, slope;
  /// u_xx at the inner nodes is L, this matrix, times their values, plus these columns times the two data.
  Matrix laplacian, left_lift, right_lift;
  /// At least the largest |λ| of L, and close to it.
  double spectral_radius = 0;
};

} // namespace holistic::overlapping
