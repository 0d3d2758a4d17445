#include "algebra/differences.h"

namespace holistic {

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

std::map<int, double> difference_weights(int order, Centre centre) {
  const bool averaged = (order % 2 == 1) == (centre == Centre::point);
  const int last = centre == Centre::point ? (order + 1) / 2 : order / 2;
  std::map<int, double> weights;
  double binomial = averaged ? 0.5 : 1;
  for (int i = 0; i <= order; ++i) {
    weights[last - i] += binomial;
    if (averaged)
      weights[last - i - 1] += binomial;
    binomial = -binomial * (order - i) / (i + 1);
  }
  return weights;
}

Polynomial in_differences(const Polynomial &polynomial, Centre centre) {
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
    for (const auto [variable, exponent] : is_new ? unknowns : Powers()) {
      Polynomial value;
      for (const double coefficient : in_differences(variable.offset, centre))
        value.push_back({{Powers(Variable::difference(static_cast<int>(value.size())))}, coefficient});
      for (int n = 0; n < exponent; ++n)
        expansion->second = expansion->second * value;
    }
    sum.add_product(term, expansion->second);
  }
  return sum.take();
}

} // namespace holistic
