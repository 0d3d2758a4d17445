#include "series/algebra/differences.h"

namespace holistic {

namespace {

Polynomial substitute_unknowns(const Polynomial &polynomial, const std::function<Polynomial(int)> &value_at) {
  std::map<Powers, Polynomial> expansions;
  Sum sum;
  for (Term term : polynomial) {
    Powers unknowns;
    for (const auto [variable, exponent] : Powers(term.monomial.powers))
      if (variable.kind == Variable::Kind::state) {
        unknowns.multiply(variable, exponent);
        term.monomial.powers.multiply(variable, -exponent);
      }
    const auto [expansion, is_new] = expansions.try_emplace(unknowns, Polynomial{{{}, 1}});
    for (const auto [variable, exponent] : is_new ? unknowns : Powers())
      for (int n = 0; n < exponent; ++n)
        expansion->second = expansion->second * value_at(variable.offset);
    sum.add_product(term, expansion->second);
  }
  return sum.take();
}

} // namespace

// The interpolation formulas of Stirling (at a point) and Bessel (at a face), which end at a grid offset.
std::vector<double> in_differences(int offset, Centre centre) {
  const bool face = centre == Centre::face;
  const double x = face ? offset + 0.5 : offset;
  std::vector<double> coefficients;
  if (!face)
    coefficients.push_back(1);
  double root = face ? 0.5 : 1;
  for (double product = face ? 1 : x; product != 0; root += 1) {
    const auto order = static_cast<double>(coefficients.size());
    coefficients.push_back(product);
    coefficients.push_back(product * x / (order + 1));
    product *= (x * x - root * root) / ((order + 1) * (order + 2));
  }
  return coefficients;
}

Polynomial in_differences(const Polynomial &polynomial, Centre centre) {
  return substitute_unknowns(polynomial, [centre](int offset) {
    Polynomial value;
    for (const double coefficient : in_differences(offset, centre))
      value.push_back({{Powers(Variable::difference(static_cast<int>(value.size())))}, coefficient});
    return value;
  });
}

Polynomial in_mirrored_pairs(const Polynomial &polynomial, Centre centre) {
  return substitute_unknowns(polynomial, [centre](int offset) {
    const int right = std::max(offset, mirror_image(offset, centre));
    if (offset == mirror_image(offset, centre))
      return polynomial_of(Variable::state(offset));
    return Polynomial{{{Powers(Variable::mirrored(false, right))}, 0.5},
                      {{Powers(Variable::mirrored(true, right))}, offset == right ? 0.5 : -0.5}};
  });
}

} // namespace holistic
