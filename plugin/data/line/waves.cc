#include "data/line/sources.h"
#include "data/line/wave_bank.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

using Responses = std::vector<std::vector<std::complex<double>>>;

/// The phase by which a wave misses itself once round the domain.
double phase_gap(const Wave &wave, const Domain &domain) {
  return std::abs(std::remainder(wave.wavenumber * (domain.right - domain.left), 2 * std::numbers::pi));
}

/// The functional on ξ ≥ 0 (side 1) or ξ ≤ 0 (side −1).
Functional one_side(Functional functional, double side) {
  if (functional.weight)
    functional.weight = [weight = functional.weight, side](double xi) {
      return xi * side > 0 ? weight(xi) : 0;
    };
  std::erase_if(functional.points, [side](const auto &point) { return point.position * side < 0; });
  return functional;
}

/// A bank, corrected at the elements that straddle an end of the domain.
class ProjectedWaves final : public ProjectedSource {
public:
  ProjectedWaves(const ProjectionRequest &request, const std::vector<Wave> &waves)
      : domain(request.domain), window(request.window), end_values(request.functionals.size(), {0, 1}) {
    const auto bank_for = [&](Window points, const auto &response) {
      Responses responses;
      for (const Functional &functional : request.functionals) {
        auto &row = responses.emplace_back();
        for (const Wave &wave : waves)
          row.push_back(response(functional, wave.wavenumber * domain.spacing()));
      }
      return make_wave_bank(domain, points, waves, responses);
    };
    const auto right_side = [](const Functional &f, double kappa) {
      return fourier_symbol(one_side(f, 1), kappa);
    };
    const auto turn = [&](double kappa) {
      return std::polar(1., kappa * static_cast<double>(domain.n_elements));
    };
    const auto has_seam = [&](const Wave &wave) {
      return phase_gap(wave, domain) > 1e-14 * std::abs(wave.wavenumber) * (domain.right - domain.left);
    };

    interior = bank_for(window, fourier_symbol);
    if (!domain.periodic()) {
      left_end = bank_for({0, 1}, right_side);
      right_end = bank_for({0, 1}, [&](const Functional &f, double kappa) {
        return turn(kappa) * fourier_symbol(one_side(f, -1), kappa);
      });
    } else if (std::any_of(waves.begin(), waves.end(), has_seam))
      left_end = bank_for({0, 1}, [&](const Functional &f, double kappa) {
        return turn(kappa) * fourier_symbol(f, kappa) + (1. - turn(kappa)) * right_side(f, kappa);
      });
  }

  void evaluate(double t, Fields &amplitudes) override {
    interior->evaluate(t, amplitudes);
    const std::int64_t n = domain.n_elements;
    if (domain.periodic()) {
      for (std::int64_t point = window.first + wrap(-window.first, n); left_end && point < window.end();
           point += n)
        correct(*left_end, t, point, amplitudes);
      return;
    }
    correct(*left_end, t, 0, amplitudes);
    correct(*right_end, t, n, amplitudes);
    for (std::size_t f = 0; f < end_values.n_fields(); ++f) {
      std::fill(amplitudes[f], amplitudes.at(f, std::clamp<std::int64_t>(0, window.first, window.end())), 0.);
      std::fill(amplitudes.at(f, std::clamp(n + 1, window.first, window.end())),
                amplitudes.at(f, window.end()), 0.);
    }
  }

  bool evaluates_parts() const override { return !left_end; }

private:
  void correct(ProjectedSource &end, double t, std::int64_t point, Fields &amplitudes) {
    if (point < window.first || point >= window.end())
      return;
    end.evaluate(t, end_values);
    for (std::size_t f = 0; f < end_values.n_fields(); ++f)
      *amplitudes.at(f, point) = end_values[f][0];
  }

  Domain domain;
  Window window;
  Fields end_values;
  std::unique_ptr<ProjectedSource> interior, left_end, right_end;
};

class WaveSource final : public Source {
public:
  explicit WaveSource(std::vector<Wave> waves) : list(std::move(waves)) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    return std::make_unique<ProjectedWaves>(request, list);
  }

  std::vector<Variation> variations(const Domain & /*domain*/) const override {
    double fastest = 0;
    for (const Wave &wave : list)
      fastest = std::max(fastest, std::abs(wave.frequency));
    return {{.steady_rate = fastest}};
  }

  std::optional<std::vector<Wave>> waves() const override { return list; }

private:
  std::vector<Wave> list;
};

} // namespace

SourcePointer wave_source(std::vector<Wave> waves) {
  return std::make_shared<WaveSource>(std::move(waves));
}

} // namespace holistic
