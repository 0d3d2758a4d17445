#pragma once

#include <holistic/errors.h>

#include "schemes/ode_system.h"
#include <map>
#include <memory>
#include <optional>

namespace holistic {

struct TimeMethod;

struct SteppingOptions {
  /// Null for the automatic choice.
  const TimeMethod *method = nullptr;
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

  /// Whether the automatic method may be of second order, since an estimate watches its error.
  bool may_be_rough = false;
  /// A trial gives up after so many steps.
  double most_steps = std::numeric_limits<double>::infinity();
};

/// The solution has failed for a cause that may lie in the grid: not in the data, nor in a fixed step.
class Breakdown : public RunError {
public:
  using RunError::RunError;
};

/// A solver or an error controller gave up.
class StepFailure : public RunError {
public:
  using RunError::RunError;
};

/// Advances a system's state in time. Every method is collective, and gives the same on every rank.
class Stepper {
public:
  virtual ~Stepper() = default;

  virtual const TimeMethod &method() const = 0;
  /// Whether it chooses an automatic step by an estimate of its error.
  virtual bool controls_error() const { return false; }

  /// For a method whose stages vary in number, their mean over that of Runge–Kutta.
  virtual double cost_of_step() const { return 0; }

  /// The step to try from here: the fixed one, a stable one, or the error controller's.
  virtual double proposed_step(double t, std::span<const double> u) = 0;

  /// The longest stable step from this state; infinite for an implicit method.
  virtual double stability_limit(double t, std::span<const double> u) = 0;

  /// Advances `u` from t by the given step, to `end`, which is t + step but for rounding. The data are read
  /// at no time outside those two. Returns the time reached: `end`, unless error control shortened the step.
  /// Throws StepFailure on every rank if a solver fails.
  virtual double advance(double t, double step, double end, std::span<double> u) = 0;

  virtual void archive(Archive & /*archive*/) {}
};

/// How a method treats the stiff part of a rate.
enum class Diffusion { stepped, solved, exact };

/// A choice for `time.method`.
struct TimeMethod {
  const char *name;
  /// The system must outlive the stepper. Throws InputError if it lacks a capability that the method needs.
  std::unique_ptr<Stepper> (*start)(OdeSystem &, const RateTraits &, const SteppingOptions &);
  Diffusion diffusion = Diffusion::stepped;
  bool takes_noise = false;
  /// Whether its stages are solved by Newton's iteration.
  bool solves_whole_rate = false;
  /// Unless it solves, about the time of a step in steps of Runge–Kutta; and the bytes that it needs beyond
  /// that method's.
  double cost = 4;
  double bytes_per_unknown = 0;
};

/// The time of a step for this system, in explicit steps of it. These are constants and not timings, so that
/// every run and rank makes the same choices.
double cost_of_step(const TimeMethod &method, const OdeSystem &system, const RateTraits &traits);

/// By name.
std::map<std::string, const TimeMethod *> &time_methods();

/// As a constant at namespace scope, adds methods.
struct MethodRegistration {
  MethodRegistration(std::initializer_list<const TimeMethod *> methods) {
    for (const TimeMethod *method : methods)
      time_methods().emplace(method->name, method);
  }
};

template <typename Concrete, auto... extras>
std::unique_ptr<Stepper> start_stepper(OdeSystem &system, const RateTraits &traits,
                                       const SteppingOptions &options) {
  return std::make_unique<Concrete>(system, traits, options, extras...);
}

} // namespace holistic
