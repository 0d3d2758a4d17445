#ifdef HOLISTIC_WITH_FFTW

#include "operators/baselines/fourier.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// Samples for each element. Only waves shorter than a third of an element can alias.
constexpr std::size_t oversampling = 4;

fftw_complex *as_complex(AlignedVector &pairs) {
  return reinterpret_cast<fftw_complex *>(pairs.data());
}

} // namespace

FourierTransform::FourierTransform(std::size_t n_points)
    : size(n_points), spectrum(n_points + 2), forward(nullptr, fftw_destroy_plan),
      backward(nullptr, fftw_destroy_plan) {
  AlignedVector values(size);
  const fftw_iodim64 shape{static_cast<std::ptrdiff_t>(size), 1, 1};
  forward.reset(
      fftw_plan_guru64_dft_r2c(1, &shape, 0, nullptr, values.data(), as_complex(spectrum), FFTW_ESTIMATE));
  backward.reset(
      fftw_plan_guru64_dft_c2r(1, &shape, 0, nullptr, as_complex(spectrum), values.data(), FFTW_ESTIMATE));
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
  for (std::size_t q = 0; q < oversampling; ++q)
    request.functionals.push_back(Functional::value_at(static_cast<double>(q) / oversampling));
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
      interleaved[i] = samples[i % oversampling][i / oversampling];
    transform->to_modes(interleaved.data(), latest);
    latest_time = t;
  }
  std::transform(modes.begin(), modes.end(), latest.begin(), modes.begin(), std::plus{});
}

} // namespace holistic

#endif
