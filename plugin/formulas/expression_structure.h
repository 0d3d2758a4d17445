#pragma once

#include "formulas/expression.h"

#include <holistic/wave.h>

#include <optional>

namespace holistic {

/// The expression as travelling waves, if it is a polynomial in sines and cosines of linear arguments.
std::optional<std::vector<Wave>> as_waves(const Expression &expression);

/// The product f(x) g(t).
struct SeparatedTerm {
  Expression space;
  Expression time;
};

/// The expression as a sum of at most `max_terms` products, if its form shows it to be one.
std::optional<std::vector<SeparatedTerm>> separate(const Expression &expression, std::size_t max_terms);

} // namespace holistic
