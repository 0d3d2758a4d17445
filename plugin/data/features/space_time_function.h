#pragma once

#include "data/features/schedule.h"
#include "formulas/enclosure.h"

#include <holistic/domain.h>
#include <holistic/features.h>

#include <concepts>

namespace holistic {

/// Equally spaced samples in x.
struct Sampling {
  double spacing;
  /// Whether a wave that is too short for them counts as narrow too.
  bool minds_waves = false;
};

/// What is known of where a function changes quickly.
class FeatureFinder {
public:
  virtual ~FeatureFinder() = default;

  /// Along x, at time t.
  virtual std::vector<Variation> in_space(double t) const = 0;
  /// Along t, anywhere in the domain.
  virtual std::vector<Variation> in_time() const = 0;
  /// Whether there may be a switch or a narrow peak in the region, which the samples would misjudge.
  virtual bool may_be_narrow(const Region &region, const Sampling &samples) const = 0;
};

/// A function f(x, t), with the means to find its features.
class SpaceTimeFunction {
public:
  /// Sets values[i] to f(x[i], t).
  using Values = std::function<void(std::span<const double> x, double t, std::span<double> values)>;

  SpaceTimeFunction() = default;
  /// An opaque function, with the features that its author named. Throws InputError if one is not finite.
  SpaceTimeFunction(Values values, Features features);
  template <std::invocable<std::span<const double>, double, std::span<double>> Callable>
  requires(!std::same_as<Callable, SpaceTimeFunction>) SpaceTimeFunction(Callable callable)
      : values(std::move(callable)) {}
  explicit SpaceTimeFunction(const Expression &expression);
  /// These two keep what with_features() has named. A function of one argument is one of x.
  static SpaceTimeFunction pointwise(std::function<double(double, double)> function);
  static SpaceTimeFunction steady(const std::function<double(double)> &function);

  void operator()(std::span<const double> x, double t, std::span<double> out) const { values(x, t, out); }
  explicit operator bool() const { return bool(values); }

  std::shared_ptr<const FeatureFinder> features_on(const Domain &domain) const;

private:
  Values values;
  std::optional<Expression> formula;
  Features named;
};

/// Boundary data that are a formula in t. Held in a std::function, they still show their features.
struct TimeFormula {
  Expression formula;

  double operator()(double t) const { return formula(0, t); }
};

/// How boundary data vary. It is empty if they are known to be constant.
std::vector<Variation> variations_of(const std::function<double(double)> &data);

/// Whether the data at either end may vary.
bool has_unsteady_wall(const Domain &domain);

} // namespace holistic
