#include "series/derivation/derive.h"

#include "series/derivation/slow_manifold.h"
#include "support/activity.h"

namespace holistic {

namespace {

/// The number of a monomial's constants that belong to terms without derivatives.
int n_sources(const Monomial &monomial, const Specification &specification) {
  int count = 0;
  for (const auto [variable, exponent] : monomial.powers)
    if (variable.kind == Variable::Kind::parameter &&
        specification.terms[static_cast<std::size_t>(variable.index)].n_derivatives() == 0)
      count += exponent;
  return count;
}

// A boundary datum's time derivative counts as γ, but it includes what forcing and reaction do at γ⁰. To keep
// their parts of the neighbours' rates and not of the boundary's would leave an error of order one. So in
// grid-value form each of those also counts as γ next to a prescribed value. Next to a prescribed gradient
// that would lose part of the forcing's mass.
void drop_unpaired_sources(Series &series, const Specification &specification) {
  for (auto &[order, polynomial] : series) {
    const int allowed = specification.width() - order.coupling;
    std::erase_if(polynomial,
                  [&](const Term &term) { return n_sources(term.monomial, specification) > allowed; });
  }
}

// Memories shift v(0) from U, and g learns of that at the next power of γ. Next to a boundary the shift is
// not small for smooth forcing, so the part that g has not learnt of is left out.
void drop_unseen_shift(Series &field, const Specification &specification) {
  for (auto &[order, polynomial] : field)
    if (order.forcing > 0 && order.coupling > 0 && order.coupling + 1 == specification.width()) {
      Sum centred;
      centred.add(polynomial);
      centred.add(reduce_shapes(polynomial, [](Shape shape) { return shape(0); }), -1);
      polynomial = centred.take();
    }
}

ElementClosure collect(SlowManifold &manifold, SlowManifold::Site site, const Specification &specification,
                       Activity &activity, bool is_near_value = false) {
  const bool keeps_quadratic_field =
      specification.quadratic == QuadraticModel::strong || specification.quadratic == QuadraticModel::drift;
  ElementClosure closure;
  for (const Order order : specification.orders) {
    const Correction &correction = manifold.at(site, order);
    closure.evolution[order] = correction.evolution;
    if ((order.forcing < 2 || keeps_quadratic_field) &&
        (specification.field_orders.empty() || specification.field_orders.contains(order)))
      closure.field[order] = correction.field;
    activity.finish_part();
  }
  if (site != SlowManifold::interior)
    drop_unseen_shift(closure.field, specification);
  for (Series *series : {&closure.evolution, &closure.field}) {
    if (is_near_value && specification.form == Form::grid_value)
      drop_unpaired_sources(*series, specification);
    std::erase_if(*series, [](const auto &entry) { return entry.second.empty(); });
  }
  return closure;
}

} // namespace

Closure derive(const Specification &specification) {
  validate(specification);
  require_affordable(specification);
  Activity activity("Deriving the closure", "orders",
                    std::ssize(specification.orders) * (1 + 2 * specification.n_edge_elements()));
  SlowManifold manifold(specification);
  Closure closure{specification, collect(manifold, SlowManifold::interior, specification, activity)};
  for (std::size_t boundary = 0; specification.boundaries && boundary < 2; ++boundary) {
    SlowManifold edge(specification, boundary);
    for (int site = 0; site < specification.n_edge_elements(); ++site)
      closure.edges[boundary].push_back(
          collect(edge, site, specification, activity,
                  specification.boundaries->at(boundary) == BoundaryCondition::Kind::value));
  }
  return closure;
}

} // namespace holistic
