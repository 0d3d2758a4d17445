#pragma once

#include <array>
#include <string_view>

/// The words of a closure file, each list in the order of its enumeration.
namespace holistic::vocabulary {

inline constexpr std::string_view format = "holistic-closure";
inline constexpr std::array<std::string_view, 2> forms{"grid-value", "finite-volume"};
inline constexpr std::array<std::string_view, 2> projections{"whole-element", "half-element"};
inline constexpr std::array<std::string_view, 4> quadratic_models{"strong", "weak", "drift", "unit-drift"};
inline constexpr std::array<std::string_view, 2> boundary_kinds{"value", "gradient"};
inline constexpr std::array<std::string_view, 2> sides{"left", "right"};

} // namespace holistic::vocabulary
