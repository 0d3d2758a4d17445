#include "formulas/expression_structure.h"
#include "formulas/expression_syntax.h"

#include <algorithm>

namespace holistic {

namespace {

/// Products repeat their factors, so an expansion is given up beyond this.
constexpr std::size_t max_tokens = 4096;

/// f(x) g(t), where an empty factor is 1.
struct Product {
  Postfix space;
  Postfix time;
};

using Sum = std::vector<Product>;

Postfix or_one(Postfix factor) {
  if (factor.empty())
    factor.push_back({.value = 1});
  return factor;
}

Postfix applied(std::string_view operation, Postfix first, const Postfix &second = {}) {
  first = or_one(std::move(first));
  first.insert(first.end(), second.begin(), second.end());
  first.push_back(Token::of(operation));
  return first;
}

/// Multiplies ("*") or divides ("/") each product of `a` by each of `b`.
Sum distribute(std::string_view operation, const Sum &a, const Sum &b) {
  const auto join = [&](const Postfix &f, const Postfix &g) {
    return g.empty() ? f : applied(operation, f, g);
  };
  Sum result;
  for (const Product &first : a)
    for (const Product &second : b)
      result.push_back({join(first.space, second.space), join(first.time, second.time)});
  return result;
}

Sum negated(Sum sum) {
  for (Product &product : sum)
    product.time = applied("~", product.time);
  return sum;
}

bool has_variable(const Postfix &factor) {
  return std::any_of(factor.begin(), factor.end(),
                     [](const Token &token) { return token.kind == Token::Kind::name; });
}

/// The sine or cosine of a(x) + b(t), by the addition theorems.
Sum split_angle(bool sine, const Sum &angle) {
  Postfix a{Token{}};
  Postfix b{Token{}};
  for (const auto &[space, time] : angle) {
    if (has_variable(space) && has_variable(time))
      return {};
    Postfix &part = has_variable(space) ? a : b;
    part = applied("+", part, applied("*", space, or_one(time)));
  }
  const Postfix sin_b = applied("sin", b);
  return {{applied(sine ? "sin" : "cos", a), applied("cos", b)},
          {applied(sine ? "cos" : "sin", a), sine ? sin_b : applied("~", sin_b)}};
}

/// Where a test holds and where it fails, as sums of products of which no two are true together.
struct Outcomes {
  Sum holds{}, fails{};
};

/// Each product of `values` where one of `tests` is true, and 0 elsewhere. The values need not be finite
/// there.
Sum where(const Sum &tests, const Sum &values) {
  const auto masked = [](const Postfix &test, const Postfix &value) {
    if (test.empty())
      return value;
    Postfix branches = or_one(value);
    branches.emplace_back();
    return applied("if", test, branches);
  };
  Sum result;
  for (const Product &test : tests)
    for (const Product &value : values)
      if (value.time.size() != 1 || has_variable(value.time) || value.time.front().value != 0)
        result.push_back({masked(test.space, value.space), masked(test.time, value.time)});
  return result;
}

Sum joined(Sum a, const Sum &b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Outcomes outcomes_of(const Token &token, const Outcomes &a, const Outcomes &b) {
  if (a.holds.empty() || b.holds.empty())
    return {};
  if (token.is("&&"))
    return {where(a.holds, b.holds), joined(a.fails, where(a.holds, b.fails))};
  if (token.is("||"))
    return {joined(a.holds, where(a.fails, b.holds)), where(a.fails, b.fails)};
  return {};
}

Sum expand(const Token &token, Sum a, Sum b) {
  if (a.empty() || b.empty())
    return {};
  if (token.is("+") || token.is("-")) {
    for (Product &product : token.is("+") ? std::move(b) : negated(std::move(b)))
      a.push_back(std::move(product));
    return a;
  }
  if (token.is("~"))
    return negated(std::move(a));
  if (token.is("*") || (token.is("/") && b.size() == 1))
    return distribute(token.operation->name, a, b);
  if (token.is("sin") || token.is("cos"))
    return split_angle(token.is("sin"), a);
  return {};
}

struct Subformula {
  std::span<const Token> tokens;
  bool has_x = false;
  bool has_t = false;
  /// For one that has both variables. They are empty if it does not separate.
  Sum products{};
  Outcomes outcomes{};

  Sum as_sum() const { return has_x && has_t ? products : alone({tokens.begin(), tokens.end()}); }

  Outcomes as_test() const {
    if (has_x && has_t)
      return outcomes;
    const Postfix whole(tokens.begin(), tokens.end());
    return {alone(applied("!=", whole, {Token{}})), alone(applied("==", whole, {Token{}}))};
  }

  Sum alone(const Postfix &factor) const { return {has_x ? Product{factor, {}} : Product{{}, factor}}; }

  void separate(const Token &token, std::span<const Subformula> operands) {
    if (token.is("&&") || token.is("||")) {
      outcomes = outcomes_of(token, operands[0].as_test(), operands[1].as_test());
      products = outcomes.holds;
    } else if (!token.is("if")) {
      products = expand(token, operands.front().as_sum(), operands.back().as_sum());
    } else if (const Sum first = operands[1].as_sum(), second = operands[2].as_sum();
               !first.empty() && !second.empty()) {
      const Outcomes test = operands[0].as_test();
      products = joined(where(test.holds, first), where(test.fails, second));
    }
  }
};

std::size_t n_tokens(const Sum &sum) {
  std::size_t count = 0;
  for (const auto &[space, time] : sum)
    count += space.size() + time.size();
  return count;
}

} // namespace

std::vector<Expression> summands(const Expression &expression) {
  struct Part {
    std::span<const Token> tokens;
    /// Each with whether it is subtracted.
    std::vector<std::pair<std::span<const Token>, bool>> terms{};
  };
  const auto combine = [](const Token &token, std::span<Part> operands) {
    Part part{{operands.empty() ? &token : operands.front().tokens.data(), &token + 1}};
    if (!token.is("+") && !token.is("-"))
      return Part{part.tokens, {{part.tokens, false}}};
    part.terms = std::move(operands[0].terms);
    for (const auto &[tokens, is_subtracted] : operands[1].terms)
      part.terms.emplace_back(tokens, is_subtracted != token.is("-"));
    return part;
  };
  std::vector<Expression> all;
  for (const auto &[tokens, is_subtracted] : fold_postfix<Part>(expression.postfix(), combine).terms) {
    const Postfix term(tokens.begin(), tokens.end());
    all.push_back(Expression::from_postfix(is_subtracted ? applied("~", term) : term));
  }
  return all;
}

std::optional<std::vector<SeparatedTerm>> separate(const Expression &expression, std::size_t max_terms) {
  const std::size_t most_tokens = std::max(max_tokens, 4 * expression.postfix().size());
  const auto combine = [&](const Token &token, std::span<Subformula> operands) {
    Subformula result{.tokens = {operands.empty() ? &token : operands.front().tokens.data(), &token + 1},
                      .has_x = token.coordinate() && token.name != "t",
                      .has_t = token.name == "t"};
    for (const Subformula &operand : operands) {
      result.has_x |= operand.has_x;
      result.has_t |= operand.has_t;
    }
    if (result.has_x && result.has_t)
      result.separate(token, operands);
    if (result.products.size() > max_terms || n_tokens(result.products) > most_tokens)
      result.products.clear();
    if (n_tokens(result.outcomes.holds) + n_tokens(result.outcomes.fails) > most_tokens)
      result.outcomes = {};
    return result;
  };
  std::vector<SeparatedTerm> terms;
  for (const auto &[space, time] : fold_postfix<Subformula>(expression.postfix(), combine).as_sum())
    terms.push_back({Expression::from_postfix(or_one(space)), Expression::from_postfix(or_one(time))});
  if (terms.empty())
    return std::nullopt;
  return terms;
}

} // namespace holistic
