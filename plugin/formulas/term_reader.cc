#include "formulas/term_reader.h"

#include "formulas/calculus.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace holistic {
namespace {

constexpr int max_order = 4;
/// Formulas are walked by recursion.
constexpr std::size_t max_depth = 600;

/// A scalar has one component. So has a vector in one dimension, where the two are the same.
using Value = std::vector<TermSum>;

bool is_uniform(const TermSum &sum) {
  return sum.whole.is_given() && !sum.whole.depends_on_position() && !sum.across_jump;
}

TermSum lone(const Formula &formula, TextRange range) {
  return {{{{}, formula, range}}, formula};
}

class TermReader {
public:
  TermReader(std::string_view text, const Vocabulary &names, bool keeps_factors)
      : text(text), names(names), dimension(names.is_periodic.size()), keeps_factors(keeps_factors) {}

  Value operator()(const Token &token, std::span<Value> operands) const {
    Value value =
        token.operation ? operate(token, operands)
        : token.differentiates()
            ? differentiate(token, operands)
            : Value{lone(token.kind == Token::Kind::name ? Formula(symbol(token)) : Formula(token.value),
                         token.range)};
    if (value.front().whole.depth() > max_depth)
      refuse(text, token.range,
             "this is too long for an equation; a long sum in x and t belongs in the forcing");
    return value;
  }

  TermSum divergence(const Value &vector, TextRange range) const {
    if (vector.size() != dimension)
      refuse(text, range,
             "this takes a vector, as in div(k*grad(u)); write other fluxes as in (u^2)_x + (u*v)_y");
    TermSum sum;
    for (std::size_t axis = 0; axis < dimension; ++axis)
      sum = added(std::move(sum), derivative_of(vector[axis], axis, range));
    return sum;
  }

  /// Applies a linear map to each term.
  template <typename Map>
  static TermSum mapped(TermSum sum, const Map &map) {
    for (RateTerm &term : sum.terms)
      term.value = map(term.value);
    sum.whole = map(sum.whole);
    return sum;
  }

  static TermSum negated(TermSum sum) {
    return mapped(std::move(sum), [](const Formula &value) { return -1 * value; });
  }

  const TermSum &scalar(const Value &value, TextRange range) const {
    if (value.size() != 1)
      refuse(text, range, "a vector cannot stand here; use it in div(...) or dot(...)");
    return value.front();
  }

private:
  Symbol symbol(const Token &token) const {
    const std::string &name = token.name;
    const auto field_named = [&](const std::string &word) {
      return static_cast<std::size_t>(std::ranges::find(names.fields, word) - names.fields.begin());
    };
    if (field_named(name) < names.fields.size())
      return Symbol::field(field_named(name));
    if (const auto coordinate = token.coordinate())
      return Symbol::coordinate(*coordinate == time_coordinate ? time_coordinate
                                                               : axis_named(name[0], token.range));
    const std::size_t bar = std::min(name.rfind('_'), name.size());
    Symbol derivative = Symbol::field(field_named(name.substr(0, bar)));
    if (derivative.index < names.fields.size() && name.substr(bar).starts_with("_t"))
      refuse(text, token.range, fmt::format("give only the right side of {}_t = ...", name.substr(0, bar)));
    if (derivative.index == names.fields.size() || bar + 1 == name.size() ||
        name.find_first_not_of("xyz", bar + 1) != std::string::npos)
      refuse(text, token.range,
             fmt::format(
                 "'{}' is neither a field ({}) or its derivative, nor one of the constants or definitions",
                 name, fmt::join(names.fields, ", ")));
    for (const char letter : name.substr(bar + 1))
      ++derivative.orders[axis_named(letter, token.range)];
    require_order(total(derivative.orders), token.range);
    return derivative;
  }

  std::size_t axis_named(char letter, TextRange range) const {
    const std::size_t axis = coordinate_names.find(letter);
    if (axis >= dimension)
      refuse(text, range, fmt::format("the domain has no axis {0}; give one, as in `{0}: [0, 1]`", letter));
    return axis;
  }

  void require_order(int order, TextRange range) const {
    if (order > max_order)
      refuse(text, range, "derivatives higher than the fourth cannot be solved");
  }

  static TermSum added(TermSum a, const TermSum &b) {
    a.terms.insert(a.terms.end(), b.terms.begin(), b.terms.end());
    a.whole = a.whole + b.whole;
    a.across_jump = a.across_jump ? a.across_jump : b.across_jump;
    return a;
  }

  TermSum derivative_of(TermSum sum, std::size_t axis, TextRange range) const {
    if (std::ranges::any_of(sum.terms, [](const RateTerm &term) { return term.factor.number() != 1.; }))
      sum = lone(pointwise(sum), range);
    for (RateTerm &term : sum.terms) {
      ++term.orders[axis];
      term.range = range;
      require_order(term.order(), range);
    }
    if (may_jump(sum.whole, axis))
      sum.across_jump = range;
    sum.whole = derivative(sum.whole, axis);
    return sum;
  }

  Value differentiate(const Token &token, std::span<const Value> operands) const {
    if (token.name == "div")
      return {divergence(operands[0], token.range)};
    if (token.name == "dot")
      return {dot(operands[0], operands[1], token.range)};
    const TermSum &operand = scalar(operands[0], token.range);
    if (token.kind == Token::Kind::derivative)
      return {derivative_of(operand, axis_named(token.name[0], token.range), token.range)};
    Value gradient;
    for (std::size_t axis = 0; axis < dimension; ++axis)
      gradient.push_back(derivative_of(operand, axis, token.range));
    return token.name == "grad" ? gradient : Value{divergence(gradient, token.range)};
  }

  TermSum dot(const Value &a, const Value &b, TextRange range) const {
    if (a.size() != dimension || b.size() != dimension)
      refuse(text, range, "dot takes two vectors, as in dot(grad(u), grad(v))");
    Formula sum;
    for (std::size_t axis = 0; axis < dimension; ++axis)
      sum = sum + pointwise(a[axis]) * pointwise(b[axis]);
    return lone(sum, range);
  }

  Value operate(const Token &token, std::span<Value> operands) const {
    Value &first = operands.front(), &last = operands.back();
    const bool adds = token.is("+") || token.is("-");
    if (adds && first.size() != last.size())
      refuse(text, token.range, "a vector and a scalar cannot be added");
    const bool scales =
        (token.is("*") && (first.size() == 1 || last.size() == 1)) || (token.is("/") && last.size() == 1);
    Value result;
    for (std::size_t i = 0; i < std::max(first.size(), last.size()); ++i)
      if (adds)
        result.push_back(added(std::move(first[i]), token.is("+") ? last[i] : negated(last[i])));
      else if (token.is("~"))
        result.push_back(negated(first[i]));
      else if (scales)
        result.push_back(product(token, first[i % first.size()], last[i % last.size()]));
      else {
        std::vector<Formula> arguments;
        for (const Value &operand : operands)
          arguments.push_back(pointwise(scalar(operand, token.range)));
        result.push_back(lone({token.operation->name, arguments}, token.range));
      }
    return result;
  }

  // A factor that is the same everywhere passes through derivatives, so fluxes stay fluxes.
  TermSum product(const Token &token, const TermSum &a, const TermSum &b) const {
    const std::string_view sign = token.operation->name;
    if (is_uniform(b))
      return mapped(a, [&](const Formula &value) { return Formula(sign, {value, b.whole}); });
    if (is_uniform(a) && token.is("*"))
      return mapped(b, [&](const Formula &value) { return a.whole * value; });
    if (is_factor_of(b, a))
      return with_factor(a, sign, b.whole);
    if (is_factor_of(a, b) && token.is("*"))
      return with_factor(b, sign, a.whole);
    return lone({sign, {pointwise(a), pointwise(b)}}, token.range);
  }

  bool is_factor_of(const TermSum &factor, const TermSum &other) const {
    return keeps_factors && factor.whole.is_given() && !factor.whole.depends_on_time() &&
           !factor.across_jump && other.whole.order() > 0;
  }

  static TermSum with_factor(TermSum sum, std::string_view sign, const Formula &factor) {
    for (RateTerm &term : sum.terms)
      term.factor = {sign, {term.factor, factor}};
    sum.whole = {sign, {sum.whole, factor}};
    return sum;
  }

  const Formula &pointwise(const TermSum &sum) const {
    if (sum.across_jump)
      refuse(text, *sum.across_jump,
             "this is the derivative of something that jumps, so it must be a term of its own, with at most "
             "a constant factor");
    return sum.whole;
  }

  std::string_view text;
  const Vocabulary &names;
  std::size_t dimension;
  bool keeps_factors;
};

} // namespace

TermSum read_terms(std::string_view text, const Vocabulary &names, bool is_flux, bool keeps_factors) {
  const TermReader reader(text, names, keeps_factors);
  const auto value = fold_postfix<Value>(parse_formula(text, names.constants, names.definitions), reader);
  const TextRange all{0, text.size()};
  return is_flux ? TermReader::negated(reader.divergence(value, all)) : reader.scalar(value, all);
}

} // namespace holistic
