#pragma once

#include <optional>
#include <string>

namespace holistic {

/// How wrong a solution probably is, from solving the same problem on other grids and with other steps. It
/// covers space, time, the initial projection and the forcing's quadrature. It is the same on every rank.
struct ErrorEstimate {
  /// The largest error at any point and time that was checked, over the solution's range at that time, or a
  /// tenth of its
  /// widest range until then if that is more. It is empty if no estimate can be had.
  std::optional<double> relative{};
  double absolute = 0;     ///< That error in the units of u.
  double x = 0;            ///< Where it is.
  double y = 0;            ///< Likewise along y, if there is that axis.
  double z = 0;            ///< Likewise along z.
  double time = 0;         ///< When it is.
  std::string field = "u"; ///< The field that has it. Each field's error is taken over its own range.

  /// How the estimate was made, or why there is none.
  std::string note{};
};

} // namespace holistic
