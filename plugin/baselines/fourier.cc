#ifdef HOLISTIC_WITH_FFTW

#include "baselines/fourier.h"

#include <Eigen/Core>
#include <fftw3.h>

#include <algorithm>

namespace holistic {

std::vector<GridPoint> modes_of(const std::vector<Axis> &axes) {
  Box turns;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const std::int64_t most = (axes[axis].n_elements - 1) / 2;
    turns[axis] = between(axis == 0 ? 0 : -most, most + 1);
  }
  std::vector<GridPoint> modes;
  for_each_point(turns, [&](const GridPoint &mode) { modes.push_back(mode); });
  return modes;
}

FourierTransform::FourierTransform(const std::vector<Axis> &axes, const std::vector<GridPoint> &modes,
                                   FourierPlans plans)
    : box(elements_of(axes)), forward(nullptr, fftw_destroy_plan), backward(nullptr, fftw_destroy_plan) {
  Box half = box;
  half[0].size = box[0].size / 2 + 1;
  for (const GridPoint &mode : modes)
    if (mode[0] == 0)
      rows.push_back(2 * half.offset_of({0, wrap(mode[1], box[1].end()), wrap(mode[2], box[2].end())}));
  length = 2 * modes.size() / rows.size();
  spectrum.resize(2 * half.size());

  std::vector<int> sizes;
  for (std::size_t axis = axes.size(); axis-- > 0;)
    sizes.push_back(static_cast<int>(box[axis].size));
  Block values(box);
  const auto rank = static_cast<int>(sizes.size());
  auto *pairs = reinterpret_cast<fftw_complex *>(spectrum.data());
  const unsigned flags = plans == FourierPlans::measured ? FFTW_MEASURE : FFTW_ESTIMATE;
  forward.reset(fftw_plan_dft_r2c(rank, sizes.data(), values.values().data(), pairs, flags));
  backward.reset(fftw_plan_dft_c2r(rank, sizes.data(), pairs, values.values().data(), flags));
}

void FourierTransform::to_values(std::span<const std::complex<double>> modes, Block &values) {
  // The first row, which is all that a line has, need not be cleared.
  std::fill(spectrum.data() + length, spectrum.data() + spectrum.size(), 0.);
  for (std::size_t row = 0; row < rows.size(); ++row)
    std::copy_n(reinterpret_cast<const double *>(modes.data()) + row * length, length, &spectrum[rows[row]]);
  values.reshape(box);
  fftw_execute_dft_c2r(backward.get(), reinterpret_cast<fftw_complex *>(spectrum.data()),
                       values.values().data());
}

void FourierTransform::to_modes(Block &values, std::span<std::complex<double>> modes) {
  fftw_execute_dft_r2c(forward.get(), values.values().data(),
                       reinterpret_cast<fftw_complex *>(spectrum.data()));
  const double scale = 1 / static_cast<double>(box.size());
  for (std::size_t row = 0; row < rows.size(); ++row)
    Eigen::ArrayXd::Map(reinterpret_cast<double *>(modes.data()) + row * length, Eigen::Index(length)) =
        scale * Eigen::ArrayXd::Map(&spectrum[rows[row]], Eigen::Index(length));
}

} // namespace holistic

#endif
