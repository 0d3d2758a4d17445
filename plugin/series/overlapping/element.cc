#include "series/overlapping/element.h"

#include <Eigen/LU>

#include <array>
#include <cmath>
#include <memory>

namespace holistic::overlapping {

namespace {

using Dense = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Eigen::Index;

Matrix stored(const Dense &matrix) {
  return {static_cast<std::size_t>(matrix.rows()), static_cast<std::size_t>(matrix.cols()),
          std::vector<double>(matrix.data(), matrix.data() + matrix.size())};
}

Dense loaded(const Matrix &matrix) {
  return Dense::Map(matrix.entries.data(), static_cast<Index>(matrix.n_rows),
                    static_cast<Index>(matrix.n_columns));
}

Dense product(const Dense &a, const Dense &b) {
  return a * b;
}

Dense inverse(const Dense &matrix) {
  return matrix.partialPivLu().inverse();
}

/// Node `index` of the Gauss–Lobatto rule on [−1, 1]: a zero of x P_n − P_{n−1}, by Newton's iteration.
double lobatto_node(unsigned degree, unsigned index) {
  double x = std::sin(std::numbers::pi * (static_cast<double>(index) / degree - 0.5));
  for (int iteration = 0; iteration < 10; ++iteration)
    x -= (x - std::legendre(degree - 1, x) / std::legendre(degree, x)) / (degree + 1);
  return x;
}

Dense differentiation_matrix(const Element &element, double spacing) {
  const std::size_t n = element.nodes.size();
  Matrix matrix{n, n, std::vector<double>(n * n)};
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      if (i != j) {
        matrix.entries[i * n + j] = element.barycentric_weights[j] / element.barycentric_weights[i] /
                                    ((element.nodes[i] - element.nodes[j]) * spacing);
        matrix.entries[i * n + i] -= matrix.entries[i * n + j];
      }
  return loaded(matrix);
}

Index centre_node(const Element &element) {
  const auto last = static_cast<Index>(element.nodes.size()) - 1;
  return element.place == Place::inside ? last / 2 : element.place == Place::left_end ? 0 : last;
}

/// The matrix from the values at the nodes to the state.
Dense conditions(const Element &element, const Domain &domain, const Dense &derivative) {
  const Index last = derivative.rows() - 1;
  const Index centre = centre_node(element);
  const Boundaries boundaries = domain.boundaries.value_or(Boundaries{});
  Dense matrix = Dense::Identity(last + 1, last + 1);
  for (const Index end : {Index{0}, last})
    if (end != centre) {
      matrix(end, centre) = -1;
    } else if ((end == 0 ? boundaries.left : boundaries.right).kind == BoundaryCondition::Kind::gradient) {
      // The slope is that of the polynomial through all nodes but the far one. So this element's centre value
      // does not depend on its neighbour's, and one exchange of them is enough.
      const Dense highest_difference = Dense::Map(element.barycentric_weights.data(), 1, last + 1);
      const Index far = last - end;
      matrix.row(end) =
          derivative.row(end) - derivative(end, far) / highest_difference(0, far) * highest_difference;
    }
  return matrix;
}

/// ‖A^k‖^(1/k), which falls to the spectral radius as k grows.
double spectral_radius_bound(Dense matrix) {
  double bound = 1;
  for (int squaring = 0; squaring <= 6; ++squaring) {
    const double norm = matrix.norm();
    bound *= std::pow(norm, std::ldexp(1., -squaring));
    matrix /= norm;
    matrix = product(matrix, matrix);
  }
  return bound;
}

/// φ₀(z) = exp z, and φ_{k+1}(z) = (φ_k(z) − 1/k!)/z.
using PhiFunctions = std::array<Dense, 4>;

PhiFunctions phi_series(const Dense &small) {
  constexpr std::size_t n_terms = 16;
  PhiFunctions phi;
  Dense sum = Dense::Zero(small.rows(), small.cols());
  for (std::size_t k = n_terms; k-- > 0;) {
    sum = product(small, sum);
    sum.diagonal().array() += 1 / std::tgamma(static_cast<double>(k) + 1);
    if (k < phi.size())
      phi[k] = sum;
  }
  return phi;
}

PhiFunctions at_twice_the_argument(const PhiFunctions &phi) {
  return {product(phi[0], phi[0]), (product(phi[0], phi[1]) + phi[1]) / 2,
          (product(phi[0], phi[2]) + phi[1] + phi[2]) / 4,
          (product(phi[0], phi[3]) + phi[1] / 2 + phi[2] + phi[3]) / 8};
}

// L has Jordan blocks, so this scales and squares instead of diagonalising.
PhiFunctions phi_functions(const Dense &z) {
  const int n_doublings = std::clamp(std::ilogb(z.norm()), -2, 100) + 2;
  PhiFunctions phi = phi_series(std::ldexp(1., -n_doublings) * z);
  for (int doubling = 0; doubling < n_doublings; ++doubling)
    phi = at_twice_the_argument(phi);
  return phi;
}

} // namespace

Element::Element(std::size_t n_nodes, const Domain &domain, Place place) : place(place) {
  const auto degree = static_cast<unsigned>(n_nodes - 1);
  const double left = place == Place::left_end ? 0 : -1;
  const double right = place == Place::right_end ? 0 : 1;
  for (unsigned i = 0; i <= degree; ++i) {
    const double x = lobatto_node(degree, i);
    const double legendre = std::legendre(degree, x);
    nodes.push_back(std::lerp(left, right, (x + 1) / 2));
    quadrature_weights.push_back((right - left) / (degree * (degree + 1) * legendre * legendre));
    barycentric_weights.push_back(1 / legendre);
  }

  const auto n = static_cast<Index>(n_inner());
  const Dense derivative = differentiation_matrix(*this, domain.spacing());
  const Dense to_values = inverse(conditions(*this, domain, derivative));
  const Dense to_slopes = product(derivative, to_values);
  const Dense to_curvatures = product(derivative, to_slopes);
  values = stored(to_values);
  centre = stored(to_values.block(centre_node(*this), 0, 1, n + 2));
  slope = stored(to_slopes.block(1, 0, n, n + 2));
  laplacian = stored(to_curvatures.block(1, 1, n, n));
  left_lift = stored(to_curvatures.block(1, 0, n, 1));
  right_lift = stored(to_curvatures.block(1, n + 1, n, 1));
  spectral_radius = spectral_radius_bound(loaded(laplacian));
}

double Element::interpolate(std::span<const double> node_values, double xi) const {
  double numerator = 0;
  double denominator = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (std::abs(xi - nodes[i]) < 1e-100)
      return node_values[i];
    const double weight = barycentric_weights[i] / (xi - nodes[i]);
    numerator += weight * node_values[i];
    denominator += weight;
  }
  return numerator / denominator;
}

std::vector<Functional> Element::forcing_functionals() const {
  const auto element = std::make_shared<const Element>(*this);
  std::vector<Functional> functionals;
  for (std::size_t i = 1; i <= n_inner(); ++i) {
    std::vector<double> basis(nodes.size());
    basis[i] = 1 / quadrature_weights[i];
    const auto weight = [element, basis](double xi) {
      return xi > element->nodes.front() && xi < element->nodes.back() ? element->interpolate(basis, xi) : 0;
    };
    functionals.push_back({.weight = weight, .wavenumber = static_cast<double>(nodes.size())});
  }
  return functionals;
}

ExponentialWeights Element::exponential_weights(double diffusivity, double step) const {
  const PhiFunctions half = phi_functions(diffusivity * step / 2 * loaded(laplacian));
  const PhiFunctions full = at_twice_the_argument(half);
  return {.half_step = stored(step / 2 * half[1]),
          .half_correction = stored(step * half[2]),
          .full_step = stored(step * full[1]),
          .full_correction = stored(2 * step * full[2]),
          .middle_weight = stored(2 * step * full[2] - 4 * step * full[3]),
          .end_weight = stored(4 * step * full[3] - step * full[2])};
}

Matrix Element::resolvent(double scale) const {
  Dense matrix = -scale * loaded(laplacian);
  matrix.diagonal().array() += 1;
  return stored(inverse(matrix));
}

} // namespace holistic::overlapping
