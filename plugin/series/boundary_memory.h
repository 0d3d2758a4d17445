#pragma once

#include "data/line/source.h"

#include <array>

namespace holistic {

/// What a closure reads of one boundary: the datum B, and stand-ins for its derivatives in time.
///
/// The closure's terms in dⁿB/dtⁿ are the Taylor series of a response whose slowest mode decays at the rate
/// β = π²/τ, for the time unit τ. That series diverges at a jump. So s = d/dt is written in σ = s/(1 + s/β),
///
///     sⁿ = Σ C(k − 1, n − 1) σᵏ/βᵏ⁻ⁿ,  for n ≤ k ≤ order,
///
/// and σB = β(B − β Z B) needs only the memory Z B = exp(−βt) ⋆ B. That is as accurate for smooth data, and
/// it is causal and bounded for any.
class BoundaryMemory {
public:
  /// The datum is multiplied by `unit`. Before `start` it counts as its Taylor polynomial there if it is
  /// smooth, and otherwise as constant.
  BoundaryMemory(std::function<double(double)> data, double unit, double time_unit, int order, double start);

  /// τⁿ dⁿB/dtⁿ from n = 0 on, as a padded array, which is valid until the next call.
  const double *at(double t);
  /// As Schedule::just_before().
  double just_before(double t) { return schedule.just_before(t, time_unit); }

private:
  struct Entry {
    double time = std::numeric_limits<double>::quiet_NaN();
    std::array<double, 3 * simd_padding> values{};
  };

  std::vector<double> taylor_polynomial();
  void fill_derivatives(double t, Entry &entry);

  std::function<double(double)> data;
  double unit;
  double time_unit;
  std::size_t order;
  double start;
  std::vector<Variation> variations;
  Schedule schedule;
  /// The datum less its value at the start, and that convolved up to `order` times. Made when first needed.
  std::unique_ptr<ProjectedSource> memories;
  Fields links;
  /// The times of a Runge–Kutta step, which each block of the grid asks for in turn.
  std::array<Entry, 3> recent;
  std::size_t n_entries_made = 0;
};

} // namespace holistic
