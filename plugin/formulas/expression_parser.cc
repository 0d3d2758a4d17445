#include "compatibility/format.h"
#include "formulas/expression_syntax.h"

#include <holistic/errors.h>

#include <boost/spirit/home/x3.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>

namespace holistic {

namespace {

namespace x3 = boost::spirit::x3;
using Match = boost::iterator_range<const char *>;

std::string_view view(Match match) {
  return {match.begin(), match.size()};
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char &c : result)
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

/// What the names in a formula stand for.
struct Scope {
  const std::map<std::string, double> &constants;
  const Definitions &definitions;
  /// The definitions that are being written out.
  std::vector<std::string> open{};
  std::set<std::string> used{};
  /// Definitions that use others twice would grow without bound.
  std::size_t bytes_left = 16 * max_formula_bytes;
};

Postfix parse_in(Scope &scope, std::string_view text);

/// Collects the tokens as the grammar meets them. The grammar never backtracks over an action.
class Builder {
public:
  Builder(std::string_view text, Scope &scope) : text(text), scope(scope) {}

  void number(Match match) {
    Token token{.range = range_of(match)};
    std::string digits(view(match));
    if (const std::size_t sign = digits.find("−"); sign != std::string::npos)
      digits.erase(sign + 1, std::string_view("−").size() - 1)[sign] = '-';
    if (std::from_chars(digits.data(), digits.data() + digits.size(), token.value).ec != std::errc{})
      refuse(text, token.range, "this number is beyond the range of double precision");
    push(std::move(token));
    literal_end = range_of(match).end;
  }

  void name(Match match) {
    const std::string word(view(match));
    const TextRange range = range_of(match);
    const std::string stem = word.substr(0, word.rfind('_'));
    if (const auto constant = scope.constants.find(word); constant != scope.constants.end())
      push({.value = constant->second, .range = range});
    else if (scope.definitions.contains(word))
      write_out(word, range);
    else if (scope.definitions.contains(stem)) {
      write_out(stem, range);
      derivative({match.begin() + stem.size(), match.end()});
    } else if (lower_case(word) == "pi" || word == "π")
      push({.value = std::numbers::pi, .range = range});
    else if (word == "e")
      push({.value = std::numbers::e, .range = range});
    else if (find_operation(lower_case(word)))
      refuse(text, range, fmt::format("a function needs brackets, as in {0}(x) or {0}(x)^2", word));
    else
      push({.kind = Token::Kind::name, .name = word, .range = range});
  }

  void apply(std::string_view operation) { push(Token::of(operation)); }

  void superscript(Match match) {
    push({.value = view(match) == "²" ? 2. : 3., .range = range_of(match)});
    apply("^");
  }

  void derivative(Match match) {
    if (view(match).find_first_not_of("xyz", 1) != std::string_view::npos || match.size() < 2)
      refuse(text, range_of(match),
             "a bracket or a definition can be differentiated only by x, y or z, as in (u^2)_x");
    for (const char axis : view(match).substr(1))
      push({.kind = Token::Kind::derivative, .name = {axis}, .range = range_of(match)});
  }

  /// Starts a level of nesting: a bracket, a call, or the operand of a sign.
  void open(Match match) {
    if (levels.size() >= max_formula_nesting)
      refuse(text, range_of(match), fmt::format("the formula nests more than {} deep", max_formula_nesting));
    levels.push_back({range_of(match), operands.size()});
  }

  /// Ends a level, and applies the operation that it was for, if any.
  void close(std::string_view operation = {}) {
    const TextRange opening = levels.back().opening;
    levels.pop_back();
    if (!operation.empty())
      push({.kind = Token::Kind::operation, .operation = find_operation(operation), .range = opening});
  }

  void close_bracket(Match match) {
    tokens.back().range = operands.back() = {levels.back().opening.begin, range_of(match).end};
    close();
  }

  void close_call(Match match) {
    const auto [opening, n_before] = levels.back();
    const std::string_view word = text.substr(opening.begin, opening.end - opening.begin);
    const std::string name = lower_case(word);
    const TextRange range{opening.begin, range_of(match).end};
    Token call{.kind = Token::Kind::operation, .operation = find_operation(name), .range = range};
    if (name == "grad" || name == "div" || name == "laplace" || name == "dot")
      call = {.kind = Token::Kind::calculus, .name = name, .range = range};
    else if (!call.operation)
      refuse(text, opening,
             fmt::format("'{0}' is not a known function; for a product, write {0}*(...)", word));
    if (const std::size_t given = operands.size() - n_before; given != call.arity())
      refuse(text, range,
             fmt::format("{} takes {} argument{}, not {}{}", word, call.arity(), call.arity() > 1 ? "s" : "",
                         given, given > call.arity() ? "; decimals are written with a point" : ""));
    close();
    push(std::move(call));
  }

  /// The comparison that opened this level.
  void close_comparison() {
    const TextRange sign = levels.back().opening;
    close(text.substr(sign.begin, sign.end - sign.begin));
  }

  /// Whether a factor may follow without a sign, as in 2π. In 1/2π it may not, as that is read both ways.
  bool ends_with_coefficient() const {
    const TextRange range = operands.back();
    return range.end == literal_end &&
           text.substr(range.begin, range.end - range.begin).find_first_of("/^*") == std::string_view::npos;
  }

  [[noreturn]] void unexpected(const char *place, std::string_view wanted) const {
    const auto begin = static_cast<std::size_t>(place - text.data());
    refuse(text, {begin, begin + 1}, diagnosis(begin < text.size() ? *place : '\0', wanted));
  }

  Postfix finish() { return std::move(tokens); }

private:
  TextRange range_of(Match match) const {
    return {static_cast<std::size_t>(match.begin() - text.data()),
            static_cast<std::size_t>(match.end() - text.data())};
  }

  static std::string diagnosis(char found, std::string_view wanted) {
    switch (found) {
    case ',':
      return "a comma cannot stand here; decimals are written with a point, as in 0.5";
    case '=':
      return "'=' cannot stand here; give only the right side, or compare with ==";
    case '<':
    case '>':
      return "a comparison takes two values; join several as in 0 < x && x < 1";
    default:
      return fmt::format("expected {}", wanted);
    }
  }

  void write_out(const std::string &name, TextRange range) {
    const std::string &definition = scope.definitions.at(name);
    if (std::ranges::count(scope.open, name) > 0)
      refuse(text, range, fmt::format("'{}' is defined by itself", name));
    if (definition.size() > scope.bytes_left || scope.open.size() >= max_formula_nesting)
      refuse(text, range, "with its definitions written out, the formula is too long");
    scope.bytes_left -= definition.size();
    scope.open.push_back(name);
    scope.used.insert(name);
    for (Token &token : parse_in(scope, definition)) {
      token.range = range;
      push(std::move(token));
    }
    scope.open.pop_back();
  }

  void push(Token token) {
    const std::size_t arity = token.arity();
    if (arity > 0) {
      const std::size_t begin = operands[operands.size() - arity].begin;
      token.range = {token.range.end > 0 ? std::min(begin, token.range.begin) : begin,
                     std::max(token.range.end, operands.back().end)};
    }
    operands.resize(operands.size() - arity);
    operands.push_back(token.range);

    const std::span last = std::span(tokens).last(arity);
    if (token.operation && std::all_of(last.begin(), last.end(), [](const Token &operand) {
          return operand.kind == Token::Kind::number;
        })) {
      std::array<double, 3> values{};
      std::transform(last.begin(), last.end(), values.begin(),
                     [](const Token &operand) { return operand.value; });
      token.operation->apply(values.data(), 1, 1);
      tokens.resize(tokens.size() - arity);
      token = {.value = values[0], .range = token.range};
    }
    if (!std::isfinite(token.value))
      refuse(text, token.range, "this is not a finite number");
    tokens.push_back(std::move(token));
  }

  struct Level {
    TextRange opening;
    std::size_t n_operands_before;
  };

  std::string_view text;
  Scope &scope;
  Postfix tokens;
  std::vector<TextRange> operands;
  std::vector<Level> levels;
  std::size_t literal_end = 0;
};

template <typename Context>
Builder &builder(const Context &context) {
  return x3::get<Builder>(context);
}

/// Hands the text that `parser` matches to a method of the builder.
template <typename Parser>
auto on(const Parser &parser, void (Builder::*method)(Match)) {
  return x3::raw[parser][([method](auto &context) { (builder(context).*method)(x3::_attr(context)); })];
}

auto apply(std::string_view operation) {
  return x3::eps[([operation](auto &context) { builder(context).apply(operation); })];
}

auto close(std::string_view operation) {
  return x3::eps[([operation](auto &context) { builder(context).close(operation); })];
}

auto expected(std::string_view wanted) {
  return x3::eps[(
      [wanted](auto &context) { builder(context).unexpected(x3::_where(context).begin(), wanted); })];
}

namespace grammar {

using x3::lexeme;
using x3::lit;

// Spirit's character classes assert on bytes beyond ASCII, so ranges are spelt out.
const auto blank = x3::char_(" \t\r\n") | lit("\u00A0") | lit("\u2009") | lit("\u202F");
const auto digit = x3::char_('0', '9');
const auto greek = !lit("π") >> (lit('\xCE') | lit('\xCF')) >> x3::char_;
const auto letter = x3::char_('a', 'z') | x3::char_('A', 'Z') | greek;
const auto word = lexeme[lit("π") | (letter >> *(letter | digit | '_'))];
const auto exponent = x3::char_("eE") >> -(lit('+') | '-' | "−") >> +digit;
const auto number = lexeme[((+digit >> -('.' >> *digit)) | ('.' >> +digit)) >> -exponent];
const auto minus = lit('-') | "−" | "–";
const auto times = lit('*') | "×" | "·" | "⋅";
const auto relation = lit("<=") | ">=" | "==" | "!=" | "≤" | "≥" | "≠" | '<' | '>';

const x3::rule<class Conditional> conditional;
const x3::rule<class Comparison> comparison;
const x3::rule<class Product> product;
const x3::rule<class Signed> signed_factor;
const x3::rule<class Atom> atom;

const auto unclosed = expected("an operator such as * or +, or a closing bracket");
const auto call = &(word >> '(') >> on(word, &Builder::open) >> '(' >> conditional % ',' >>
                  (on(lit(')'), &Builder::close_call) | unclosed);
const auto bracket = on(lit('('), &Builder::open) >> conditional >>
                     (on(lit(')'), &Builder::close_bracket) | unclosed) >>
                     -on(lexeme['_' >> *letter], &Builder::derivative);
const auto atom_def = on(number, &Builder::number) | (!lit("π") >> call) | on(word, &Builder::name) |
                      bracket | expected("a number, a name or an opening bracket");

const auto power = atom >> -(on(lit("²") | "³", &Builder::superscript) |
                             (on(lit('^') | "**", &Builder::open) >> signed_factor >> close("^")));
const auto signed_factor_def = (on(minus, &Builder::open) >> signed_factor >> close("~")) |
                               (on(lit('+'), &Builder::open) >> signed_factor >> close("")) | power;

const auto after_coefficient =
    x3::eps[([](auto &context) { x3::_pass(context) = builder(context).ends_with_coefficient(); })] >>
    !x3::char_("eE") >> &(word | '(');
const auto product_def = signed_factor >> *(((times | after_coefficient) >> signed_factor >> apply("*")) |
                                            ('/' >> signed_factor >> apply("/")));
const auto sum = product >> *(('+' >> product >> apply("+")) | (minus >> product >> apply("-")));
const auto comparison_def = sum >> -(on(relation, &Builder::open) >> sum >>
                                     x3::eps[([](auto &context) { builder(context).close_comparison(); })]);
const auto conjunction = comparison >> *("&&" >> comparison >> apply("&&"));
const auto disjunction = conjunction >> *("||" >> conjunction >> apply("||"));
const auto conditional_def = disjunction >>
                             -(on(lit('?'), &Builder::open) >> conditional >>
                               (':' | expected("':' and the value otherwise")) >> conditional >> close("if"));

BOOST_SPIRIT_DEFINE(conditional, comparison, product, signed_factor, atom)

const auto formula = conditional >>
                     (x3::eoi | expected("an operator such as * or +, or the end of the formula"));

} // namespace grammar

Postfix parse_in(Scope &scope, std::string_view text) {
  if (text.size() > max_formula_bytes)
    refuse(text, {max_formula_bytes, text.size()},
           fmt::format("the formula is longer than {} bytes", max_formula_bytes));
  Builder tokens(text, scope);
  const char *first = text.data();
  x3::phrase_parse(first, first + text.size(), x3::with<Builder>(tokens)[grammar::formula], grammar::blank);
  return tokens.finish();
}

} // namespace

Postfix parse_formula(std::string_view text, const std::map<std::string, double> &constants,
                      const Definitions &definitions) {
  Scope scope{constants, definitions};
  return parse_in(scope, text);
}

std::set<std::string> definitions_in(std::string_view text, const Definitions &definitions) {
  const std::map<std::string, double> no_constants;
  Scope scope{no_constants, definitions};
  try {
    parse_in(scope, text);
  } catch (const InputError &) {
    // What is no formula uses nothing after its mistake.
  }
  return std::move(scope.used);
}

} // namespace holistic
