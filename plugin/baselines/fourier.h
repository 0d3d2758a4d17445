#pragma once

#include "baselines/factory.h"
#include "formulas/expression.h"
#include "grid/block.h"

#include <complex>
#include <memory>
#include <span>
#include <vector>

struct fftw_plan_s;

namespace holistic {

/// The waves that a periodic grid holds but for its shortest, in turns round each axis. Of two opposite ones,
/// that with a negative number along x is left out.
std::vector<GridPoint> modes_of(const std::vector<Axis> &axes);

/// Goes between some modes of a real field and its values on a periodic grid that holds them.
class FourierTransform {
public:
  FourierTransform(const std::vector<Axis> &axes, const std::vector<GridPoint> &modes,
                   FourierPlans plans = FourierPlans::estimated);

  const Box &points() const { return box; }
  void to_values(std::span<const std::complex<double>> modes, Block &values);
  void to_modes(Block &values, std::span<std::complex<double>> modes);

private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s *)>;

  Box box;
  /// The modes come in rows along x. These are the rows' places in the spectrum, and their length in doubles.
  std::vector<std::size_t> rows;
  std::size_t length;
  AlignedVector spectrum;
  Plan forward, backward;
};

} // namespace holistic
