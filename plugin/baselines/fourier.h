#pragma once

#include "baselines/factory.h"
#include "data/line/source.h"

#include <complex>

struct fftw_plan_s;

namespace holistic {

/// The coefficients c_k of a real field Σ c_k exp 2πik(x − left)/L, from k = 0 on.
using Modes = std::vector<std::complex<double>>;

unsigned fftw_flags(FourierPlans plans);

/// Goes between modes and the values on equally spaced points.
class FourierTransform {
public:
  explicit FourierTransform(std::size_t n_points, FourierPlans plans = FourierPlans::estimated);

  std::size_t n_points() const { return size; }
  /// `values` is 64-byte aligned. There are at most half as many modes as points, rounded up.
  void to_values(const Modes &modes, double *values);
  void to_modes(const double *values, Modes &modes);

private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s *)>;

  std::size_t size;
  AlignedVector spectrum;
  Plan forward, backward;
};

/// The lowest modes of a forcing on a periodic domain.
class FourierForcing {
public:
  FourierForcing(const Source &source, const Domain &domain, std::size_t n_modes);

  /// Adds the modes at time t.
  void add(double t, Modes &modes);

private:
  struct Harmonic {
    std::size_t mode;
    Wave wave;
  };

  bool take_harmonics(const Source &source, const Domain &domain);

  /// Periodic waves are modes already. Any other forcing is sampled finely and transformed.
  std::vector<Harmonic> harmonics;
  std::unique_ptr<ProjectedSource> sampler;
  std::optional<FourierTransform> transform;
  Fields samples;
  AlignedVector interleaved;
  /// Undoes the blur of the samples, if they have one.
  Modes sharpening;
  Modes latest;
  double latest_time = std::numeric_limits<double>::quiet_NaN();
};

} // namespace holistic
