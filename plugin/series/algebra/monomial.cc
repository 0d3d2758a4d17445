#include "series/algebra/monomial.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

void Powers::multiply(Variable variable, int exponent) {
  if (exponent == 0)
    return;
  Power *const last = slots.data() + count;
  Power *const place =
      std::find_if(slots.data(), last, [&](const Power &p) { return p.variable >= variable; });
  if (place == last || place->variable != variable) {
    if (count == std::ssize(slots))
      throw InputError("a term of the closure has more than 14 distinct factors; lower the closure's orders");
    std::copy_backward(place, last, last + 1);
    *place = {variable, narrow(exponent)};
    ++count;
  } else if (place->exponent + exponent != 0) {
    place->exponent = narrow(place->exponent + exponent);
  } else {
    *std::copy(place + 1, last, place) = {};
    --count;
  }
}

Monomial Monomial::times(Variable variable, int exponent) const {
  Monomial product = *this;
  product.powers.multiply(variable, exponent);
  return product;
}

Monomial Monomial::shifted(int distance) const {
  Monomial result{{}, signal, shape};
  for (auto [variable, exponent] : powers) {
    if (variable.kind == Variable::Kind::state || variable.kind == Variable::Kind::diffusivity)
      variable.offset = narrow(variable.offset + distance);
    result.powers.multiply(variable, exponent);
  }
  for (ForcingFactor &factor : result.signal.factors())
    factor.offset = narrow(factor.offset + distance);
  return result;
}

} // namespace holistic
