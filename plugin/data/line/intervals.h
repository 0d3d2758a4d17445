#pragma once

// Elements overlap, so a forcing is evaluated once on each interval [X_j, X_{j+1}], and an element's
// functionals are sums over its two intervals.

#include "data/line/source.h"

namespace holistic {

/// A sampler is asked for at most this many intervals at once.
inline constexpr std::size_t max_sampled_intervals = 128;

/// Sets values[p][i] to part p on the interval intervals.first + i. The intervals lie within the domain.
using IntervalSampler = std::function<void(double t, Window intervals, Fields &values)>;

/// Makes the sampler of some parts: functionals on 0 ≤ ξ ≤ 1.
using SamplerFactory = std::function<IntervalSampler(const std::vector<Functional> &parts)>;

std::unique_ptr<ProjectedSource> project_by_intervals(const ProjectionRequest &request,
                                                      const SamplerFactory &make_sampler, double tick = 0);

/// Sets `out` to the product of a row-major matrix and the rows of `in`, on their first `size` entries.
void multiply(std::span<const double> matrix, const Fields &in, std::size_t size, Fields &out);

} // namespace holistic
