#pragma once

#include "formulas/expression.h"

#include <optional>

namespace holistic {

/// The plane wave a sin(k·x + ωt + phase).
struct PlaneWave {
  double amplitude = 1;
  Position wavevector{};
  double frequency = 0;
  double phase = 0;
};

/// The expression as travelling waves, if it is a polynomial in sines and cosines of linear arguments.
std::optional<std::vector<PlaneWave>> as_plane_waves(const Expression &expression);

/// The terms of its outermost sum.
std::vector<Expression> summands(const Expression &expression);

/// The product f(x) g(t).
struct SeparatedTerm {
  Expression space;
  Expression time;
};

/// The expression as a sum of at most `max_terms` products, if its form shows it to be one.
std::optional<std::vector<SeparatedTerm>> separate(const Expression &expression, std::size_t max_terms);

} // namespace holistic
