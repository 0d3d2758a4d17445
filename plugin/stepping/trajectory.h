#pragma once

#include "stepping/integrator.h"

namespace holistic {

/// All that it takes to solve a problem from its initial field.
struct Task {
  Problem problem;
  SchemeMaker make_scheme;
  SpaceTimeFunction initial;
  bool project = true;
  SteppingOptions stepping;
  /// At the start.
  Clock clock;
};

/// A field as a frame shows it: its values at the owned points, or its averages over the owned cells.
std::vector<double> as_frame(const SpaceTimeFunction &field, double t, const Layout &layout);

/// A task cannot start. The message names the key, and not the file.
class StartError : public InputError {
public:
  using InputError::InputError;
};

/// A task's scheme and state, with the loop that advances them.
struct Trajectory {
  /// Collective. Throws StartError, or the InputError of the scheme's maker, on every rank.
  explicit Trajectory(const Task &task);

  /// The field at the owned points, now. Collective.
  std::vector<double> field() const;

  std::unique_ptr<Scheme> scheme;
  std::vector<double> u;
  std::optional<Integrator> integrator;
};

} // namespace holistic
