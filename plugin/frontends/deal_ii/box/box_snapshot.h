#pragma once

#include "frontends/deal_ii/box/box_run.h"

namespace holistic {

/// A scheme's fields at one time, on some cells that need not be those that it owns here.
class BoxSnapshot {
public:
  /// Covers `cells` and their neighbours. t counts from the problem's start. Collective.
  BoxSnapshot(const Discretisation &discretisation, double t, std::span<const double> u, const Box &cells,
              std::optional<unsigned int> n_parts);

  /// A field's derivative of order 0 or 1 along each axis. Throws InputError for a place that is not covered.
  double at(const Position &place, std::size_t field, const Orders &orders = {}) const;

private:
  /// The first sample along one axis, and the weights of those from it on.
  struct Stencil {
    std::int64_t first = 0;
    std::size_t size = 1;
    std::array<double, 6> weights{1};
  };
  Stencil stencil_at(const Position &place, std::size_t axis, int order) const;

  std::vector<Axis> axes;
  int n_parts;
  Box covered, points;
  /// Field after field.
  std::vector<double> samples;
};

} // namespace holistic
