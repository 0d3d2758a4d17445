#pragma once

#include "grid/ranges.h"
#include "session/discretisation.h"
#include "session/error_measure.h"

namespace holistic {

/// The largest error of each of a run's measures, and the scale that it is taken against.
///
/// That of a flow is its largest size, but at least a hundredth of all that passes through the walls. That of
/// any other is how far it would move if the fields changed by their own scales, or its own range if that is
/// more.
class MeasureErrors {
public:
  /// The run must outlive it.
  explicit MeasureErrors(const Discretisation &run);

  void note(double t, std::span<const double> values, std::span<const double> errors);
  /// At a frame, whose fields have been noted in `fields`. Collective.
  void note_scales(double t, std::span<const double> u, std::span<const ErrorScale> fields);

  struct Record {
    double error = 0, time = 0, least_scale = 0;
    Interval values{infinity, -infinity};
  };
  double scale(std::size_t measure) const;
  double relative(std::size_t measure) const {
    return relative_error(records[measure].error, scale(measure));
  }
  /// There is none without measures.
  std::optional<std::size_t> worst() const;

  void archive(Archive &archive);

  std::vector<Record> records;

private:
  const Discretisation &run;
  /// For each measure, one for each field. It is made for the first frame.
  std::optional<Gauge> sensitivities;
};

} // namespace holistic
