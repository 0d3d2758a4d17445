#include "series/closure/term_check.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

TermCheck::TermCheck(const Specification &specification, bool is_field, std::optional<std::size_t> side,
                     int site)
    : specification(specification), is_field(is_field), is_edge(side.has_value()) {
  const int n_cells = specification.form == Form::finite_volume ? 1 : 0;
  n_amplitudes = static_cast<int>(element_modes(specification).size()) + n_cells;
  least_offset = side == 0 ? -site : -specification.width();
  greatest_offset = (side == 1 ? site : specification.width()) - n_cells;
}

bool TermCheck::allows(Power power) const {
  const auto [kind, index, offset] = power.variable;
  const bool reaches = least_offset <= offset && offset <= greatest_offset;
  if (index < 0 || (power.exponent < 0 && (kind != Variable::Kind::diffusivity || index > 0)))
    return false;
  switch (kind) {
  case Variable::Kind::parameter:
    return index < std::ssize(specification.terms);
  case Variable::Kind::state:
    return reaches;
  case Variable::Kind::diffusivity:
    return index <= specification.diffusivity_degree &&
           std::abs(offset) <= specification.width() - (specification.form == Form::finite_volume ? 1 : 0);
  default:
    return is_edge && index <= specification.width();
  }
}

bool TermCheck::allows(Convolution convolution) const {
  constexpr int max_depth = 40;
  return convolution.wavenumber <= specification.highest_mode && convolution.depth <= max_depth;
}

void TermCheck::operator()(Order order, const Term &term) const {
  const auto &[powers, signal, shape] = term.monomial;
  const auto exists = [&](const ForcingFactor &factor) {
    return 0 <= factor.mode && factor.mode < n_amplitudes &&
           std::abs(factor.offset) <= specification.width() && allows(factor.convolution);
  };
  if (!specification.orders.contains(order) || signal.n_factors != order.forcing)
    throw InputError(
        "the term's order is not one that derived_for lists, or not that of its forcing factors");
  if (!std::isfinite(term.coefficient))
    throw InputError("the coefficient is not finite");
  if (!std::ranges::all_of(powers, [&](Power power) { return allows(power); }) ||
      !std::ranges::all_of(signal.factors(), exists) || !allows(signal.outer))
    throw InputError("a factor is beyond the width, modes or terms that derived_for lists");
  if (!is_field && (shape != Shape() || signal.is_memory()))
    throw InputError(
        "a term of the evolution can have no shape, and needs a forcing factor without convolution");
}

} // namespace holistic
