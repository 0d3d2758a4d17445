#include "formulas/expression_syntax.h"

#include "compatibility/format.h"
#include "formulas/raster.h"
#include "formulas/time_series.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <type_traits>

namespace holistic {

namespace {

template <typename Function>
constexpr Operation define(std::string_view name, Function /*function*/) {
  constexpr std::size_t arity = std::is_invocable_v<Function, double>           ? 1
                                : std::is_invocable_v<Function, double, double> ? 2
                                                                                : 3;
  return {name, arity, [](double *a, [[maybe_unused]] std::size_t stride, std::size_t n_points) {
            for (std::size_t i = 0; i < n_points; ++i)
              if constexpr (arity == 1)
                a[i] = Function{}(a[i]);
              else if constexpr (arity == 2)
                a[i] = Function{}(a[i], a[stride + i]);
              else
                a[i] = Function{}(a[i], a[stride + i], a[2 * stride + i]);
          }};
}

/// A test as 1 or 0. An undefined operand stays undefined, so that it cannot pass unseen.
double truth(bool holds, double a, double b) {
  return std::isunordered(a, b) ? a + b : holds ? 1 : 0;
}

constexpr Operation operations[] = {
    define("+", [](double a, double b) { return a + b; }),
    define("-", [](double a, double b) { return a - b; }),
    define("*", [](double a, double b) { return a * b; }),
    define("/", [](double a, double b) { return a / b; }),
    define("^", [](double a, double b) { return b == 2 ? a * a : std::pow(a, b); }),
    define("~", [](double a) { return -a; }),
    define("<", [](double a, double b) { return truth(a < b, a, b); }),
    define(">", [](double a, double b) { return truth(a > b, a, b); }),
    define("<=", [](double a, double b) { return truth(a <= b, a, b); }),
    define(">=", [](double a, double b) { return truth(a >= b, a, b); }),
    define("==", [](double a, double b) { return truth(a == b, a, b); }),
    define("!=", [](double a, double b) { return truth(a != b, a, b); }),
    define("&&", [](double a, double b) { return a == 0 ? 0 : truth(b != 0, a, b); }),
    define("||", [](double a, double b) { return std::abs(a) > 0 ? 1 : truth(b != 0, a, b); }),
    define("if", [](double test, double a, double b) { return std::isnan(test) ? test
                                                              : test != 0      ? a
                                                                               : b; }),
    define("sin", [](double a) { return std::sin(a); }),
    define("cos", [](double a) { return std::cos(a); }),
    define("tan", [](double a) { return std::tan(a); }),
    define("asin", [](double a) { return std::asin(a); }),
    define("acos", [](double a) { return std::acos(a); }),
    define("atan", [](double a) { return std::atan(a); }),
    define("atan2", [](double a, double b) { return std::atan2(a, b); }),
    define("sinh", [](double a) { return std::sinh(a); }),
    define("cosh", [](double a) { return std::cosh(a); }),
    define("tanh", [](double a) { return std::tanh(a); }),
    define("sech", [](double a) { return 1 / std::cosh(a); }),
    define("asinh", [](double a) { return std::asinh(a); }),
    define("acosh", [](double a) { return std::acosh(a); }),
    define("atanh", [](double a) { return std::atanh(a); }),
    define("exp", [](double a) { return std::exp(a); }),
    define("log", [](double a) { return std::log(a); }),
    define("log2", [](double a) { return std::log2(a); }),
    define("log10", [](double a) { return std::log10(a); }),
    define("sqrt", [](double a) { return std::sqrt(a); }),
    define("cbrt", [](double a) { return std::cbrt(a); }),
    define("erf", [](double a) { return std::erf(a); }),
    define("erfc", [](double a) { return std::erfc(a); }),
    define("abs", [](double a) { return std::abs(a); }),
    define("sign", [](double a) { return a > 0   ? 1
                                         : a < 0 ? -1
                                                 : a; }),
    define("heaviside", [](double a) { return a > 0   ? 1
                                              : a < 0 ? 0
                                                      : a + 0.5; }),
    define("floor", [](double a) { return std::floor(a); }),
    define("ceil", [](double a) { return std::ceil(a); }),
    define("round", [](double a) { return std::round(a); }),
    define("mod", [](double a, double b) { return a - b * std::floor(a / b); }),
    define("min", [](double a, double b) { return a < b || std::isnan(a) ? a : b; }),
    define("max", [](double a, double b) { return a > b || std::isnan(a) ? a : b; }),
};

constexpr std::pair<std::string_view, std::string_view> synonyms[] = {
    {"pow", "^"},    {"ln", "log"}, {"arcsin", "asin"}, {"arccos", "acos"}, {"arctan", "atan"},
    {"sgn", "sign"}, {"≤", "<="},   {"≥", ">="},        {"≠", "!="}};

bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

std::size_t n_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::count_if(text.begin(), text.end(), continues_character));
}

} // namespace

void Operation::apply(double *operands, std::size_t stride, std::size_t n_points) const {
  if (series)
    std::transform(operands, operands + n_points, operands, std::cref(*series));
  else
    raster ? raster->look_up(operands, stride, n_points) : function(operands, stride, n_points);
}

const Operation *find_operation(std::string_view name) {
  for (const auto &[synonym, usual] : synonyms)
    if (name == synonym)
      name = usual;
  for (const Operation &operation : operations)
    if (operation.name == name)
      return &operation;
  if (const TimeSeries *series = TimeSeries::named(name))
    return &series->operation;
  const Raster *raster = Raster::named(name);
  return raster ? &raster->operation : nullptr;
}

void refuse(std::string_view text, TextRange range, std::string_view cause) {
  constexpr std::size_t context = 40;
  const auto whole_character = [&](std::size_t place) {
    while (place < text.size() && continues_character(text[place]))
      ++place;
    return std::min(place, text.size());
  };
  const std::size_t end = whole_character(std::min(range.end, range.begin + 2 * context));
  const std::size_t from =
      std::min(range.begin, whole_character(range.begin - std::min(range.begin, context)));
  const std::size_t to = whole_character(end + context);

  std::string shown(text.substr(from, to - from));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  const std::string_view lead = from > 0 ? "..." : "";
  const std::string indent(lead.size() + n_characters(text.substr(from, range.begin - from)), ' ');
  const std::string marks(std::max<std::size_t>(1, n_characters(text.substr(range.begin, end - range.begin))),
                          '^');
  throw InputError(fmt::format("{}\n    {}{}{}\n    {}{}", cause, lead, shown, to < text.size() ? "..." : "",
                               indent, marks));
}

} // namespace holistic
