#pragma once

#include <cstddef>

namespace holistic {

/// The instruction sets for which every `*.simd.cc` file is compiled, from slowest to fastest.
enum class Isa { scalar, baseline, avx2, avx512 };

/// Vectorised loops run in whole vectors, so that a value never depends on its place in an array and hence
/// on the ranks. They may read and write fewer than this many doubles past the end.
inline constexpr std::size_t simd_padding = 8;

const char *name(Isa isa);
bool is_supported(Isa isa);
/// The fastest that this processor has, unless the environment variable HOLISTIC_ISA names a slower one.
Isa active_isa();

template <typename Function>
Function select_for(Isa isa, Function scalar, Function baseline, Function avx2, Function avx512) {
  return isa == Isa::avx512 ? avx512 : isa == Isa::avx2 ? avx2 : isa == Isa::baseline ? baseline : scalar;
}

} // namespace holistic

/// The build for `isa` of `template <Isa> function`, which a `*.simd.cc` file specialises for simd::isa.
// NOLINTBEGIN(bugprone-macro-parentheses): a template's name cannot stand in parentheses.
#define HOLISTIC_DISPATCH(isa, function)                                                                     \
  ::holistic::select_for(isa, &function<::holistic::Isa::scalar>, &function<::holistic::Isa::baseline>,      \
                         &function<::holistic::Isa::avx2>, &function<::holistic::Isa::avx512>)
// NOLINTEND(bugprone-macro-parentheses)
