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
    : Encloser(BoxRegion{whole[x_axis], {}, {}, whole[t_axis]}, std::move(expression)) {}

Encloser Encloser::on_box(Expression formula, const BoxRegion &whole) {
  return {whole, std::move(formula)};
}

Encloser::Encloser(const BoxRegion &whole, Expression expression)
    : formula(std::move(expression)), largest(formula.postfix().size()) {
  for (const Token &token : formula.postfix())
    rules.push_back(token.operation && token.operation->function ? enclosure_rule(token.operation->name)
                                                                 : nullptr);
  std::vector<double> sizes;
  const Region line{whole[0], whole[time_coordinate]};
  enclose(variables_along(0, whole), formula.depends_on(1) || formula.depends_on(2) ? nullptr : &line,
          &sizes);
  largest = std::move(sizes);
}

Encloser::Variables Encloser::variables_along(std::size_t axis, const BoxRegion &region) {
  const bool is_instant = region[time_coordinate].width() == 0;
  Variables variables;
  for (std::size_t other = 0; other < time_coordinate; ++other) {
    variables[other] = variable(other != axis && is_instant ? t_axis : x_axis, region[other]);
    if (other != axis)
      variables[other].slope[x_axis] = {};
    // Slopes along several axes must not cancel.
    if (other != axis && is_instant)
      variables[other].slope[t_axis].low = 0;
  }
  variables[time_coordinate] = variable(t_axis, region[time_coordinate]);
  return variables;
}

Enclosure Encloser::operator()(const Region &region) const {
  return enclose({variable(x_axis, region[x_axis]), {}, {}, variable(t_axis, region[t_axis])}, &region,
                 nullptr);
}

Enclosure Encloser::along(std::size_t axis, const BoxRegion &region) const {
  if (axis == 0 && !formula.depends_on(1) && !formula.depends_on(2))
    return (*this)({region[0], region[time_coordinate]});
  return enclose(variables_along(axis, region), nullptr, nullptr);
}

std::vector<Interval> Encloser::values_of_tokens(const BoxRegion &region) const {
  std::vector<Interval> values;
  enclose(variables_along(0, region), nullptr, nullptr, &values);
  return values;
}

Enclosure Encloser::on_segment(const Position &from, const Position &to, double t) const {
  boost::container::small_vector<Enclosure, 16> stack;
  boost::container::small_vector<double, 32> ends;
  for (std::size_t i = 0; const Token &token : formula.postfix()) {
    DecayingSize size{.largest = largest[i++]};
    if (!token.operation) {
      const std::size_t axis = token.coordinate().value_or(time_coordinate);
      const double fixed = token.kind == Token::Kind::name ? t : token.value;
      const double a = axis < time_coordinate ? from[axis] : fixed,
                   b = axis < time_coordinate ? to[axis] : fixed;
      stack.push_back({Interval::between(a, b), {Interval::point(b - a)}, {a != b}});
      ends.insert(ends.end(), {a, b});
      continue;
    }
    const std::size_t first = stack.size() - token.arity();
    token.operation->apply(&ends[2 * first], 2, 2);
    const double a = ends[2 * first], b = ends[2 * first + 1];
    Enclosure result = enclose_token(i - 1, {&stack[first], token.arity()}, a, size);
    if (const Interval slope = result.slope[x_axis]; !result.jumps && std::isfinite(a + b + slope.width())) {
      const double overshoot = std::min(std::max(slope.high, 0.), std::max(-slope.low, 0.));
      result.value = {std::max(result.value.low, std::min(a, b) - overshoot),
                      std::min(result.value.high, std::max(a, b) + overshoot)};
      result.value = hull(result.value, Interval::between(a, b));
    }
    stack[first] = result;
    stack.resize(first + 1);
    ends.resize(2 * first + 2);
  }
  return stack.back();
}

Enclosure Encloser::enclose_token(std::size_t index, std::span<const Enclosure> operands, double at_point,
                                  DecayingSize &size) const {
  if (std::ranges::all_of(operands,
                          [](const Enclosure &a) { return !a.varies[x_axis] && !a.varies[t_axis]; }))
    return {.value = Interval::between(at_point, at_point)};
  if (rules[index])
    return rules[index](operands, size);
  const Operation &operation = *formula.postfix()[index].operation;
  return operation.series ? enclose_series(*operation.series, operands.front())
                          : enclose_raster(*operation.raster, operands, at_point);
}

Enclosure Encloser::enclose(const Variables &variables, const Region *region, std::vector<double> *sizes,
                            std::vector<Interval> *values) const {
  boost::container::small_vector<Enclosure, 16> stack;
  boost::container::small_vector<double, 16> centres;
  for (std::size_t i = 0; const Token &token : formula.postfix()) {
    DecayingSize size{.largest = largest[i++]};
    if (token.operation) {
      const std::size_t first = stack.size() - token.arity();
      const std::span<const Enclosure> operands(&stack[first], token.arity());
      token.operation->apply(&centres[first], 1, 1);
      Enclosure result = enclose_token(i - 1, operands, centres[first], size);
      if (region)
        tighten(result, operands, centres[first], *region);
      if (result.value.width() == 0)
        centres[first] = result.value.low;
      stack[first] = result;
      stack.resize(first + 1);
      centres.resize(first + 1);
    } else {
      stack.push_back(token.kind == Token::Kind::name ? variables[*token.coordinate()]
                                                      : Enclosure{.value = Interval::point(token.value)});
      centres.push_back(stack.back().value.middle());
    }
    if (sizes)
      sizes->push_back(size.here);
    if (values)
      values->push_back(stack.back().value);
  }
  return stack.back();
}

} // namespace holistic
