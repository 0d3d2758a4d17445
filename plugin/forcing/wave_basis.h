#pragma once

#include "formulas/expression.h"
#include "grid/block.h"

#include <complex>
#include <map>

namespace holistic {

/// The library's product mends infinities, and is several times slower.
inline std::complex<double> times(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Sums plane waves with given wavevectors on blocks, from tables of their factors along each axis.
class WaveBasis {
public:
  explicit WaveBasis(std::vector<Position> wavevectors = {}) : wavevectors(std::move(wavevectors)) {}

  /// Sets the values to Re Σ c exp(ik·x). A value does not depend on the block, which may wrap round.
  void sum(std::span<const std::complex<double>> coefficients, const SamplePoints &points, Block &values);

private:
  /// For each of y and z, exp(iky) at each point and for each wave.
  using Phasors = std::array<std::vector<std::complex<double>>, max_dimension>;

  const Phasors &phasors_at(const SamplePoints &points);
  void sum_within(std::span<const std::complex<double>> coefficients, const SamplePoints &points,
                  Block &values);

  std::vector<Position> wavevectors;
  /// For each wave, the cosines and then the sines along a stretch of x.
  AlignedVector table;
  std::vector<std::ptrdiff_t> offsets;
  std::map<std::array<std::vector<double>, max_dimension>, Phasors> phasors;
  std::vector<std::complex<double>> along_x;
  std::vector<double> weights;
  Block scratch;
};

} // namespace holistic
