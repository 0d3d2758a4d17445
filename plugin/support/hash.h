#pragma once

#include <bit>
#include <cstdint>
#include <span>

namespace holistic {

/// Steele, Lea and Flood's SplitMix step, on a hash and one more word.
inline std::uint64_t mixed(std::uint64_t hash, std::uint64_t word) {
  hash = (std::rotl(hash, 23) ^ word) + 0x9e3779b97f4a7c15;
  hash = (hash ^ (hash >> 30)) * 0xbf58476d1ce4e5b9;
  hash = (hash ^ (hash >> 27)) * 0x94d049bb133111eb;
  return hash ^ (hash >> 31);
}

/// A number in [−½, ½) that looks random, for a probe that must not depend on the ranks.
inline double scattered(std::uint64_t seed) {
  return static_cast<double>(mixed(0, seed) >> 11) * 0x1p-53 - 0.5;
}

/// Zero counts alike with either sign.
inline std::uint64_t bits_of(double value) {
  return std::bit_cast<std::uint64_t>(value + 0.);
}

inline std::uint64_t mixed(std::uint64_t hash, std::span<const int> indices) {
  for (const int index : indices)
    hash = mixed(hash, static_cast<std::uint64_t>(index));
  return hash;
}

} // namespace holistic
