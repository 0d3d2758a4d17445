#include "kernels/stencil.h"

#include <algorithm>

namespace holistic {

void add_term(StencilPolynomial &polynomial, std::vector<Operand> operands, Coefficient coefficient) {
  std::ranges::sort(operands);
  const auto [term, is_new] = polynomial.try_emplace(std::move(operands), coefficient);
  if (!is_new)
    term->second = {term->second.value + coefficient.value, term->second.literal && coefficient.literal};
}

Operand Stencil::add_temporary(StencilPolynomial polynomial, bool inverted) {
  temporaries.push_back({std::move(polynomial), inverted});
  return Operand::temporary(static_cast<int>(temporaries.size()) - 1);
}

// Reverse mode: each temporary, from the last to the first, passes its sensitivity on to its operands.
Stencil gradient(const Stencil &stencil, const std::vector<Operand> &variables) {
  std::map<Operand, StencilPolynomial> sensitivities;
  const auto pass_on = [&](const StencilPolynomial &polynomial, const std::vector<Operand> &weight,
                           double sign) {
    for (const auto &[operands, coefficient] : polynomial)
      for (auto operand = operands.begin(); operand != operands.end(); ++operand) {
        std::vector<Operand> others = weight;
        others.insert(others.end(), operands.begin(), operand);
        others.insert(others.end(), operand + 1, operands.end());
        add_term(sensitivities[*operand], others, {sign * coefficient.value, coefficient.literal});
      }
  };

  Stencil result{stencil.temporaries};
  pass_on(stencil.outputs.front(), {}, 1);
  for (std::size_t i = stencil.temporaries.size(); i-- > 0;) {
    const Operand self = Operand::temporary(static_cast<int>(i));
    const Operand sensitivity = result.add_temporary(sensitivities[self]);
    const auto &[polynomial, inverted] = stencil.temporaries[i];
    pass_on(polynomial, inverted ? std::vector{sensitivity, self, self} : std::vector{sensitivity},
            inverted ? -1 : 1);
  }
  for (const Operand variable : variables)
    result.outputs.push_back(sensitivities[variable]);
  return result;
}

} // namespace holistic
