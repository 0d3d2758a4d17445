#pragma once

#include "frontends/studies/truth.h"

#include <holistic/error_estimate.h>

#include <functional>
#include <string>
#include <vector>

namespace holistic::testing {

/// A run on this rank alone, with its frames after the start.
struct BoxRun {
  Grid grid;
  Snapshots frames{};
  /// Over all frames and fields.
  double range = 0;
  std::string method{};
  std::int64_t n_steps = 0;
  ErrorEstimate estimate{};
  std::string warnings{};

  ErrorNorms errors(const Truth &truth) const { return measure_error(frames, grid, truth); }
  /// Against a formula for each field.
  ErrorNorms errors(const std::vector<std::string> &exact) const;
  /// The largest error over the range.
  template <typename Answer>
  double error(const Answer &answer) const {
    return errors(answer).maximum / range;
  }
  double error(const char *exact) const { return error(std::vector<std::string>{exact}); }
  /// As the truth for a run on a grid that this one refines.
  Truth truth() const;
};

/// It estimates its error only if the text or the overrides set `domain.accuracy`. With `n_parts` its frames
/// are those of the subgrid field.
BoxRun solve_box(const std::string &parameters, const std::vector<std::string> &overrides = {},
                 int n_parts = 1);

Truth truth_from(const std::function<double(const Position &, double t)> &exact);

/// The values of a `t,x,y,u` file in tests/data, in which y changes fastest.
Truth read_square(const std::string &name);

} // namespace holistic::testing
