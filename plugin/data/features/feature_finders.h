#pragma once

#include "data/features/space_time_function.h"

namespace holistic {

/// Longer than any run, and short enough that a formula's bounds need not overflow.
inline constexpr Interval all_times{0, 1e100};

using SwitchTest = std::function<bool(Interval)>;

/// The first point of a range near which the test holds, however short the interval that it is given.
std::optional<double> first_switch(const SwitchTest &switches, Interval range);

/// The rows of the series in a formula, which no search finds, and then its other variations.
std::vector<Variation> with_rows_of(const Expression &formula, Variation others);

/// Finds every feature, by interval arithmetic.
std::shared_ptr<const FeatureFinder> formula_features(const Expression &formula, const Domain &domain);

/// Knows the named features, which are in ascending order, and judges the rate in time from samples.
std::shared_ptr<const FeatureFinder> sampled_features(SpaceTimeFunction::Values values, Features named,
                                                      const Domain &domain);

/// A few points spread over the domain, by the golden ratio so that no period hides between them.
std::vector<double> probe_places(const Domain &domain);

} // namespace holistic
