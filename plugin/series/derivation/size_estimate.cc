#include "compatibility/format.h"
#include "series/derivation/derive.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr double max_estimated_terms = 3e7;
constexpr double bytes_per_term = 150;

/// The number of monomials of this degree in n variables.
double n_monomials(double n, int degree) {
  double count = 1;
  for (int i = 0; i < degree; ++i)
    count *= (n + i) / (i + 1);
  return count;
}

double estimate(const Specification &specification, Order order) {
  int n_unforced = 0;
  int term_degree = specification.diffusivity_degree > 0 ? 3 : 1;
  int forced_degree = 0;
  for (const auto &[powers, forced] : specification.terms) {
    int &degree = forced ? forced_degree : term_degree;
    degree = std::max(degree, powers[0] + powers[1] + powers[2]);
    n_unforced += forced ? 0 : 1;
  }
  const int degree =
      std::max(0, 1 + order.nonlinear * (term_degree - 1) + order.forcing * (forced_degree - 1));
  // A term's offsets spread over about as many places as it has powers of γ.
  const double spread = order.coupling + (specification.form == Form::finite_volume ? 2 : 1);
  const double n_products =
      spread * n_monomials(spread, degree) *
      n_monomials(std::max(1, n_unforced + specification.diffusivity_degree), order.nonlinear);
  if (order.forcing == 0)
    return n_products * (2 * order.coupling + order.nonlinear + 1);

  const double n_modes = static_cast<double>(element_modes(specification).size());
  const double n_factors = (specification.forced_mode ? 1 : n_modes) * spread;
  const double n_chains = std::max(1, specification.highest_mode);
  if (order.forcing == 1)
    return n_products * n_factors * n_modes * std::min(n_chains, 1. + order.coupling + order.nonlinear);
  // Beyond the first γ or α, a factor has spread over the rates. Means need no convolutions of products.
  const double n_pairs = order.nonlinear + forced_degree == 0 ? 0 : n_factors * n_factors / 2;
  return n_products * n_pairs * n_modes * (specification.quadratic == QuadraticModel::drift ? 1 : 1.5) *
         (order.coupling + order.nonlinear > 1 ? n_chains : 1);
}

} // namespace

double estimated_n_terms(const Specification &specification) {
  double total = 0;
  for (const Order order : specification.orders)
    total += estimate(specification, order);
  return total * (1 + specification.n_edge_elements());
}

void require_affordable(const Specification &specification) {
  const double n = estimated_n_terms(specification);
  if (n > max_estimated_terms)
    throw InputError(
        fmt::format("this closure would have about {:.0e} terms and take {:.0f} GB to derive, and the "
                    "limit is {:.0e} terms; lower its width, orders or highest mode",
                    n, n * bytes_per_term / 1e9, max_estimated_terms));
  // Below this the trial is not worth its time. The margin is for its error.
  constexpr double least_terms_to_try = 3e5, margin = 1.4;
  if (const double largest = n < least_terms_to_try ? 0 : tried_size_of_largest_order(specification);
      largest > margin * max_n_terms)
    throw InputError(fmt::format(
        "this closure would have about {:.0f} million terms in one order, and the limit is {} million; "
        "lower its highest_mode, width or orders",
        largest / 1e6, max_n_terms / 1'000'000));
}

} // namespace holistic
