#pragma once

#include "operators/scheme.h"

#include <memory>
#include <optional>

namespace holistic {

enum class TimeMethod { automatic, rk4, adaptive, imex, implicit, stochastic, exponential };

struct SteppingOptions {
  TimeMethod method = TimeMethod::automatic;
  /// A fixed step. Without one, the stepper chooses by stability or by its tolerances.
  std::optional<double> step{};
  double relative_tolerance = 1e-6;
  double absolute_tolerance = 1e-8;
  /// The length of the run, by which the automatic method weighs costs.
  double duration = 1;
};

/// Advances a scheme's state in time. Every method is collective, and gives the same on every rank.
class Stepper {
public:
  virtual ~Stepper() = default;

  /// The method as a parameter file names it. It is never "auto".
  virtual std::string name() const = 0;

  /// The step to try from here: the fixed one, a stable one, or the error controller's.
  virtual double proposed_step(double t, std::span<const double> u) = 0;

  /// The longest stable step from this state; infinite for an implicit method.
  virtual double stability_limit(std::span<const double> u) = 0;

  /// Advances `u` from t by the given step, to `end`, which is t + step without accumulated rounding. Returns
  /// the time reached: `end`, unless error control shortened the step. Throws RunError on every rank if a
  /// solver fails.
  virtual double advance(double t, double step, double end, std::span<double> u) = 0;

  virtual void archive(Archive & /*archive*/) {}
};

/// `u` is the initial state. Throws InputError if the method does not suit the scheme or the forcing.
std::unique_ptr<Stepper> make_stepper(Scheme &scheme, const Problem &problem, const SteppingOptions &options,
                                      std::span<const double> u);

} // namespace holistic
