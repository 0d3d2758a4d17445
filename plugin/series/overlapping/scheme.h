#pragma once

#include "schemes/line/line_scheme.h"

#include <holistic/overlapping_options.h>

namespace holistic {

/// The equation solved on every element, with u_j(X_{j±1}) = (1 − γ) u_j(X_j) + γ u_{j±1}(X_{j±1}): the
/// paper's equations (7) and (8). Its unknowns are the values at each element's inner nodes. Collective;
/// throws InputError on every rank.
std::unique_ptr<LineScheme> make_overlapping_scheme(const LineProblem &problem,
                                                    const OverlappingOptions &options);

/// Throws InputError unless the options are in range.
void validate(const OverlappingOptions &options);

class OverlappingConstruction final : public LineConstruction {
public:
  explicit OverlappingConstruction(const OverlappingOptions &options)
      : LineConstruction(
            "overlapping-elements",
            [options](const LineProblem &problem) { return make_overlapping_scheme(problem, options); },
            {56. * options.points, 256 + 16. * options.points}),
        options(options) {}

  const OverlappingOptions options;
};

} // namespace holistic
