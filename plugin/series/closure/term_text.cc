#include "series/closure/term_text.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <charconv>

namespace holistic {

namespace {

std::string exponent_text(int exponent) {
  return exponent == 1 ? "" : fmt::format("^{}", exponent);
}

std::string convolution_text(Convolution convolution) {
  return convolution.depth == 0
             ? ""
             : fmt::format("Z{}{}.", convolution.wavenumber, exponent_text(convolution.depth));
}

std::string variable_text(Variable variable) {
  switch (variable.kind) {
  case Variable::Kind::parameter:
    return fmt::format("c{}", variable.index);
  case Variable::Kind::state:
    return fmt::format("U[{:+}]", variable.offset);
  case Variable::Kind::diffusivity:
    return fmt::format("D{}[{:+}]", variable.index, variable.offset);
  case Variable::Kind::boundary:
    return fmt::format("b{}", variable.index);
  default:
    return fmt::format("delta{}", variable.index);
  }
}

std::string signal_text(const Signal &signal) {
  std::string text;
  for (const ForcingFactor &factor : signal.factors())
    text += fmt::format("{}{}phi{}[{:+}]", text.empty() ? "" : " ", convolution_text(factor.convolution),
                        factor.mode, factor.offset);
  return signal.outer.depth == 0 ? text : fmt::format("{}({})", convolution_text(signal.outer), text);
}

class MonomialReader {
public:
  explicit MonomialReader(std::string_view text) : rest(text) {}

  Monomial read() {
    while (!rest.empty())
      if (!accept(" "))
        read_factor();
    return monomial;
  }

private:
  void read_factor() {
    factor_start = rest;
    if (accept("xi"))
      monomial.shape.power = positive(exponent());
    else if (const bool sine = accept("sin"); sine || accept("cos"))
      monomial.shape = {monomial.shape.power, positive(number()), sine};
    else if (accept("c"))
      read_power(Variable::parameter(number()));
    else if (accept("b"))
      read_power(Variable::boundary(number()));
    else if (accept("U"))
      read_power(Variable::state(offset()));
    else if (accept("D"))
      read_power({Variable::Kind::diffusivity, number(), offset()});
    else
      read_signal();
  }

  void read_power(Variable variable) { monomial.powers.multiply(variable, exponent()); }

  void read_signal() {
    const Convolution first = convolution();
    if (!accept("("))
      return read_amplitude(first);
    read_amplitude(convolution());
    require(accept(" "));
    read_amplitude(convolution());
    require(accept(")"));
    monomial.signal.outer = first;
  }

  void read_amplitude(Convolution convolution) {
    require(accept("phi") && monomial.signal.n_factors < 2);
    monomial.signal = monomial.signal * Signal::of({convolution, number(), offset()});
  }

  Convolution convolution() {
    if (!accept("Z"))
      return {};
    const Convolution result{positive(number()), positive(exponent())};
    require(accept("."));
    return result;
  }

  Small offset() {
    require(accept("["));
    accept("+");
    const Small value = number();
    require(accept("]"));
    return value;
  }

  Small exponent() { return accept("^") ? number() : Small{1}; }

  Small number() {
    int value = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
    require(error == std::errc() && -100 < value && value < 100);
    rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
    return narrow(value);
  }

  Small positive(Small value) const {
    require(value > 0);
    return value;
  }

  bool accept(std::string_view word) {
    const bool found = rest.starts_with(word);
    rest.remove_prefix(found ? word.size() : 0);
    return found;
  }

  void require(bool condition) const {
    if (!condition)
      throw InputError(
          fmt::format("'{:.40}' is not a factor of a term", factor_start.substr(0, factor_start.find(' '))));
  }

  std::string_view rest;
  std::string_view factor_start;
  Monomial monomial;
};

} // namespace

std::string to_text(const Monomial &monomial) {
  std::string text;
  const auto append = [&](const std::string &factor) { text += text.empty() ? factor : " " + factor; };
  for (const auto [variable, exponent] : monomial.powers)
    append(variable_text(variable) + exponent_text(exponent));
  if (monomial.signal.n_factors > 0)
    append(signal_text(monomial.signal));
  if (monomial.shape.power > 0)
    append("xi" + exponent_text(monomial.shape.power));
  if (monomial.shape.wavenumber > 0)
    append(fmt::format("{}{}", monomial.shape.sine ? "sin" : "cos", monomial.shape.wavenumber));
  return text;
}

Monomial parse_monomial(std::string_view text) {
  return MonomialReader(text).read();
}

} // namespace holistic
