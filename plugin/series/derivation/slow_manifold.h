#pragma once

#include "series/derivation/correction.h"

#include <memory>

namespace holistic {

/// Constructs the slow manifold u_j = v(U, x, t), dU_j/dt = g(U, t) of the paper's equation (13), order by
/// order, each order when it is first needed.
class SlowManifold {
public:
  /// An element's distance from the boundary, in grid spacings.
  using Site = int;
  /// Any element that the boundary does not reach.
  static constexpr Site interior = 1000;

  /// For the interior alone, or also next to the left (0) or the right (1) boundary.
  explicit SlowManifold(const Specification &specification, std::optional<std::size_t> boundary = {});

  const Correction &at(Site site, Order order);

private:
  /// A factor in the equation: u, u_x, u_xx, or u less the value about which the element is linearised.
  enum class Factor { value, slope, curvature, deviation };
  using Factors = std::vector<Factor>;

  Correction solve(Site site, Order order);
  ForcedSolution wanted(Order order) const;
  Polynomial condition(Site site, const Element::Condition &condition, Order order);
  void add_equation_terms(Site site, Order order, Sum &residual);
  void add_diffusion_terms(Site site, Order order, Sum &residual);
  void subtract_chain_rule(Site site, Order order, Sum &residual);
  void advance_boundary_rate(Site site, Order order, Sum &residual) const;

  /// Adds this order of `multiplier` times the product of the factors.
  void add_product(Site site, const Polynomial &multiplier, Factors factors, Order order, Sum &sum);
  const Polynomial &product(Site site, const Factors &factors, Order order);
  Polynomial factor(Site site, Factor factor, Order order);

  /// This order of a variable's time derivative.
  Polynomial rate(Site site, Variable variable, Order order);
  /// The value of u about which the element `offset` places away is linearised.
  Polynomial base_value(Site site, int offset) const;

  Site neighbour(Site site, int offset) const { return site == interior ? site : site + inward * offset; }
  const Element &element_at(Site site) const { return site == 0 && halved ? *halved : whole; }
  /// Whether the site is a grid point whose value is prescribed, and so has no element.
  bool is_prescribed(Site site) const { return site == 0 && !halved; }

  const Specification &specification;
  bool conservative;
  /// The order at which neighbours and boundary data first enter.
  Order first_coupling;
  int inward = 1;
  Element whole;
  std::unique_ptr<Element> halved;
  std::map<std::pair<Site, Order>, Correction> corrections;
  std::map<std::tuple<Site, Factors, Order>, Polynomial> products;
};

} // namespace holistic
