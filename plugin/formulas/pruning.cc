#include "formulas/pruning.h"

namespace holistic {

namespace {

struct Branch {
  Postfix tokens{};
  Interval value{};

  bool is(double number) const { return value == Interval::point(number); }
  /// Whether it is only ever 0 or 1.
  bool is_test() const {
    return is_comparison(tokens.back()) || tokens.back().is("&&") || tokens.back().is("||");
  }
};

Postfix joined(std::span<Branch> operands, const Token &token) {
  Postfix tokens = operands.empty() ? Postfix() : std::move(operands.front().tokens);
  for (std::size_t i = 1; i < operands.size(); ++i)
    std::ranges::move(operands[i].tokens, std::back_inserter(tokens));
  tokens.push_back(token);
  return tokens;
}

/// The operand that is the result, if one is.
Branch *deciding_operand(const Token &token, std::span<Branch> operands) {
  if (token.is("if"))
    return operands[0].is(0) ? &operands[2] : operands[0].value.contains(0) ? nullptr : &operands[1];
  for (std::size_t i = 0; operands.size() == 2 && i < 2; ++i) {
    const Branch &kept = operands[i], &other = operands[1 - i];
    if ((token.is("+") && other.is(0)) || (token.is("*") && other.is(1)) ||
        (token.is("||") && other.is(0) && kept.is_test()) ||
        (token.is("&&") && other.is(1) && kept.is_test()) ||
        (token.is("min") && kept.value.high < other.value.low) ||
        (token.is("max") && kept.value.low > other.value.high))
      return &operands[i];
  }
  return nullptr;
}

} // namespace

bool is_comparison(const Token &token) {
  return token.is("<") || token.is(">") || token.is("<=") || token.is(">=");
}

Expression pruned(const Expression &formula, std::span<const Interval> values) {
  auto next = values.begin();
  const auto combine = [&](const Token &token, std::span<Branch> operands) -> Branch {
    const Interval value = *next++;
    if (value.width() == 0)
      return {{Token{.value = value.low}}, value};
    Branch *result = deciding_operand(token, operands);
    return {result ? std::move(result->tokens) : joined(operands, token), value};
  };
  return Expression::from_postfix(fold_postfix<Branch>(formula.postfix(), combine).tokens);
}

Expression frozen(const Expression &formula, const Position &place, double t,
                  const std::function<bool(std::size_t)> &is_chosen) {
  std::size_t next = 0;
  const auto combine = [&](const Token &token, std::span<Branch> operands) -> Branch {
    Postfix tokens = joined(operands, token);
    if (is_chosen(next++))
      return {{Token{.value = Expression::from_postfix(std::move(tokens)).at(place, t)}}};
    return {std::move(tokens)};
  };
  return Expression::from_postfix(fold_postfix<Branch>(formula.postfix(), combine).tokens);
}

} // namespace holistic
