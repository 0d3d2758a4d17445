#pragma once

#include "session/discretisation.h"

namespace holistic {

/// All that it takes to solve a problem from its initial field.
struct Task {
  Problem problem{};
  ConstructionPointer construction{};
  SteppingOptions stepping{};

  /// The time between frames. Without it they are the start and the end.
  std::optional<double> interval{};

  /// How it is solved beneath the problem's grid. Without one it is solved as it stands.
  std::optional<Level> level{};
  /// The error that it is to stay within.
  std::optional<double> accuracy{};
  /// For a chaotic solution, the time for which an error is followed; otherwise 0.
  double renewal = 0;
  /// For each field or for none, the least scale against which its error is taken.
  std::vector<double> least_scales{};
  /// What goes before a message: on the problem, such as a file's name, and on the construction's options.
  std::string origin{}, origin_of_scheme{};

  /// The time between measures, unless it is that between frames.
  std::optional<double> sample_interval{};

  Clock clock() const { return {problem.end_time, interval, problem.start_time, sample_interval}; }

  /// The same on a grid that is this much finer along every axis, with automatic steps to match.
  Task scaled(double ratio) const;

  /// Calls `action`, and puts one of those before the message of an InputError.
  void locating(const std::function<void()> &action) const;
};

/// A task's state, with the loop that advances it from frame to frame.
struct Trajectory {
  /// Makes the scheme, unless it is given. Collective; throws InputError on every rank.
  explicit Trajectory(const Task &task, std::unique_ptr<Scheme> scheme = nullptr);

  Scheme &scheme() const { return *discretisation.scheme; }

  /// The fields at the owned points, now. Collective, as are the others.
  std::vector<double> frame() const { return discretisation.frame(integrator->clock().time(), u); }

  std::vector<double> measures() const { return discretisation.measures(integrator->clock().time(), u); }
  /// Saves or restores what a restart needs, and what only saves it time. After restoring both, call
  /// resume().
  void archive(Archive &archive);
  void archive_extras(Archive &archive);
  void resume();

  Discretisation discretisation;
  std::vector<double> u;
  std::optional<Integrator> integrator;
};

} // namespace holistic
