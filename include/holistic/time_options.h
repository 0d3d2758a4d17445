#pragma once

#include <optional>
#include <string>

namespace holistic {

/// How Operator::advance_with() steps. Each member means what the key of that name under `time` does in a
/// parameter file.
struct TimeOptions {
  /// `auto`, `rk4`, `adaptive`, `imex`, `implicit`, `stochastic` or `exponential`.
  std::string method = "auto";
  std::optional<double> step{};     ///< The longest step. By default stability or the tolerances decide.
  double relative_tolerance = 1e-6; ///< For a step that error control chooses.
  /// Likewise, in the units of u. By default both tolerances follow the solution's range.
  std::optional<double> absolute_tolerance{};
};

} // namespace holistic
