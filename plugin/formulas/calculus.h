#pragma once

#include "formulas/formula.h"

namespace holistic {

// Derivatives of formulas. They hold between a formula's jumps, and know nothing of the jumps themselves.

Formula partial(const Formula &formula, const Symbol &symbol);

/// The derivative along an axis, by the chain rule.
Formula derivative(const Formula &formula, std::size_t axis);

/// Whether it may jump along that axis.
bool may_jump(const Formula &formula, std::size_t axis);

/// Its degree as a polynomial in the fields and their derivatives, if it is one.
std::optional<int> degree(const Formula &formula);

/// The number c, if the formula is c times one field or derivative.
std::optional<double> linear_coefficient(const Formula &formula);

/// The summands that hold no field, and the others.
std::array<Formula, 2> given_and_rest(const Formula &formula);

} // namespace holistic
