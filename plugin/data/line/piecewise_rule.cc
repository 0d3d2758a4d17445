#include "data/line/piecewise_rule.h"

#include "support/quadrature.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr int n_points_per_piece = 10;
constexpr double radians_per_piece = 4;
/// Beyond this, as near the origin of sin(1/x), the rest is cut evenly.
constexpr std::size_t max_points = 40'000;

/// A rule in ξ. Weights are smooth except at ξ = ½, and must be resolved too.
Quadrature rule_on(Schedule &pieces, double left, double spacing, double wavenumber) {
  static const Quadrature gauss = gauss_quadrature(n_points_per_piece);
  const int n_panels = 2 * (1 + static_cast<int>(wavenumber / (2 * radians_per_piece)));
  Quadrature rule;
  for (int panel = 0; panel < n_panels; ++panel) {
    const double end = left + spacing * (panel + 1) / n_panels;
    for (double x = left + spacing * panel / n_panels; x < end;) {
      const double next = rule.points.size() < max_points ? pieces.first_piece(x, end, radians_per_piece).end
                                                          : std::min(end, x + spacing / 256);
      const double to = next > x ? next : end;
      for (std::size_t q = 0; q < gauss.points.size(); ++q) {
        rule.points.push_back((x - left + gauss.points[q] * (to - x)) / spacing);
        rule.weights.push_back(gauss.weights[q] * (to - x) / spacing);
      }
      x = to;
    }
  }
  return rule;
}

} // namespace

std::vector<double> integrate_by_pieces(const SpaceTimeFunction &function, Schedule &pieces,
                                        const Domain &domain, double t, std::int64_t interval,
                                        const std::vector<Functional> &parts) {
  const double spacing = domain.spacing();
  const double left = domain.left + static_cast<double>(interval) * spacing;
  const Quadrature rule =
      rule_on(pieces, left, spacing, std::ranges::max(parts, {}, &Functional::wavenumber).wavenumber);

  std::vector<double> x = rule.points;
  for (const Functional &part : parts)
    for (const Functional::Point &point : part.points)
      x.push_back(point.position);
  for (double &place : x)
    place = std::min(domain.left + (static_cast<double>(interval) + place) * spacing, domain.right);
  std::vector<double> samples(x.size());
  function(x, t, samples);

  std::vector<double> values;
  std::size_t next_point = rule.points.size();
  for (const Functional &part : parts) {
    double sum = 0;
    for (std::size_t q = 0; part.weight && q < rule.points.size(); ++q)
      sum += samples[q] == 0 ? 0 : samples[q] * rule.weights[q] * part.weight(rule.points[q]);
    for (const Functional::Point &point : part.points)
      sum += point.weight * samples[next_point++];
    values.push_back(sum);
  }
  return values;
}

} // namespace holistic
