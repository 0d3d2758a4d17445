#include "formulas/expression.h"

#include "compatibility/format.h"
#include "formulas/expression_syntax.h"

#include <boost/container/small_vector.hpp>

#include <fmt/ranges.h>

#include <algorithm>

namespace holistic {

namespace {

constexpr std::size_t batch_size = 128;

/// Refuses derivatives, and every name that is not a letter of `variables`.
void require_names(std::string_view text, const Postfix &tokens, std::string_view variables,
                   std::string_view hint) {
  for (const Token &token : tokens) {
    if (token.differentiates())
      refuse(text, token.range, "a derivative can stand only in an equation");
    if (token.kind == Token::Kind::name &&
        (token.name.size() > 1 || variables.find(token.name) == std::string_view::npos))
      refuse(text, token.range, fmt::format("'{}' is not known here; {}", token.name, hint));
  }
}

} // namespace

struct Expression::Implementation {
  Postfix tokens;
  std::size_t stack_depth = 0;
  std::array<bool, 4> has{};
  /// The first and last tokens of the largest operations that vary with x, and not with y or z.
  std::vector<std::array<std::size_t, 2>> along_x{};

  void find_parts_along_x() {
    struct Operand {
      std::size_t first, last;
      bool has_x, has_others;
    };
    std::vector<Operand> stack;
    for (std::size_t i = 0; i < tokens.size(); ++i) {
      const std::size_t coordinate = tokens[i].coordinate().value_or(time_coordinate);
      Operand whole{i, i, coordinate == 0, coordinate == 1 || coordinate == 2};
      const std::span<const Operand> operands = std::span(stack).last(tokens[i].arity());
      for (const Operand &operand : operands)
        whole = {std::min(whole.first, operand.first), i, whole.has_x || operand.has_x,
                 whole.has_others || operand.has_others};
      for (const Operand &operand : operands)
        if (whole.has_others && operand.has_x && !operand.has_others && operand.last > operand.first)
          along_x.push_back({operand.first, operand.last});
      stack.resize(stack.size() - operands.size());
      stack.push_back(whole);
    }
    std::ranges::sort(along_x);
  }

  /// Leaves the values in the stack's first row. A row that does not vary with x is computed once. The parts
  /// along x are taken from `known`, if that is given.
  void run(std::span<const Token> program, std::span<const double> x, const std::array<double, 4> &others,
           double *stack, const double *known = nullptr) const {
    const std::size_t n = x.size();
    boost::container::small_vector<bool, 32> varies(stack_depth);
    const auto spread = [&](std::size_t row) {
      if (!varies[row])
        std::fill_n(stack + row * n + 1, n - 1, stack[row * n]);
    };
    std::size_t top = 0;
    for (std::size_t i = 0, part = 0; i < program.size(); ++i) {
      if (known && part < along_x.size() && i == along_x[part][0]) {
        std::copy_n(known + part * n, n, stack + top * n);
        varies[top++] = true;
        i = along_x[part++][1];
        continue;
      }
      const Token &token = program[i];
      const std::size_t row = top - token.arity();
      if (token.operation) {
        const bool any_varies =
            std::find(varies.data() + row, varies.data() + top, true) != varies.data() + top;
        for (std::size_t operand = row; any_varies && operand < top; ++operand)
          spread(operand);
        token.operation->apply(stack + row * n, n, any_varies ? n : 1);
        varies[row] = any_varies;
      } else {
        varies[row] = token.kind == Token::Kind::name && token.name[0] == 'x';
        if (varies[row])
          std::copy(x.begin(), x.end(), stack + row * n);
        else
          stack[row * n] = token.kind == Token::Kind::name ? others[*token.coordinate()] : token.value;
      }
      top = row + 1;
    }
    spread(0);
  }
};

Expression::Expression(std::string_view text, const std::map<std::string, double> &constants,
                       const Definitions &definitions, std::size_t dimension) {
  Postfix tokens = parse_formula(text, constants, definitions);
  const std::string_view axes = coordinate_names.substr(0, dimension);
  require_names(text, tokens, std::string(axes) + 't',
                fmt::format("the variables are {} and t", fmt::join(axes, ", ")));
  *this = from_postfix(std::move(tokens));
}

Expression Expression::from_postfix(Postfix tokens) {
  Implementation program{std::move(tokens)};
  std::size_t depth = 0;
  for (const Token &token : program.tokens) {
    depth = depth + 1 - token.arity();
    program.stack_depth = std::max(program.stack_depth, depth);
    if (const auto coordinate = token.coordinate())
      program.has[*coordinate] = true;
  }
  program.find_parts_along_x();
  Expression expression;
  expression.implementation = std::make_shared<const Implementation>(std::move(program));
  return expression;
}

double Expression::operator()(double x, double t) const {
  return at({x, 0, 0}, t);
}

double Expression::at(const Position &place, double t) const {
  double value = 0;
  evaluate_row({place.data(), 1}, place[1], place[2], t, {&value, 1});
  return value;
}

void Expression::evaluate_at(std::span<const Position> places, double t, std::span<double> values) const {
  const std::size_t n = places.size();
  boost::container::small_vector<double, 2 * batch_size> stack(implementation->stack_depth * n,
                                                               boost::container::default_init);
  double *top = stack.data();
  for (const Token &token : postfix()) {
    top -= token.arity() * n;
    if (token.operation)
      token.operation->apply(top, n, n);
    else if (const std::size_t axis = token.coordinate().value_or(time_coordinate); axis < time_coordinate)
      std::ranges::transform(places, top, [axis](const Position &place) { return place[axis]; });
    else
      std::fill_n(top, n, token.kind == Token::Kind::name ? t : token.value);
    top += n;
  }
  std::copy_n(stack.data(), n, values.begin());
}

void Expression::evaluate(std::span<const double> x, double t, std::span<double> values) const {
  evaluate_row(x, 0, 0, t, values);
}

void Expression::evaluate_row(std::span<const double> x, double y, double z, double t,
                              std::span<double> values) const {
  boost::container::small_vector<double, 8 * batch_size> stack(
      implementation->stack_depth * std::min(batch_size, x.size()), boost::container::default_init);
  for (std::size_t first = 0; first < x.size(); first += batch_size) {
    const std::size_t n = std::min(batch_size, x.size() - first);
    implementation->run(implementation->tokens, x.subspan(first, n), {0, y, z, t}, stack.data());
    std::copy_n(stack.data(), n, &values[first]);
  }
}

void Expression::evaluate_rows(std::span<const double> x, std::span<const Row> rows, double t) const {
  const Implementation &self = *implementation;
  thread_local std::vector<double> stack, known;
  stack.resize(self.stack_depth * batch_size);
  known.resize(self.along_x.size() * batch_size);
  for (std::size_t first = 0; first < x.size(); first += batch_size) {
    const std::span<const double> batch = x.subspan(first, std::min(batch_size, x.size() - first));
    for (std::size_t part = 0; const auto &[from, to] : self.along_x) {
      self.run(std::span(self.tokens).subspan(from, to + 1 - from), batch, {0, 0, 0, t}, stack.data());
      std::copy_n(stack.data(), batch.size(), &known[batch.size() * part++]);
    }
    for (const Row &row : rows) {
      self.run(self.tokens, batch, {0, row.y, row.z, t}, stack.data(), known.data());
      std::copy_n(stack.data(), batch.size(), row.values + first);
    }
  }
}

bool Expression::depends_on(std::size_t coordinate) const {
  return implementation->has[coordinate];
}

const Postfix &Expression::postfix() const {
  return implementation->tokens;
}

double evaluate_constant(std::string_view text, const Definitions &definitions) {
  const Postfix tokens = parse_formula(text, {}, definitions);
  require_names(text, tokens, "", "give a number, or a formula such as 2*pi");
  return tokens.back().value;
}

} // namespace holistic
