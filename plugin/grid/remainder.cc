#include "grid/remainder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

namespace holistic {

// A power of two as the unit leaves the digits the same however the points are split into patches.
namespace {

Remainder::Short shortened(double value) {
  const std::uint32_t rounded = std::bit_cast<std::uint32_t>(static_cast<float>(value)) + 0x80;
  return {static_cast<std::uint8_t>(rounded >> 8), static_cast<std::uint8_t>(rounded >> 16),
          static_cast<std::uint8_t>(rounded >> 24)};
}

float lengthened(Remainder::Short bytes) {
  return std::bit_cast<float>(std::uint32_t{bytes[0]} << 8 | std::uint32_t{bytes[1]} << 16 |
                              std::uint32_t{bytes[2]} << 24);
}

} // namespace

void Remainder::append(const Fields &amplitudes, Window points) {
  double largest = 0;
  for (std::size_t m = 0; m < n_amplitudes; ++m)
    for (const double value : std::span(amplitudes.at(m, points.first), points.size))
      largest = std::max(largest, std::abs(value));
  if (largest == 0)
    return;
  Patch &patch =
      patches.emplace_back(Patch{points, std::ldexp(1., std::max(std::ilogb(largest) - 120, -1000)), {}});
  patch.values.reserve(n_amplitudes * points.size);
  for (std::size_t m = 0; m < n_amplitudes; ++m)
    for (const double value : std::span(amplitudes.at(m, points.first), points.size))
      patch.values.push_back(shortened(value / patch.unit));
}

void Remainder::copy_to(Fields &to) const {
  const Window wanted = to.window();
  auto patch = std::ranges::partition_point(
      patches, [&](const Patch &one) { return one.window.end() <= wanted.first; });
  for (; patch != patches.end() && patch->window.first < wanted.end(); ++patch)
    for (std::size_t m = 0; m < n_amplitudes; ++m)
      for (std::int64_t point = std::max(wanted.first, patch->window.first);
           point < std::min(wanted.end(), patch->window.end()); ++point)
        *to.at(m, point) =
            patch->unit * lengthened(patch->values[m * patch->window.size + patch->window.offset_of(point)]);
}

} // namespace holistic
