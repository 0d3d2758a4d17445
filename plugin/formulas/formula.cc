#include "formulas/formula.h"

#include "support/hash.h"

#include <algorithm>
#include <cassert>
#include <unordered_map>
#include <unordered_set>

namespace holistic {
namespace {

std::optional<Formula> simplified(const Operation &operation, const std::vector<Formula> &operands) {
  if (std::ranges::all_of(operands, [](const Formula &operand) { return operand.number().has_value(); })) {
    std::array<double, 3> values{};
    std::ranges::transform(operands, values.begin(),
                           [](const Formula &operand) { return *operand.number(); });
    operation.apply(values.data(), 1, 1);
    return values[0];
  }
  const Formula &a = operands.front(), &b = operands.back();
  const std::string_view sign = operation.name;
  if (((sign == "+" || sign == "-") && b.is_zero()) ||
      ((sign == "*" || sign == "/" || sign == "^") && b.number() == 1.))
    return a;
  if ((sign == "+" && a.is_zero()) || (sign == "*" && a.number() == 1.))
    return b;
  if (sign == "-" && a.is_zero())
    return Formula("~", {b});
  if (((sign == "*" || sign == "/") && a.is_zero()) || (sign == "*" && b.is_zero()) ||
      (sign == "-" && a.key() == b.key()))
    return 0.;
  if (sign == "^" && b.is_zero())
    return 1.;
  if (sign == "if" && a.number())
    return operands[a.is_zero() ? 2 : 1];
  return std::nullopt;
}

void append_tokens(const Formula &formula, Postfix &tokens) {
  for (const Formula &operand : formula.operands())
    append_tokens(operand, tokens);
  if (const auto symbol = formula.symbol())
    tokens.push_back({.kind = Token::Kind::name, .name = {coordinate_names[symbol->index]}});
  else
    tokens.push_back(formula.operation() ? Token::of(formula.operation()->name)
                                         : Token{.value = *formula.number()});
}

} // namespace

struct Formula::Node {
  std::uint64_t key = 0;
  std::optional<double> number{};
  const Operation *operation = nullptr;
  std::vector<Formula> operands{};
  std::set<Symbol> symbols{};
  std::size_t depth = 1;
};

Formula::Formula(double value) : node(std::make_shared<Node>(Node{mixed(1, bits_of(value)), value})) {}

Formula::Formula(Symbol symbol) {
  std::uint64_t key = mixed(mixed(2, static_cast<std::uint64_t>(symbol.kind)), symbol.index);
  for (const int order : symbol.orders)
    key = mixed(key, static_cast<std::uint64_t>(order));
  node = std::make_shared<Node>(Node{.key = key, .symbols = {symbol}});
}

Formula::Formula(std::string_view operation, std::vector<Formula> operands) {
  Node made{.key = 3, .operation = find_operation(operation)};
  assert(made.operation && made.operation->arity == operands.size());
  if (const auto simpler = simplified(*made.operation, operands)) {
    node = simpler->node;
    return;
  }
  for (const char letter : made.operation->name)
    made.key = mixed(made.key, static_cast<unsigned char>(letter));
  for (const Formula &operand : operands) {
    made.key = mixed(made.key, operand.key());
    made.symbols.insert(operand.symbols().begin(), operand.symbols().end());
    made.depth = std::max(made.depth, operand.depth() + 1);
  }
  made.operands = std::move(operands);
  node = std::make_shared<Node>(std::move(made));
}

Formula::Formula(const Expression &expression)
    : Formula(fold_postfix<Formula>(expression.postfix(), [](const Token &token,
                                                             std::span<Formula> operands) {
        if (token.operation)
          return Formula(token.operation->name, {operands.begin(), operands.end()});
        return token.coordinate() ? Formula(Symbol::coordinate(*token.coordinate())) : Formula(token.value);
      })) {}

std::optional<double> Formula::number() const {
  return node->number;
}

std::optional<Symbol> Formula::symbol() const {
  return node->operation || node->number ? std::nullopt : std::optional(*node->symbols.begin());
}

const Operation *Formula::operation() const {
  return node->operation;
}

const std::vector<Formula> &Formula::operands() const {
  return node->operands;
}

std::size_t Formula::depth() const {
  return node->depth;
}

std::uint64_t Formula::key() const {
  return node->key;
}

const std::set<Symbol> &Formula::symbols() const {
  return node->symbols;
}

std::vector<Symbol> Formula::field_symbols() const {
  return {symbols().lower_bound(Symbol::field(0)), symbols().lower_bound(Symbol::input(0))};
}

bool Formula::is_given() const {
  return symbols().lower_bound(Symbol::field(0)) == symbols().end();
}

bool Formula::depends_on_position() const {
  return !symbols().empty() && *symbols().begin() < Symbol::coordinate(time_coordinate);
}

int Formula::order() const {
  int highest = 0;
  for (const Symbol &symbol : symbols())
    highest = std::max(highest, total(symbol.orders));
  return highest;
}

Expression Formula::expression() const {
  assert(is_given());
  Postfix tokens;
  append_tokens(*this, tokens);
  return Expression::from_postfix(std::move(tokens));
}

Formula rewritten(const Formula &formula,
                  const std::function<Formula(const Formula &, std::vector<Formula>)> &rule) {
  std::unordered_map<std::uint64_t, Formula> done;
  const std::function<Formula(const Formula &)> visit = [&](const Formula &part) {
    if (const auto known = done.find(part.key()); known != done.end())
      return known->second;
    std::vector<Formula> operands;
    for (const Formula &operand : part.operands())
      operands.push_back(visit(operand));
    return done[part.key()] = rule(part, std::move(operands));
  };
  return visit(formula);
}

std::vector<Formula> given_parts(const Formula &formula) {
  std::vector<Formula> parts;
  std::unordered_set<std::uint64_t> seen;
  const std::function<void(const Formula &)> visit = [&](const Formula &part) {
    if (part.number() || !seen.insert(part.key()).second)
      return;
    if (part.is_given())
      parts.push_back(part);
    else
      std::ranges::for_each(part.operands(), visit);
  };
  visit(formula);
  return parts;
}

Formula substituted(const Formula &formula, const Symbol &symbol, const Formula &value) {
  return substituted(formula, [&](const Symbol &other) { return other == symbol ? value : Formula(other); });
}

Formula substituted(const Formula &formula, const std::function<Formula(const Symbol &)> &value) {
  return rewritten(formula, [&](const Formula &part, std::vector<Formula> operands) {
    return part.operation() ? Formula(part.operation()->name, std::move(operands))
           : part.symbol()  ? value(*part.symbol())
                            : part;
  });
}

} // namespace holistic
