#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace holistic {

inline constexpr std::size_t max_formula_bytes = 16384;
inline constexpr int max_formula_nesting = 64;

inline constexpr std::string_view coordinate_names = "xyzt";
inline constexpr std::size_t time_coordinate = 3;

/// Formulas by name. They may use one another.
using Definitions = std::map<std::string, std::string>;

class Raster;
class TimeSeries;

/// An operator, a function, or the value of a raster at a place or of a series at a time.
struct Operation {
  std::string_view name;
  std::size_t arity;
  void (*function)(double *operands, std::size_t stride, std::size_t n_points);
  /// Either is in place of the function.
  const Raster *raster = nullptr;
  const TimeSeries *series = nullptr;

  /// Operand k of point i is operands[k stride + i]. The results replace the first operand.
  void apply(double *operands, std::size_t stride, std::size_t n_points) const;
};

/// Null if there is none of that name. Operators go by their ASCII signs, and unary minus is "~".
const Operation *find_operation(std::string_view name);

/// A range of bytes in a formula's text.
struct TextRange {
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// One step of a formula in postfix order, which needs no recursion to walk.
struct Token {
  /// `calculus` is `grad`, `div`, `laplace` or `dot`, by its name. A derivative's name is its axis.
  enum class Kind { number, name, operation, derivative, calculus };

  Kind kind = Kind::number;
  double value = 0;
  std::string name{};
  const Operation *operation = nullptr;
  /// The whole subformula that this token completes.
  TextRange range{};

  static Token of(std::string_view operation) {
    return {.kind = Kind::operation, .operation = find_operation(operation)};
  }
  bool is(std::string_view sign) const { return operation != nullptr && operation->name == sign; }
  bool differentiates() const { return kind == Kind::derivative || kind == Kind::calculus; }
  std::size_t arity() const {
    return operation ? operation->arity : !differentiates() ? 0 : name == "dot" ? 2 : 1;
  }
  /// For the names x, y, z and t, their place among those.
  std::optional<std::size_t> coordinate() const {
    if (kind == Kind::name && name.size() == 1)
      for (std::size_t place = 0; place < coordinate_names.size(); ++place)
        if (coordinate_names[place] == name[0])
          return place;
    return std::nullopt;
  }
};

using Postfix = std::vector<Token>;

/// Parses a formula. Constants become numbers, as does every operation on numbers alone, and definitions are
/// written out. Throws InputError.
Postfix parse_formula(std::string_view text, const std::map<std::string, double> &constants,
                      const Definitions &definitions = {});

/// The names of the definitions that a text uses, itself or through others. It need not be a formula.
std::set<std::string> definitions_in(std::string_view text, const Definitions &definitions);

/// Throws InputError with the cause, and the range underlined in the text.
[[noreturn]] void refuse(std::string_view text, TextRange range, std::string_view cause);

/// Walks a formula upwards: `combine(token, operands)` makes each subformula's Value from its operands'.
template <typename Value, typename Combine>
Value fold_postfix(const Postfix &tokens, Combine combine) {
  std::vector<Value> stack;
  for (const Token &token : tokens) {
    Value value = combine(token, std::span(stack).last(token.arity()));
    stack.resize(stack.size() - token.arity());
    stack.push_back(std::move(value));
  }
  return std::move(stack.back());
}

} // namespace holistic
