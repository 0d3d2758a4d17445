#ifdef HOLISTIC_WITH_FFTW

#include "baselines/fourier.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// Samples for each element. Only waves shorter than a third of an element can alias.
constexpr std::size_t n_point_samples = 4;

/// A narrow forcing is blurred by a Gaussian of this width in ξ before it is sampled, and sharpened again as
/// modes. Both the Gaussian's cut tails and its aliases are then below 1e-5.
constexpr double blur = 0.11;
constexpr std::size_t n_blurred_samples = 8;

Functional blurred_value_at(double position) {
  return {.weight =
              [position](double xi) {
                return std::exp(-std::pow((xi - position) / blur, 2) / 2) /
                       (blur * std::sqrt(2 * std::numbers::pi));
              },
          .wavenumber = 4 / blur};
}

fftw_complex *as_complex(AlignedVector &pairs) {
  return reinterpret_cast<fftw_complex *>(pairs.data());
}

} // namespace

unsigned fftw_flags(FourierPlans plans) {
  return plans == FourierPlans::measured ? FFTW_MEASURE : FFTW_ESTIMATE;
}

FourierTransform::FourierTransform(std::size_t n_points, FourierPlans plans)
    : size(n_points), spectrum(n_points + 2), forward(nullptr, fftw_destroy_plan),
      backward(nullptr, fftw_destroy_plan) {
  AlignedVector values(size);
  const fftw_iodim64 shape{static_cast<std::ptrdiff_t>(size), 1, 1};
  forward.reset(fftw_plan_guru64_dft_r2c(1, &shape, 0, nullptr, values.data(), as_complex(spectrum),
                                         fftw_flags(plans)));
  backward.reset(fftw_plan_guru64_dft_c2r(1, &shape, 0, nullptr, as_complex(spectrum), values.data(),
                                          fftw_flags(plans)));
}

void FourierTransform::to_values(const Modes &modes, double *values) {
  std::fill(std::copy_n(reinterpret_cast<const double *>(modes.data()), 2 * modes.size(), spectrum.begin()),
            spectrum.end(), 0.);
  fftw_execute_dft_c2r(backward.get(), as_complex(spectrum), values);
}

void FourierTransform::to_modes(const double *values, Modes &modes) {
  // FFTW's signature is not const, but this transform leaves its input alone.
  fftw_execute_dft_r2c(forward.get(), const_cast<double *>(values), as_complex(spectrum));
  const double scale = 1 / static_cast<double>(size);
  for (std::size_t k = 0; k < modes.size(); ++k)
    modes[k] = {scale * spectrum[2 * k], scale * spectrum[2 * k + 1]};
}

FourierForcing::FourierForcing(const Source &source, const Domain &domain, std::size_t n_modes)
    : latest(n_modes) {
  if (take_harmonics(source, domain))
    return;
  ProjectionRequest request{domain, {0, static_cast<std::size_t>(domain.n_elements)}, {}};
  const bool is_blurred = source.is_narrow(domain);
  const std::size_t oversampling = is_blurred ? n_blurred_samples : n_point_samples;
  const double first = is_blurred ? 0.5 / n_blurred_samples - 0.5 : 0;
  for (std::size_t q = 0; q < oversampling; ++q) {
    const double position = first + static_cast<double>(q) / static_cast<double>(oversampling);
    request.functionals.push_back(is_blurred ? blurred_value_at(position) : Functional::value_at(position));
  }
  for (std::size_t k = 0; is_blurred && k < n_modes; ++k) {
    const double angle =
        2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(domain.n_elements);
    sharpening.push_back(std::polar(std::exp(std::pow(angle * blur, 2) / 2), -angle * first));
  }
  sampler = source.project(request);
  samples = Fields(oversampling, request.window);
  interleaved.resize(oversampling * request.window.size);
  transform.emplace(interleaved.size());
}

bool FourierForcing::take_harmonics(const Source &source, const Domain &domain) {
  const auto waves = source.waves();
  if (!waves)
    return false;
  for (auto [amplitude, wavenumber, frequency, phase] : *waves) {
    const double mode = std::abs(wavenumber) * (domain.right - domain.left) / (2 * std::numbers::pi);
    if (std::abs(mode - std::round(mode)) > 1e-12 * mode)
      return false;
    const double sign = wavenumber < 0 ? -1 : 1;
    if (std::round(mode) < static_cast<double>(latest.size()))
      harmonics.push_back({static_cast<std::size_t>(std::round(mode)),
                           {sign * amplitude, sign * wavenumber, sign * frequency,
                            sign * (phase + wavenumber * domain.left)}});
  }
  return true;
}

void FourierForcing::add(double t, Modes &modes) {
  if (!transform) {
    for (const auto &[mode, wave] : harmonics) {
      const std::complex<double> turn = wave.amplitude * std::polar(1., wave.frequency * t + wave.phase);
      modes[mode] += mode == 0 ? turn.imag() : std::complex(turn.imag(), -turn.real()) / 2.;
    }
    return;
  }
  if (t != latest_time) {
    sampler->evaluate(t, samples);
    for (std::size_t i = 0; i < interleaved.size(); ++i)
      interleaved[i] = samples[i % samples.n_fields()][i / samples.n_fields()];
    transform->to_modes(interleaved.data(), latest);
    std::transform(sharpening.begin(), sharpening.end(), latest.begin(), latest.begin(), std::multiplies{});
    latest_time = t;
  }
  std::transform(modes.begin(), modes.end(), latest.begin(), modes.begin(), std::plus{});
}

} // namespace holistic

#endif
