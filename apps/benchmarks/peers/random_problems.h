#pragma once

#include "peers/resolved_solver.h"

#include <cstdint>
#include <string>

namespace holistic::peers {

/// A problem of the kind that users bring, both as a parameter file in its own units and for the resolved
/// solver.
struct RandomProblem {
  std::string parameters;
  UnitProblem scaled;
  /// The unit of u.
  double size = 1;
};

/// It mixes switches, pulses, steps, walls, reactions, narrow sources, units, schemes and coarse grids. The
/// same seed gives the same problem everywhere.
RandomProblem random_problem(unsigned seed);

/// What a run of such a problem got wrong, and what it said of that.
struct Outcome {
  /// The largest error in any frame, over that frame's true range, down to a tenth of the widest so far.
  double error = 0;
  std::optional<double> estimate{};
  bool warns = false;
  /// The estimate's note, or why the run stopped.
  std::string note{};
  bool has_stopped = false;
  std::int64_t n_elements = 0;
};

/// Runs it on its own grid, unless the overrides give a `domain.accuracy`.
Outcome judge(const RandomProblem &problem, std::vector<std::string> overrides = {});

} // namespace holistic::peers
