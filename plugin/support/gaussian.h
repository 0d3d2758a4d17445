#pragma once

#include <array>
#include <cstdint>

namespace holistic {

/// The forcings draw from streams below this. The rest are free, as for the new noises of a weak model.
inline constexpr std::uint64_t first_free_stream = std::uint64_t{1} << 63;

/// Four standard Gaussians that depend on these numbers alone, and are independent for any others.
std::array<double, 4> gaussians(std::uint64_t seed, std::uint64_t stream, std::int64_t interval,
                                std::int64_t step);

/// An independent seed for a member of an ensemble and a term of a sum. Member 0's term 0 keeps `seed`.
std::uint64_t derived_seed(std::uint64_t seed, std::uint64_t member, std::uint64_t term);

} // namespace holistic
