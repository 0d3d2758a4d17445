#include "series/closure/printing.h"

#include "compatibility/format.h"
#include "series/algebra/differences.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

/// Gives each forcing factor the order of a centred difference in place of its offset.
Polynomial with_forcing_differences(const Polynomial &polynomial, std::size_t slot, int cell_mode) {
  Sum sum;
  for (Term term : polynomial) {
    if (std::cmp_greater_equal(slot, term.monomial.signal.n_factors)) {
      sum.add(term.monomial, term.coefficient);
      continue;
    }
    ForcingFactor &factor = term.monomial.signal.slots[slot];
    const std::vector<double> weights =
        in_differences(factor.offset, factor.mode == cell_mode ? Centre::face : Centre::point);
    for (factor.offset = 0; factor.offset < static_cast<Small>(weights.size()); ++factor.offset)
      sum.add(term.monomial, term.coefficient * weights.begin()[factor.offset]);
  }
  return sum.take();
}

class Printer {
public:
  Printer(const Specification &specification, Notation notation)
      : specification(specification), latex(notation == Notation::latex),
        conservative(specification.form == Form::finite_volume),
        centre(conservative ? Centre::face : Centre::point),
        cell_mode(static_cast<int>(element_modes(specification).size())),
        is_burgers(
            specification.terms ==
            std::vector<EquationTerm>{{.forced = true}, {{conservative ? 2 : 1, conservative ? 0 : 1, 0}}}) {}

  std::string print(const Series &evolution) const {
    std::string text = legend() + (latex ? "\\begin{align*}\n" : "");
    text += conservative ? pick("F[j-1/2] =", "F_{j-1/2} ={}") : pick("dU/dt =", "\\frac{dU_j}{dt} ={}");
    std::vector<std::pair<Order, const Polynomial *>> parts;
    for (int forcing = 0; forcing <= 2; ++forcing)
      for (const auto &[order, polynomial] : evolution)
        if (order.forcing == forcing)
          parts.emplace_back(order, &polynomial);
    const char *separator = latex ? "\n  & " : "\n  ";
    for (const auto &[order, polynomial] : parts)
      for (const Term &term : with_forcing_differences(
               with_forcing_differences(in_differences(*polynomial, centre), 0, cell_mode), 1, cell_mode))
        text += std::exchange(separator, latex ? " \\\\\n  & " : "\n  ") + term_text(order, term);
    return text + (latex ? "\n\\end{align*}\n" : "\n");
  }

private:
  std::string pick(const std::string &plain, const std::string &typeset) const {
    return latex ? typeset : plain;
  }

  std::string power(const std::string &base, int exponent) const {
    if (exponent == 0)
      return "";
    return " " + (exponent == 1 ? base
                  : latex       ? fmt::format("{{{}}}^{{{}}}", base, exponent)
                                : fmt::format("{}^{}", base, exponent));
  }

  std::string subscripted(const std::string &base, int index) const {
    return latex ? fmt::format("{}_{{{}}}", base, index) : fmt::format("{}{}", base, index);
  }

  std::string constant_name(int term) const {
    return term == 0 ? pick("ε", "\\varepsilon") : is_burgers ? pick("α", "\\alpha") : subscripted("c", term);
  }

  std::string legend() const {
    const std::string lead = latex ? "% " : "";
    std::string text;
    for (std::size_t i = 1; i < specification.terms.size() && !is_burgers; ++i) {
      const auto &[powers, forced] = specification.terms[i];
      const double weight = specification.terms[i].weight(specification.form) * (conservative ? -1 : 1);
      text +=
          fmt::format("{}The {} has the term {} {}{}{}{}{}\n", lead, conservative ? "flux" : "right side",
                      number(weight), constant_name(static_cast<int>(i)), power("u", powers[0]),
                      power("u_x", powers[1]), power("u_xx", powers[2]), forced ? pick(" φ", " \\phi") : "");
    }
    if (specification.diffusivity_degree > 0)
      text +=
          lead + "Dn[s] is derivative n of the diffusivity, s elements away, over its reference value nu\n";
    return text;
  }

  /// A small fraction if it is one, with its sign.
  std::string number(double value) const {
    const char sign = value < 0 ? '-' : '+';
    for (int denominator = 1; denominator <= 20160; ++denominator) {
      const double numerator = std::abs(value) * denominator;
      if (numerator > 0.5 && std::abs(numerator - std::round(numerator)) < 1e-12 * numerator)
        return denominator == 1 ? fmt::format("{} {:.0f}", sign, numerator)
               : latex          ? fmt::format("{} \\tfrac{{{:.0f}}}{{{}}}", sign, numerator, denominator)
                                : fmt::format("{} {:.0f}/{}", sign, numerator, denominator);
    }
    const std::string digits = fmt::format("{} {:.8g}", sign, std::abs(value));
    const std::size_t e = digits.find('e');
    return latex && e != std::string::npos
               ? fmt::format("{} \\cdot 10^{{{}}}", digits.substr(0, e), std::stoi(digits.substr(e + 1)))
               : digits;
  }

  std::string difference(int order, Centre where) const {
    const bool averaged = (order % 2 == 1) == (where == Centre::point);
    const std::string exponent =
        order < 2 ? ""
                  : pick(std::array{"²", "³", "⁴", "⁵", "⁶", "⁷", "⁸",
                                    "⁹"}[order < 10 ? static_cast<std::size_t>(order - 2) : 0],
                         "");
    const std::string delta = order == 0   ? ""
                              : order == 1 ? pick("δ", "\\delta ")
                              : latex      ? fmt::format("\\delta^{{{}}}", order)
                              : order < 10 ? "δ" + exponent
                                           : fmt::format("δ^{} ", order);
    return (averaged ? pick("μ", "\\mu ") : "") + delta;
  }

  std::string variable_text(Variable variable, int exponent) const {
    if (variable.kind == Variable::Kind::parameter)
      return power(constant_name(variable.index), exponent);
    if (variable.kind == Variable::Kind::diffusivity)
      return power(fmt::format("{}[{}]", subscripted("D", variable.index), variable.offset), exponent);
    const std::string operation = difference(variable.index, centre);
    const std::string name = operation + pick("U", conservative ? "U_{j-1/2}" : "U_j");
    return power(exponent > 1 && !operation.empty() ? "(" + name + ")" : name, exponent);
  }

  std::string factor_text(const ForcingFactor &factor) const {
    const bool cell = factor.mode == cell_mode;
    const std::string amplitude = cell    ? pick("φ̄", "\\bar\\phi_{j-1/2}")
                                  : latex ? fmt::format("\\phi_{{j,{}}}", factor.mode)
                                          : fmt::format("φ{}", factor.mode);
    return power(subscripted(pick("Z", "\\mathcal{H}"), factor.convolution.wavenumber),
                 factor.convolution.depth) +
           " " + difference(factor.offset, cell ? Centre::face : Centre::point) + amplitude;
  }

  // The units are those of Model: time scales by H²/ν, and a constant by H^(2 − its derivatives)/ν.
  std::string term_text(Order order, const Term &term) const {
    int n_spacings = conservative ? -1 : -2;
    int n_viscosities = 1;
    std::string constants;
    std::string factors;
    for (const auto [variable, exponent] : term.monomial.powers) {
      const bool is_constant = variable.kind == Variable::Kind::parameter;
      (is_constant ? constants : factors) += variable_text(variable, exponent);
      if (!is_constant)
        continue;
      const EquationTerm &source = specification.terms[static_cast<std::size_t>(variable.index)];
      n_spacings += exponent * ((conservative && !source.forced ? 1 : 2) - source.n_derivatives());
      n_viscosities -= exponent;
    }
    for (const ForcingFactor &factor : term.monomial.signal.factors()) {
      factors += factor_text(factor);
      n_spacings -= 2 * factor.convolution.depth;
      n_viscosities += factor.convolution.depth;
    }
    std::string coefficient = number(conservative ? -term.coefficient : term.coefficient);
    coefficient += power(pick("γ", "\\gamma"), conservative ? 0 : order.coupling) + constants +
                   power("H", n_spacings) + power(pick("ν", "\\nu"), n_viscosities) + factors;
    return coefficient.substr(1, 3) == " 1 " ? coefficient.erase(1, 2) : coefficient;
  }

  const Specification &specification;
  bool latex;
  bool conservative;
  Centre centre;
  /// The amplitude that is a cell's average, and so is centred between faces.
  int cell_mode;
  bool is_burgers;
};

} // namespace

std::string print_evolution(const Closure &closure, Notation notation) {
  return Printer(closure.specification, notation).print(closure.interior.evolution);
}

std::string print_term_counts(const Closure &closure) {
  const std::set<Order> &orders = closure.specification.orders;
  const int most_nonlinear = std::ranges::max(orders, {}, &Order::nonlinear).nonlinear;
  std::string text;
  for (int e = 0; e <= closure.specification.forcing_order(); ++e) {
    text += fmt::format("{}ε^{}", e > 0 ? "\n" : "", e);
    for (int a = 0; a <= orders.rbegin()->coupling; ++a)
      text += fmt::format("     γ^{}", a);
    for (int b = most_nonlinear; b >= 0; --b) {
      text += fmt::format("\nα^{}", b);
      for (int a = 0; orders.contains({a, b, e}); ++a) {
        const auto found = closure.interior.evolution.find({a, b, e});
        text += fmt::format("{:8}", found == closure.interior.evolution.end() ? 0 : found->second.size());
      }
    }
    text += "\n";
  }
  return text;
}

} // namespace holistic
