#pragma once

#include "schemes/line/stencil_scheme.h"

#include <vector>

namespace holistic {

/// Continues a state past one end of a bounded domain, by the polynomial that meets the end's condition and
/// the nearest unknowns. Depths count points inwards from the end's own, so those of ghosts are negative.
class DomainEnd {
public:
  /// datum_weight × the condition's data, plus weights[d] × the unknown at depth d.
  struct Combination {
    double datum_weight = 0;
    std::vector<double> weights{};
  };

  /// `inward` is 1 for the left end and −1 for the right.
  DomainEnd(const Axis &axis, Form form, const BoundaryCondition &condition, int inward, int degree,
            int n_ghosts);

  std::int64_t point_at(std::int64_t depth) const { return end_point + inward * depth; }
  std::int64_t depth_of(std::int64_t point) const { return inward * (point - end_point); }

  /// Whether the end's own point has a prescribed value.
  bool is_pinned() const { return pinned; }
  /// Whether the point's value follows from the others: it is a ghost, or pinned.
  bool decides(std::int64_t point) const {
    return depth_of(point) < (pinned ? 1 : 0) && depth_of(point) >= -n_ghosts;
  }
  const Combination &combination(std::int64_t point) const {
    return decided[static_cast<std::size_t>(-depth_of(point))];
  }

  /// `u` points at the end's own point.
  double value(const Combination &combination, double datum, const double *u) const;

  BoundaryCondition condition;
  int inward;
  /// u and ∂u/∂x at the boundary.
  Combination boundary_value, boundary_slope;

private:
  std::int64_t end_point;
  std::int64_t n_ghosts;
  bool pinned;
  std::vector<Combination> decided;
};

/// The left and right ends of a domain, or none if it is periodic.
class DomainEnds {
public:
  /// The degree is lowered on a grid too small for it. At degree 0 the ghosts repeat a prescribed value, so
  /// that an upwind flux decides whether it flows in, or follow a prescribed gradient. Throws InputError for
  /// a single element.
  DomainEnds(const Domain &domain, Form form, int degree, int n_ghosts);

  auto begin() const { return ends.begin(); }
  auto end() const { return ends.end(); }
  bool empty() const { return ends.empty(); }

  /// The state `u` on these points; near an end, a copy of it with the ghosts and the pinned value in place,
  /// which is valid until the next call.
  const double *with_ghosts(double t, Window points, const double *u);
  const double *with_ghosts(const LineBlock &block) { return with_ghosts(block.time, block.points, block.u); }

private:
  std::vector<DomainEnd> ends;
  int n_ghosts;
  Fields copy;
};

} // namespace holistic
