#pragma once

#include "schemes/line/line_scheme.h"

#include <holistic/options.h>

namespace holistic {

/// The holistic scheme for a problem. Its closure is precomputed, read, cached or derived on rank 0.
/// Collective; throws InputError on every rank.
std::unique_ptr<LineScheme> make_holistic_scheme(const LineProblem &problem, const HolisticOptions &options);

/// The paper's series.
class SeriesConstruction final : public LineConstruction {
public:
  /// One that `is_wanted` has options that only the series heeds.
  explicit SeriesConstruction(const HolisticOptions &options, bool is_wanted = false);

  double expected_error(const Problem &problem) const override;
  Footprint footprint(const Problem &problem) const override;

  /// Its fallback is the tensor closure.
  std::optional<Level> next_level(const Problem &problem, Level level,
                                  const Shortfall &shortfall) const override;
  Approach at(const Problem &problem, const Level &level) const override;

  /// With room for the closures of both boundaries.
  std::int64_t least_elements() const override { return 2 * options.total_order.value_or(options.width) + 2; }

  const HolisticOptions options;

private:
  bool is_wanted;
};

} // namespace holistic
