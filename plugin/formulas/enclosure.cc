#include "formulas/enclosure.h"

#include "formulas/enclosure_rules.h"
#include "formulas/expression_syntax.h"

#include <boost/container/small_vector.hpp>

namespace holistic {

namespace {

Enclosure variable(Coordinate axis, Interval range) {
  Enclosure result{.value = range};
  result.varies[axis] = range.width() > 0;
  result.slope[axis] = Interval::point(result.varies[axis] ? 1 : 0);
  return result;
}

/// The mean value theorem undoes what plain interval arithmetic loses where a variable occurs twice. It knows
/// nothing of rounding, and so could hide a switch in a region of a few roundings.
void tighten(Enclosure &enclosure, std::span<const Enclosure> operands, double at_centre,
             const Region &region) {
  double reach = 1e-14 * enclosure.value.magnitude();
  bool repeats = false;
  for (const Coordinate axis : {x_axis, t_axis}) {
    reach += bounded_product(enclosure.slope[axis].magnitude(), 0.55 * region[axis].width());
    repeats |= operands.size() == 2 && operands[0].varies[axis] && operands[1].varies[axis] &&
               region[axis].width() > 1e-9 * region[axis].magnitude();
  }
  if (repeats && !enclosure.jumps && std::isfinite(reach) && enclosure.value.contains(at_centre))
    enclosure.value = {std::max(enclosure.value.low, at_centre - reach),
                       std::min(enclosure.value.high, at_centre + reach)};
}

} // namespace

Encloser::Encloser(Expression expression, const Region &whole)
    : formula(std::move(expression)), largest(formula.postfix().size()) {
  for (const Token &token : formula.postfix())
    rules.push_back(token.operation ? enclosure_rule(token.operation->name) : nullptr);
  std::vector<double> sizes;
  enclose(whole, &sizes);
  largest = std::move(sizes);
}

Enclosure Encloser::operator()(const Region &region) const {
  return enclose(region, nullptr);
}

Enclosure Encloser::enclose(const Region &region, std::vector<double> *sizes) const {
  boost::container::small_vector<Enclosure, 16> stack;
  boost::container::small_vector<double, 16> centres;
  for (std::size_t i = 0; const Token &token : formula.postfix()) {
    const EnclosureRule rule = rules[i];
    DecayingSize size{.largest = largest[i++]};
    if (token.operation) {
      const std::size_t first = stack.size() - token.arity();
      const std::span<const Enclosure> operands(&stack[first], token.arity());
      token.operation->apply(&centres[first], 1, 1);
      Enclosure result =
          std::ranges::all_of(operands,
                              [](const Enclosure &a) { return !a.varies[x_axis] && !a.varies[t_axis]; })
              ? Enclosure{.value = Interval::between(centres[first], centres[first])}
              : rule(operands, size);
      tighten(result, operands, centres[first], region);
      if (result.value.width() == 0)
        centres[first] = result.value.low;
      stack[first] = result;
      stack.resize(first + 1);
      centres.resize(first + 1);
    } else {
      const Coordinate axis = token.name.starts_with('x') ? x_axis : t_axis;
      stack.push_back(token.kind == Token::Kind::name ? variable(axis, region[axis])
                                                      : Enclosure{.value = Interval::point(token.value)});
      centres.push_back(stack.back().value.middle());
    }
    if (sizes)
      sizes->push_back(size.here);
  }
  return stack.back();
}

} // namespace holistic
