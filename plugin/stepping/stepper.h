#pragma once

#include "schemes/scheme.h"

#include <holistic/errors.h>

#include <memory>
#include <optional>

namespace holistic {

enum class TimeMethod { automatic, rk4, adaptive, imex, implicit, stochastic, exponential };

/// As a parameter file names them.
inline const std::vector<std::pair<std::string, TimeMethod>> time_methods{
    {"auto", TimeMethod::automatic},         {"rk4", TimeMethod::rk4},
    {"adaptive", TimeMethod::adaptive},      {"imex", TimeMethod::imex},
    {"implicit", TimeMethod::implicit},      {"stochastic", TimeMethod::stochastic},
    {"exponential", TimeMethod::exponential}};

struct SteppingOptions {
  TimeMethod method = TimeMethod::automatic;
  /// A fixed step. Without one, the stepper chooses by stability or by its tolerances.
  std::optional<double> step{};
  double relative_tolerance = 1e-6;
  /// In the units of u. Without one, the tolerances follow the solution's range.
  std::optional<double> absolute_tolerance{};
  /// An automatic step without error control is at most this over the rate of the data and of the reaction.
  double pace = 0.3;
  /// Whether the state is fresh from an initial field, whose short waves the first automatic steps must
  /// follow.
  bool starts_gently = true;
  /// The start and the length of the run, by which the automatic method weighs costs.
  double start = 0;
  double duration = 1;
  /// Makes the same scheme for another problem, as Itô's calculus needs.
  SchemeMaker make_scheme{};
};

/// A solver or an error controller gave up.
class StepFailure : public RunError {
public:
  using RunError::RunError;
};

/// Advances a scheme's state in time. Every method is collective, and gives the same on every rank.
class Stepper {
public:
  virtual ~Stepper() = default;

  /// It is never `automatic`.
  virtual TimeMethod method() const = 0;
  /// The method as a parameter file names it.
  std::string name() const;
  /// Whether it chooses an automatic step by an estimate of its error.
  virtual bool controls_error() const { return false; }

  /// The step to try from here: the fixed one, a stable one, or the error controller's.
  virtual double proposed_step(double t, std::span<const double> u) = 0;

  /// The longest stable step from this state; infinite for an implicit method.
  virtual double stability_limit(double t, std::span<const double> u) = 0;

  /// Advances `u` from t by the given step, to `end`, which is t + step but for rounding. The data are read
  /// at no time outside those two. Returns
  /// the time reached: `end`, unless error control shortened the step. Throws StepFailure on every rank if a
  /// solver fails.
  virtual double advance(double t, double step, double end, std::span<double> u) = 0;

  virtual void archive(Archive & /*archive*/) {}
};

/// `u` is the initial state. Throws InputError if the method does not suit the scheme or the forcing.
std::unique_ptr<Stepper> make_stepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options,
                                      std::span<const double> u);

} // namespace holistic
