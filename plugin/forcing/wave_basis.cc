#include "forcing/wave_basis.h"

#include "kernels/line_sums.h"

#include <cmath>

namespace holistic {
namespace {

/// Stretches start at multiples of this, so that the rounding is the same for every block.
constexpr std::int64_t stretch = 64;

} // namespace

const WaveBasis::Phasors &WaveBasis::phasors_at(const SamplePoints &points) {
  if (table.empty()) {
    table.resize(2 * stretch * wavevectors.size() + simd_padding);
    for (std::size_t row = 0; row < 2 * wavevectors.size(); ++row) {
      offsets.push_back(static_cast<std::ptrdiff_t>(row) * stretch);
      for (std::size_t i = 0; i < stretch; ++i) {
        const double angle = wavevectors[row / 2][0] * points.axes[0].spacing() * static_cast<double>(i);
        table[row * stretch + i] = row % 2 == 0 ? std::cos(angle) : -std::sin(angle);
      }
    }
    along_x.resize(wavevectors.size());
    weights.resize(offsets.size());
  }
  const auto [entry, is_new] = phasors.try_emplace(points.fractions);
  for (std::size_t axis = 1; is_new && axis < max_dimension; ++axis)
    for (std::int64_t element = 0; element <= (axis < points.axes.size() ? points.axes[axis].n_elements : 0);
         ++element)
      for (std::size_t phase = 0; phase < points.fractions[axis].size(); ++phase)
        for (const Position &k : wavevectors)
          entry->second[axis].push_back(std::polar(1., k[axis] * points.position(axis, element, phase)));
  return entry->second;
}

void WaveBasis::sum(std::span<const std::complex<double>> coefficients, const SamplePoints &points,
                    Block &values) {
  assert(coefficients.size() == wavevectors.size());
  const auto fill = [&](Block &piece) { sum_within(coefficients, points, piece); };
  fill_periodically(points.axes, values, scratch, std::ref(fill));
}

void WaveBasis::sum_within(std::span<const std::complex<double>> coefficients, const SamplePoints &points,
                           Block &values) {
  const Phasors &across = phasors_at(points);
  const Phases &phases = values.phases();
  const std::size_t n_waves = wavevectors.size();
  static const auto add_up = HOLISTIC_DISPATCH(active_isa(), sum_lines);
  const Window all = values.elements()[0];
  for (std::int64_t start = all.first / stretch * stretch; start < all.end(); start += stretch)
    for (std::size_t x_phase = 0; x_phase < phases[0]; ++x_phase) {
      for (std::size_t w = 0; w < n_waves; ++w)
        along_x[w] =
            times(coefficients[w], std::polar(1., wavevectors[w][0] * points.position(0, start, x_phase)));
      Box part = values.elements();
      part[0] = overlap(all, {start, stretch});
      for_each_line(part, {1, phases[1], phases[2]}, [&](const GridPoint &first, const Phases &phase) {
        const auto row = [&](std::size_t axis) {
          return across[axis].data() +
                 (static_cast<std::size_t>(first[axis]) * phases[axis] + phase[axis]) * n_waves;
        };
        const std::complex<double> *y = row(1), *z = row(2);
        for (std::size_t w = 0; w < n_waves; ++w) {
          const std::complex<double> weight = times(times(along_x[w], y[w]), z[w]);
          weights[2 * w] = weight.real();
          weights[2 * w + 1] = weight.imag();
        }
        add_up({weights.data(), offsets.data(), offsets.size(), 1, false, table.data() + (first[0] - start),
                values.at(first, {x_phase, phase[1], phase[2]}), part[0].size});
      });
    }
}

} // namespace holistic
