#include "data/features/feature_finders.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace holistic {

namespace {

/// Uneven, so that no period hides between them.
constexpr std::array nodes{0., 0.17, 0.41, 0.62, 0.86, 1.};

/// The fourth root of the fourth derivative over the size: ω for sin ωt.
double sampled_rate(const SpaceTimeFunction::Values &values, std::span<const double> x, double from,
                    double to) {
  std::vector<double> samples(nodes.size() * x.size());
  try {
    for (std::size_t n = 0; n < nodes.size(); ++n)
      values(x, std::lerp(from, to, nodes[n]), std::span(samples).subspan(n * x.size(), x.size()));
  } catch (const std::exception &) {
    return 0; // This may be past the end of the run. If it is not, the step itself will throw.
  }
  double size = 0;
  double derivative = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    std::array<double, nodes.size()> differences{};
    for (std::size_t n = 0; n < nodes.size(); ++n)
      differences[n] = samples[n * x.size() + i];
    const auto [least, greatest] = std::ranges::minmax(differences);
    size = std::max(size, greatest - least + 0.2 * std::max(-least, greatest));
    for (std::size_t order = 1; order <= 4; ++order)
      for (std::size_t n = 0; n + order < nodes.size(); ++n)
        differences[n] = (differences[n + 1] - differences[n]) / (nodes[n + order] - nodes[n]);
    derivative = std::max({derivative, 24 * std::abs(differences[0]), 24 * std::abs(differences[1])});
  }
  // The allowance is for a function that is computed in single precision.
  const double excess = derivative / size - 2e-3;
  return excess > 0 && std::isfinite(size) ? std::sqrt(std::sqrt(excess)) / (to - from) : 0;
}

class SampledFeatures final : public FeatureFinder {
public:
  SampledFeatures(SpaceTimeFunction::Values values, Features named, const Domain &domain)
      : values(std::move(values)), named(std::move(named)), probes(probe_places(domain)),
        spacing(domain.spacing()) {
    std::ranges::copy_if(this->named.places, std::back_inserter(probes),
                         [&](double x) { return domain.left <= x && x <= domain.right; });
  }

  // A peak's width is unknown, so the pieces shrink geometrically towards it.
  std::vector<Variation> in_space(double /*t*/) const override {
    Variation variation = listed_switches(named.places);
    variation.rate = [places = named.places, least = 1e-8 * spacing](double from, double to, double) {
      double distance = std::numeric_limits<double>::infinity();
      for (const double place : places)
        distance = std::min(distance, std::max({least, from - place, place - to}));
      return 4 / distance;
    };
    return {variation};
  }

  std::vector<Variation> in_time() const override {
    Variation variation = listed_switches(named.times);
    variation.rate = [values = values, x = probes](double from, double to, double) {
      return sampled_rate(values, x, from, to);
    };
    variation.is_sampled = true;
    return {variation};
  }

  bool may_be_narrow(const Region &region, const Sampling &samples) const override {
    const auto next = std::ranges::lower_bound(named.places, region[x_axis].low - samples.spacing);
    return next != named.places.end() && *next <= region[x_axis].high + samples.spacing;
  }

private:
  SpaceTimeFunction::Values values;
  Features named;
  std::vector<double> probes;
  double spacing;
};

} // namespace

std::vector<double> probe_places(const Domain &domain) {
  std::vector<double> places(static_cast<std::size_t>(std::min<std::int64_t>(16, 4 * domain.n_elements)));
  for (std::size_t i = 0; i < places.size(); ++i)
    places[i] =
        std::lerp(domain.left, domain.right, std::fmod(static_cast<double>(i + 1) * std::numbers::phi, 1.));
  return places;
}

std::shared_ptr<const FeatureFinder> sampled_features(SpaceTimeFunction::Values values, Features named,
                                                      const Domain &domain) {
  return std::make_shared<SampledFeatures>(std::move(values), std::move(named), domain);
}

} // namespace holistic
