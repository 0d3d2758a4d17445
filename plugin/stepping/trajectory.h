#pragma once

#include "stepping/case.h"
#include "stepping/integrator.h"

namespace holistic {

/// All that it takes to solve a problem from its initial field.
struct Task {
  std::shared_ptr<const Case> problem;
  SteppingOptions stepping;
  /// At the start.
  Clock clock;
};

/// A task cannot start. The message names the key, and not the file.
class StartError : public InputError {
public:
  using InputError::InputError;
};

/// A task's scheme and state, with the loop that advances them.
struct Trajectory {
  /// Collective. Throws StartError, or the InputError of the scheme's maker, on every rank.
  explicit Trajectory(const Task &task);

  /// The fields at the owned points, now. Collective.
  std::vector<double> field() const;

  std::vector<double> u;
  std::unique_ptr<Scheme> scheme;
  std::optional<Integrator> integrator;
};

} // namespace holistic
