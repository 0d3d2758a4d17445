#pragma once

#include "formulas/expression.h"
#include "formulas/interval.h"
#include "grid/block.h"
#include "support/quadrature.h"

namespace holistic {

/// The polynomial with a function's moments in one element, by its values at the Gauss points. It is summed
/// from the function's values at the Gauss points of parts of the element.
class ElementMoments {
public:
  /// Measured in elements from the low corner of the box.
  using Part = std::array<Interval, max_dimension>;

  /// The points must outlive it.
  explicit ElementMoments(const SamplePoints &points);

  /// Starts from zero, and returns the whole element.
  Part begin(const GridPoint &element);
  /// Along one axis, the coordinate at this fraction of a part.
  double coordinate_in(const Part &part, std::size_t axis, double fraction) const;
  /// Along each axis, the coordinates of a part's Gauss points, until the next call.
  const std::array<std::vector<double>, max_dimension> &places_in(const Part &part);
  /// Adds a part, whose values there are in `samples`.
  void add(const Part &part);

  std::size_t index_of(const Phases &phase) const {
    return phase[0] + counts[0] * (phase[1] + counts[1] * phase[2]);
  }
  double operator[](const Phases &phase) const { return moments[index_of(phase)]; }

  const Phases counts;
  std::array<Quadrature, max_dimension> rules;
  std::vector<double> samples;

private:
  void spread_over_element(std::size_t axis, std::size_t stride, Interval stretch);

  const SamplePoints &points;
  GridPoint element{};
  std::array<std::vector<double>, max_dimension> places;
  std::vector<double> moments, spread;
};

} // namespace holistic
