#pragma once

#include "grid/grid.h"

#include <holistic/domain.h>

namespace holistic {

inline Axis axis_of(const Domain &domain) {
  return {domain.left, domain.right, domain.n_elements, domain.periodic()};
}

/// Of the walls it tells only whether there are any.
inline Domain domain_of(const Axis &axis) {
  return {axis.low, axis.high, axis.n_elements, axis.periodic ? std::nullopt : std::optional(Boundaries{})};
}

/// A Grid on one axis, with the conditions at its ends. A point is a grid point, or in finite-volume form the
/// cell to its right. Ranks own consecutive runs in rank order, and may own none.
struct Layout {
  /// Splits the points evenly. Throws InputError for an empty or reversed domain, or too many elements.
  Layout(Domain domain, Form form, MPI_Comm communicator);

  Domain domain;
  Form form;
  MPI_Comm communicator;
  Window owned;

  Grid grid() const { return {{axis_of(domain)}, form, communicator, Box(owned)}; }
  std::int64_t n_points() const { return axis_of(domain).n_points(form); }
  double position(std::int64_t point) const { return axis_of(domain).position(point, form); }
};

} // namespace holistic
