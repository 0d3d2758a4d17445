#include "grid/remainder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

namespace holistic {

namespace {

void append_leading_bytes(float value, std::size_t count, std::vector<std::uint8_t> &bytes) {
  const std::uint32_t rounded = std::bit_cast<std::uint32_t>(value) + (1U << 8 * (4 - count)) / 2;
  for (std::size_t i = 4 - count; i < 4; ++i)
    bytes.push_back(static_cast<std::uint8_t>(rounded >> 8 * i));
}

float from_leading_bytes(std::span<const std::uint8_t> bytes) {
  std::uint32_t bits = 0;
  for (const std::uint32_t byte : bytes)
    bits = bits >> 8 | byte << 24;
  return std::bit_cast<float>(bits);
}

} // namespace

// A power of two as the unit leaves the digits the same however the points are split into patches.
void Remainder::append(const Fields &amplitudes, Window points) {
  double largest = 0;
  for (std::size_t m = 0; m < n_amplitudes; ++m)
    for (const double value : std::span(amplitudes.at(m, points.first), points.size))
      largest = std::max(largest, std::abs(value));
  if (largest == 0)
    return;
  Patch &patch =
      patches.emplace_back(Patch{points, std::ldexp(1., std::max(std::ilogb(largest) - 120, -1000)), {}});
  patch.bytes.reserve(bytes_of_value * n_amplitudes * points.size);
  for (std::size_t m = 0; m < n_amplitudes; ++m)
    for (const double value : std::span(amplitudes.at(m, points.first), points.size))
      append_leading_bytes(static_cast<float>(value / patch.unit), bytes_of_value, patch.bytes);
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
            patch->unit * from_leading_bytes(std::span(patch->bytes)
                                                 .subspan(bytes_of_value * (m * patch->window.size +
                                                                            patch->window.offset_of(point)),
                                                          bytes_of_value));
}

} // namespace holistic
