#pragma once

#include "formulas/expression.h"
#include "formulas/interval.h"

#include <functional>

namespace holistic {

/// Without the parts that are constant, and the branches that are never taken, while each token's value lies
/// in its interval. A formula for hundreds of grains then costs no more than the nearest one.
Expression pruned(const Expression &formula, std::span<const Interval> values);

/// With the subformulas that end at the chosen tokens replaced by their values at one place and time.
Expression frozen(const Expression &formula, const Position &place, double t,
                  const std::function<bool(std::size_t token)> &is_chosen);

bool is_comparison(const Token &token);

} // namespace holistic
