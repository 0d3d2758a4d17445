#pragma once

#include "data/features/schedule.h"
#include "formulas/enclosure.h"
#include "grid/grid.h"

namespace holistic {

BoxRegion whole_region(const std::vector<Axis> &axes, Interval times);

/// What a formula may do in a part of a box, at one time.
struct PartBounds {
  Interval value{};
  /// Along each axis, as in Enclosure.
  Position rate{};
  std::array<bool, max_dimension> switches{};

  bool has_switch() const { return switches[0] || switches[1] || switches[2]; }
};

/// Bounds a formula on parts of a box at one time.
class Survey {
public:
  Survey(const Expression &formula, const std::vector<Axis> &axes, double t);

  /// `part` is measured in elements from the low corner, and so are the rates. A switch on its edge does not
  /// count.
  PartBounds operator()(const std::array<Interval, max_dimension> &part) const;
  PartBounds operator()(const Box &elements, double margin = 0) const;

private:
  const Expression &formula;
  const std::vector<Axis> &axes;
  double t;
  Encloser enclose;
};

/// The two halves of a box, cut across the longest axis along which the formula varies; or nothing for one
/// element.
std::optional<std::array<Box, 2>> halves_of(const Box &elements, const Expression &formula);

/// How a formula varies in time, anywhere in the box.
std::vector<Variation> variations_on_box(const Expression &formula, const std::vector<Axis> &axes);

} // namespace holistic
