// White noise has independent Gaussian coefficients in any orthonormal basis. Ours is the Legendre
// polynomials on the halves of each interval, times Haar's wavelets on each step, which refine it as a
// Brownian bridge.

#include "data/line/white_noise.h"

#include "data/line/intervals.h"
#include "data/line/kernels.h"
#include "data/line/moments.h"
#include "support/gaussian.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace holistic {

namespace {

constexpr std::size_t max_degrees = 32;
constexpr int max_halvings = 24;
/// The share of a functional's variance that the omitted degrees may hold.
constexpr double variance_tolerance = 1e-4;
constexpr double same_place = 1e-9;

void sort_distinct(std::vector<double> &places) {
  std::sort(places.begin(), places.end());
  places.erase(
      std::unique(places.begin(), places.end(), [](double a, double b) { return b - a < same_place; }),
      places.end());
}

/// The midpoints between the request's neighbouring points, as they repeat from element to element.
std::vector<double> cell_edges(const std::vector<Functional> &functionals) {
  std::vector<double> places;
  for (const Functional &functional : functionals)
    for (const auto &point : functional.points)
      for (const double shift : {-2, -1, 0, 1, 2})
        places.push_back(point.position - std::floor(point.position) + shift);
  sort_distinct(places);
  std::vector<double> edges;
  for (std::size_t i = 1; i < places.size(); ++i)
    edges.push_back((places[i - 1] + places[i]) / 2);
  return edges;
}

Functional with_points_spread(const Functional &functional, const std::vector<double> &edges) {
  struct Box {
    double from, to, height;
  };
  std::vector<Box> boxes;
  for (const auto &[position, weight] : functional.points) {
    const auto edge = std::upper_bound(edges.begin(), edges.end(), position);
    const double from = std::max(edge[-1], -1.);
    const double to = std::min(edge[0], 1.);
    boxes.push_back({from, to, weight / (to - from)});
  }
  return {.weight =
              [boxes, weight = functional.weight](double xi) {
                double value = weight ? weight(xi) : 0;
                for (const auto &[from, to, height] : boxes)
                  value += from <= xi && xi < to ? height : 0;
                return value;
              },
          .wavenumber = functional.wavenumber};
}

/// The ends of the panels of an interval, on which every weight is smooth and well resolved.
std::vector<double> panel_ends(const std::vector<Functional> &functionals, const std::vector<double> &edges) {
  double wavenumber = 0;
  for (const Functional &functional : functionals)
    wavenumber = std::max(wavenumber, functional.wavenumber);
  const int n_equal = 2 * (1 + static_cast<int>(wavenumber / 80));
  std::vector<double> ends;
  for (int i = 0; i <= n_equal; ++i)
    ends.push_back(static_cast<double>(i) / n_equal);
  std::copy_if(edges.begin(), edges.end(), std::back_inserter(ends),
               [](double edge) { return edge > 0 && edge < 1; });
  sort_distinct(ends);
  return ends;
}

/// A part's coefficients in the orthonormal basis, degree after degree, and within a degree panel after
/// panel.
std::vector<double> basis_coefficients(const Functional &part, const std::vector<double> &ends) {
  const std::size_t n_panels = ends.size() - 1;
  std::vector<double> coefficients(max_degrees * n_panels);
  for (std::size_t panel = 0; panel < n_panels; ++panel) {
    const std::vector<double> moments = legendre_moments(part, ends[panel], ends[panel + 1], max_degrees);
    for (std::size_t m = 0; m < max_degrees; ++m)
      coefficients[m * n_panels + panel] =
          moments[m] * std::sqrt(static_cast<double>(2 * m + 1) / (ends[panel + 1] - ends[panel]));
  }
  return coefficients;
}

std::size_t n_needed(const std::vector<double> &coefficients) {
  const double variance =
      std::inner_product(coefficients.begin(), coefficients.end(), coefficients.begin(), 0.);
  std::size_t count = coefficients.size();
  for (double omitted = 0; count > 1; --count)
    if ((omitted += coefficients[count - 1] * coefficients[count - 1]) > variance_tolerance * variance)
      break;
  return count;
}

class NoiseSampler {
public:
  NoiseSampler(const NoiseParameters &noise, int n_halvings, double spacing, const std::vector<double> &ends,
               const std::vector<Functional> &parts)
      : noise(noise), n_halvings(n_halvings) {
    std::vector<std::vector<double>> rows;
    std::size_t n_draws = 4;
    for (const Functional &part : parts)
      n_draws = std::max(n_draws, (n_needed(rows.emplace_back(basis_coefficients(part, ends))) + 3) / 4 * 4);
    for (const auto &row : rows)
      for (std::size_t k = 0; k < n_draws; ++k)
        weights.push_back(row[k] / std::sqrt(spacing * noise.step));
    draws = Fields(n_draws, {0, max_sampled_intervals});
  }

  void operator()(double t, Window intervals, Fields &values) {
    // A time that rounding leaves just short of a tick belongs to it.
    const auto tick = static_cast<std::int64_t>(std::floor(std::ldexp(t / noise.step, n_halvings) + 1e-6));
    if (n_halvings == 0)
      draw({tick, 0}, intervals, draws, 0, 1);
    else
      sum_wavelets(tick, intervals);
    multiply(weights, draws, intervals.size, values);
  }

private:
  /// A step, and a wavelet in it. Number 0 is the constant, and the rest form a binary tree from 1.
  using Wavelet = std::pair<std::int64_t, std::uint64_t>;

  /// The wavelets over the tick last asked for, most of which the next tick shares.
  struct Path {
    std::vector<std::optional<Wavelet>> wavelets;
    /// For each draw, a row for each level.
    Fields gaussians;
  };

  void draw(Wavelet wavelet, Window intervals, Fields &to, std::size_t first_row,
            std::size_t row_stride) const {
    for (std::size_t k = 0; k < draws.n_fields(); k += 4)
      for (std::size_t i = 0; i < intervals.size; ++i) {
        const auto four = gaussians(noise.seed, wavelet.second << 32 | k,
                                    intervals.first + static_cast<std::int64_t>(i), wavelet.first);
        for (std::size_t j = 0; j < four.size(); ++j)
          to[first_row + (k + j) * row_stride][i] = four[j];
      }
  }

  void sum_wavelets(std::int64_t tick, Window intervals) {
    const auto n_levels = static_cast<std::size_t>(n_halvings) + 1;
    Path &path = paths[{intervals.first, intervals.size}];
    if (path.wavelets.empty())
      path = {std::vector<std::optional<Wavelet>>(n_levels), Fields(n_levels * draws.n_fields(), intervals)};

    const std::int64_t step = tick >> n_halvings;
    const auto leaf = static_cast<std::uint64_t>(tick - (step - 1) * (std::int64_t{1} << n_halvings));
    std::array<double, max_halvings + 1> heights{1};
    for (std::size_t level = 0; level < n_levels; ++level) {
      const std::uint64_t child = leaf >> (n_levels - 1 - level);
      if (level > 0)
        heights[level] = (child % 2 == 0 ? 1 : -1) * std::sqrt(static_cast<double>(1U << (level - 1)));
      if (const Wavelet wavelet{step, child / 2}; std::exchange(path.wavelets[level], wavelet) != wavelet)
        draw(wavelet, intervals, path.gaussians, level, n_levels);
    }
    const auto stride = static_cast<std::size_t>(path.gaussians[1] - path.gaussians[0]);
    for (std::size_t k = 0; k < draws.n_fields(); ++k)
      kernel(
          {heights.data(), 1, n_levels, path.gaussians[k * n_levels], stride, draws[k], 0, intervals.size});
  }

  NoiseParameters noise;
  int n_halvings;
  std::vector<double> weights;
  Fields draws;
  std::map<std::pair<std::int64_t, std::size_t>, Path> paths;
  void (*kernel)(const RowProduct &) = HOLISTIC_DISPATCH(active_isa(), multiply_rows);
};

class WhiteNoiseSource final : public Source {
public:
  explicit WhiteNoiseSource(const NoiseParameters &parameters) : parameters(parameters) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    const int n_halvings = halvings_for(request.time_resolution);
    const std::vector<double> edges = cell_edges(request.functionals);
    const std::vector<double> ends = panel_ends(request.functionals, edges);
    ProjectionRequest spread = request;
    for (Functional &functional : spread.functionals)
      functional = with_points_spread(functional, edges);
    const auto make_sampler = [&](const std::vector<Functional> &parts) {
      return NoiseSampler(parameters, n_halvings, request.domain.spacing(), ends, parts);
    };
    return project_by_intervals(spread, make_sampler, std::ldexp(parameters.step, -n_halvings));
  }

  bool has_noise(Calculus kind) const override { return parameters.calculus == kind; }
  std::optional<NoiseParameters> noise() const override { return parameters; }
  std::optional<double> noise_tick(double time_resolution) const override {
    return std::ldexp(parameters.step, -halvings_for(time_resolution));
  }

private:
  int halvings_for(double time_resolution) const {
    int n_halvings = 0;
    while (n_halvings < max_halvings && std::ldexp(parameters.step, -n_halvings) > time_resolution)
      ++n_halvings;
    return n_halvings;
  }

  NoiseParameters parameters;
};

} // namespace

SourcePointer white_noise_source(std::uint64_t seed, double step, Calculus calculus) {

  return std::make_shared<WhiteNoiseSource>(
      NoiseParameters{.seed = seed, .step = step, .calculus = calculus});
}

} // namespace holistic
