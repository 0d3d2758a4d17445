#ifdef HOLISTIC_WITH_FFTW

#include "baselines/box_fourier.h"

#include "baselines/fourier.h"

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

BoxFourier::BoxFourier(const std::vector<Axis> &axes, const std::vector<GridPoint> &modes, FourierPlans plans)
    : box(elements_of(axes)), forward(nullptr, fftw_destroy_plan), backward(nullptr, fftw_destroy_plan) {
  Box half = box;
  half[0].size = box[0].size / 2 + 1;
  for (const GridPoint &mode : modes)
    places.push_back(half.offset_of({mode[0], wrap(mode[1], box[1].end()), wrap(mode[2], box[2].end())}));
  spectrum.resize(2 * half.size());

  std::vector<int> sizes;
  for (std::size_t axis = axes.size(); axis-- > 0;)
    sizes.push_back(static_cast<int>(box[axis].size));
  Block values(box);
  const auto rank = static_cast<int>(sizes.size());
  auto *pairs = reinterpret_cast<fftw_complex *>(spectrum.data());
  forward.reset(fftw_plan_dft_r2c(rank, sizes.data(), values.values().data(), pairs, fftw_flags(plans)));
  backward.reset(fftw_plan_dft_c2r(rank, sizes.data(), pairs, values.values().data(), fftw_flags(plans)));
}

void BoxFourier::to_values(std::span<const std::complex<double>> modes, Block &values) {
  std::ranges::fill(spectrum, 0.);
  for (std::size_t m = 0; m < modes.size(); ++m) {
    spectrum[2 * places[m]] = modes[m].real();
    spectrum[2 * places[m] + 1] = modes[m].imag();
  }
  values.reshape(box);
  fftw_execute_dft_c2r(backward.get(), reinterpret_cast<fftw_complex *>(spectrum.data()),
                       values.values().data());
}

void BoxFourier::to_modes(Block &values, std::span<std::complex<double>> modes) {
  fftw_execute_dft_r2c(forward.get(), values.values().data(),
                       reinterpret_cast<fftw_complex *>(spectrum.data()));
  const double scale = 1 / static_cast<double>(box.size());
  for (std::size_t m = 0; m < modes.size(); ++m)
    modes[m] = {scale * spectrum[2 * places[m]], scale * spectrum[2 * places[m] + 1]};
}

} // namespace holistic

#endif
