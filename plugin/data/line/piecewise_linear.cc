#include "data/line/piecewise_linear.h"

#include "data/line/intervals.h"
#include "data/line/moments.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace holistic {

namespace {

/// For each part, the weights of the values at the corners: the ends of an interval and the nodes inside it.
std::vector<double> corner_weights(const std::vector<Functional> &parts, const std::vector<double> &corners) {
  std::vector<double> weights(parts.size() * corners.size());
  for (std::size_t p = 0; p < parts.size(); ++p)
    for (std::size_t c = 0; c + 1 < corners.size(); ++c) {
      const double from = corners[c];
      const double to = corners[c + 1];
      std::vector<double> moments = legendre_moments(parts[p], from, to, 2);
      for (const auto &[position, weight] : parts[p].points)
        if (from <= position && (position < to || (position == 1 && c + 2 == corners.size())) && from < to) {
          moments[0] += weight;
          moments[1] += weight * (2 * position - from - to) / (to - from);
        }
      weights[p * corners.size() + c] += (moments[0] - moments[1]) / 2;
      weights[p * corners.size() + c + 1] += (moments[0] + moments[1]) / 2;
    }
  return weights;
}

class PiecewiseLinearSampler {
public:
  PiecewiseLinearSampler(PiecewiseLinear field, Domain domain, std::vector<Functional> parts)
      : field(std::move(field)), domain(std::move(domain)), parts(std::move(parts)) {}

  void operator()(double t, Window intervals, Fields &values) {
    std::vector<Plan> &run = plans[intervals.first];
    while (run.size() < intervals.size)
      run.push_back(plan(intervals.first + static_cast<std::int64_t>(run.size())));

    const Plan &last = run[intervals.size - 1];
    nodal.resize(static_cast<std::size_t>(last.first_node - run[0].first_node) + last.n_corners);
    field.values(t, run[0].first_node, nodal);
    for (std::size_t i = 0; i < intervals.size; ++i) {
      const auto &[first_node, n_corners, left_fraction, right_fraction, pattern] = run[i];
      const double *at_nodes = nodal.data() + (first_node - run[0].first_node);
      at_corners.assign(at_nodes, at_nodes + n_corners);
      at_corners.front() = at_nodes[0] + left_fraction * (at_nodes[1] - at_nodes[0]);
      at_corners.back() =
          at_nodes[n_corners - 2] + right_fraction * (at_nodes[n_corners - 1] - at_nodes[n_corners - 2]);
      for (std::size_t p = 0; p < parts.size(); ++p)
        values[p][i] =
            std::inner_product(at_corners.begin(), at_corners.end(), &weights[pattern][p * n_corners], 0.);
    }
  }

private:
  /// The nodes round an interval, and how far its ends lie into the first and last spans between them.
  struct Plan {
    std::int64_t first_node;
    std::size_t n_corners;
    double left_fraction;
    double right_fraction;
    std::size_t pattern;
  };

  /// A node's ξ from an interval's left end. It is rounded, so that like intervals share their weights.
  double place(std::int64_t node, std::int64_t interval) const {
    const double xi = (field.position(node) - domain.left) / domain.spacing() - static_cast<double>(interval);
    constexpr int n_bits = 36;
    return std::ldexp(std::round(std::ldexp(xi, n_bits)), -n_bits);
  }

  Plan plan(std::int64_t interval) {
    std::int64_t first = 0;
    for (std::int64_t beyond = field.n_nodes - 1; beyond - first > 1;) {
      const std::int64_t middle = std::midpoint(first, beyond);
      (place(middle, interval) <= 0 ? first : beyond) = middle;
    }
    std::vector<double> corners{0};
    std::int64_t last = first + 1;
    for (; last + 1 < field.n_nodes && place(last, interval) < 1; ++last)
      corners.push_back(place(last, interval));
    corners.push_back(1);

    const auto [pattern, is_new] = patterns.try_emplace(corners, weights.size());
    if (is_new)
      weights.push_back(corner_weights(parts, corners));
    const auto fraction = [&](double xi, std::int64_t node) {
      return (xi - place(node, interval)) / (place(node + 1, interval) - place(node, interval));
    };
    return {first, corners.size(), fraction(0, first), fraction(1, last - 1), pattern->second};
  }

  PiecewiseLinear field;
  Domain domain;
  std::vector<Functional> parts;
  std::map<std::int64_t, std::vector<Plan>> plans;
  std::map<std::vector<double>, std::size_t> patterns;
  std::vector<std::vector<double>> weights;
  std::vector<double> nodal, at_corners;
};

} // namespace

std::unique_ptr<ProjectedSource> project_piecewise_linear(const ProjectionRequest &request,
                                                          const PiecewiseLinear &field) {
  return project_by_intervals(request, [&](const std::vector<Functional> &parts) {
    return PiecewiseLinearSampler(field, request.domain, parts);
  });
}

} // namespace holistic
