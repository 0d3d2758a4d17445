#include "compatibility/format.h"
#include "formulas/pde.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The most factors u, u_x and u_xx in a term.
constexpr int max_equation_degree = 12;

FieldPolynomial x_derivative(const FieldPolynomial &polynomial) {
  FieldPolynomial result;
  for (const auto &[powers, coefficient] : polynomial) {
    if (powers[0] > 0)
      result[{powers[0] - 1, powers[1] + 1, 0}] += powers[0] * coefficient;
    if (powers[1] > 0)
      result[{powers[0], powers[1] - 1, 1}] += powers[1] * coefficient;
  }
  return result;
}

FieldPolynomial negated(FieldPolynomial polynomial) {
  for (auto &term : polynomial)
    term.second = -term.second;
  return polynomial;
}

/// F(u, u_x) with rhs = −F_x, if there is one. Its terms follow from those in u_xx and in u^n u_x.
std::optional<FieldPolynomial> flux_of(const FieldPolynomial &rhs) {
  FieldPolynomial flux;
  for (const auto &[powers, coefficient] : rhs)
    if (powers[2] == 1)
      flux[{powers[0], powers[1] + 1, 0}] = -coefficient / (powers[1] + 1);
    else if (powers[2] == 0 && powers[1] == 1)
      flux[{powers[0] + 1, 0, 0}] = -coefficient / (powers[0] + 1);

  const FieldPolynomial implied = negated(x_derivative(flux));
  const auto agree = [](const auto &a, const auto &b) {
    return a.first == b.first && std::abs(a.second - b.second) <= 1e-13 * std::abs(a.second);
  };
  if (!std::equal(rhs.begin(), rhs.end(), implied.begin(), implied.end(), agree))
    return std::nullopt;
  return flux;
}

bool is_positive_somewhere(const FieldPolynomial &polynomial) {
  for (int i = -3200; i <= 3200; ++i)
    if (const double u = std::exp2(i / 16.); evaluate(polynomial, u) > 0 || evaluate(polynomial, -u) > 0)
      return true;
  return false;
}

FieldPolynomial sum_of(FieldPolynomial sum, const FieldPolynomial &more) {
  for (const auto &[powers, coefficient] : more)
    sum[powers] += coefficient;
  std::erase_if(sum, [](const auto &term) { return term.second == 0; });
  return sum;
}

FieldPolynomial product_of(const FieldPolynomial &a, const FieldPolynomial &b) {
  FieldPolynomial result;
  for (const auto &[p, first] : a)
    for (const auto &[q, second] : b) {
      const FieldPowers powers{p[0] + q[0], p[1] + q[1], p[2] + q[2]};
      if (powers[0] + powers[1] + powers[2] > max_equation_degree)
        throw InputError(fmt::format("this term's degree is above the limit of {}", max_equation_degree));
      result[powers] += first * second;
    }
  return result;
}

FieldPolynomial power_of(const FieldPolynomial &base, std::optional<double> exponent) {
  if (!(exponent >= 0.) || *exponent != std::floor(*exponent))
    throw InputError("a power must be 0, 1, 2, ... to give a polynomial, which the series needs");
  FieldPolynomial result{{{}, 1.}};
  for (int i = 0; i < std::min<double>(*exponent, max_equation_degree + 1); ++i)
    result = product_of(result, base);
  return result;
}

/// Its derivatives must be of at most the second order. Throws InputError with the reason if it is none.
FieldPolynomial polynomial_of(const Formula &formula) {
  std::map<std::uint64_t, FieldPolynomial> known;
  const auto expanded = [&](const Formula &part) -> FieldPolynomial {
    if (const auto number = part.number())
      return {{{}, *number}};
    if (part.is_given())
      throw InputError(
          "coefficients cannot depend on x or t, as one series serves every element at every time");
    if (const auto symbol = part.symbol())
      return {{along(static_cast<std::size_t>(symbol->orders[0])), 1.}};
    const Formula &second = part.operands().back();
    const FieldPolynomial &first = known.at(part.operands().front().key()), &last = known.at(second.key());
    if (part.is("+") || part.is("-"))
      return sum_of(first, part.is("+") ? last : negated(last));
    if (part.is("~"))
      return negated(first);
    if (part.is("*") || (part.is("/") && second.number()))
      return product_of(first, part.is("*") ? last : FieldPolynomial{{{}, 1 / *second.number()}});
    if (part.is("^"))
      return power_of(first, second.number());
    throw InputError(
        fmt::format("{} the field is not a polynomial, which the series needs",
                    part.is("/") ? "division by" : fmt::format("'{}' of", part.operation()->name)));
  };
  rewritten(formula, [&](const Formula &part, const std::vector<Formula> &) {
    known[part.key()] = expanded(part);
    return part;
  });
  return known.at(formula.key());
}

FieldPolynomial polynomial_of(const RateTerm &term, std::string_view text) {
  if (term.order() > 2)
    refuse(text, term.range,
           "derivatives higher than the second are outside the series, which couples elements for "
           "second-order equations");
  try {
    FieldPolynomial polynomial = polynomial_of(term.value);
    for (int i = 0; i < term.orders[0]; ++i)
      polynomial = x_derivative(polynomial);
    return polynomial;
  } catch (const InputError &error) {
    refuse(text, term.range, error.what());
  }
}

} // namespace

Pde make_pde(const EquationSystem &system) {
  if (system.fields.size() > 1)
    throw InputError(fmt::format("the equation is for {} fields", system.fields.size()));
  if (!system.capacities.empty())
    throw InputError("the equation has a capacity");
  const FieldEquation &equation = system.equations.front();
  Pde pde{.forcing_factor = polynomial_of(system.forcing_factor), .lattice = system.is_lattice};
  for (const RateTerm &term : equation.terms)
    pde.rhs = sum_of(std::move(pde.rhs), polynomial_of(term, equation.text));
  if (!equation.source.is_zero() && system.forcing_factor.number().value_or(0) == 0)
    throw InputError("the equation has a source beside a forcing_factor that is no constant");
  if (!is_positive_somewhere(diffusivity(pde)))
    refuse(equation.text, {0, equation.text.size()},
           "the diffusion is zero or negative, so subgrid structure would not decay");
  if (!pde.lattice)
    pde.flux = flux_of(pde.rhs);
  return pde;
}

} // namespace holistic
