#include "data/features/space_time_function.h"

#include "data/features/feature_finders.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

template <typename... Arguments>
Features features_named_in(const std::function<double(Arguments...)> &function) {
  const auto *featured = function.template target<FeaturedFunction<Arguments...>>();
  return featured ? featured->features : Features{};
}

} // namespace

SpaceTimeFunction::SpaceTimeFunction(Values values, Features features)
    : values(std::move(values)), named(std::move(features)) {
  for (std::vector<double> *points : {&named.times, &named.places}) {
    if (!std::ranges::all_of(*points, [](double point) { return std::isfinite(point); }))
      throw InputError("the times and places of a function's features must be finite");
    std::ranges::sort(*points);
  }
}

SpaceTimeFunction::SpaceTimeFunction(const Expression &expression)
    : values(std::bind_front(&Expression::evaluate, expression)), formula(expression) {}

SpaceTimeFunction SpaceTimeFunction::pointwise(std::function<double(double, double)> function) {
  Features features = features_named_in(function);
  return {[function = std::move(function)](std::span<const double> x, double t, std::span<double> out) {
            std::ranges::transform(x, out.begin(), [&](double place) { return function(place, t); });
          },
          std::move(features)};
}

SpaceTimeFunction SpaceTimeFunction::steady(const std::function<double(double)> &function) {
  return pointwise(
      with_features([function](double x, double) { return function(x); }, features_named_in(function)));
}

std::shared_ptr<const FeatureFinder> SpaceTimeFunction::features_on(const Domain &domain) const {
  return formula ? formula_features(*formula, domain) : sampled_features(values, named, domain);
}

std::vector<Variation> variations_of(const std::function<double(double)> &data) {
  const auto *typed = data.target<TimeFormula>();
  const SpaceTimeFunction function =
      typed ? SpaceTimeFunction(typed->formula)
            : SpaceTimeFunction([data](std::span<const double>, double t,
                                       std::span<double> out) { std::ranges::fill(out, data(t)); },
                                features_named_in(data));
  return function.features_on({.n_elements = 1})->in_time();
}

bool has_unsteady_wall(const Domain &domain) {
  const auto &ends = domain.boundaries;
  return ends && !(variations_of(ends->left.data).empty() && variations_of(ends->right.data).empty());
}

} // namespace holistic
