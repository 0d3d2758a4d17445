#pragma once

#include "measures/field_view.h"

namespace holistic {

/// Takes a problem's measures of a scheme's states. Both methods are collective.
class Gauge {
public:
  /// Throws ProblemError on every rank, for a probe in a hole or a region that is empty.
  Gauge(std::shared_ptr<FieldView> view, const Problem &problem, std::span<const Measure> measures);

  /// They are the same on every rank. A region that the fields have left empty gives NaN, or an integral of
  /// 0.
  std::vector<double> read(double t, std::span<const double> u);

private:
  std::shared_ptr<FieldView> view;
  std::vector<std::function<double(double t)>> readings;
};

} // namespace holistic
