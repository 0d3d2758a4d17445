#include "compatibility/format.h"
#include "formulas/pde_expansion.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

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
    return a.first == b.first && std::abs(a.second - b.second) <= 1e-14 * std::abs(a.second);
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

/// `written` is the right side (order 2) or the flux (order 1), whose diffusion holds that derivative.
void require_diffusion(const Pde &pde, std::string_view text, const Expansion &written, std::size_t order) {
  const FieldPolynomial diffusion = diffusivity(pde);
  const std::string_view example = order == 2 ? "0.01*u_xx" : "-0.01*u_x";
  if (diffusion.empty())
    refuse(text, {0, text.size()},
           fmt::format("the equation has no diffusion, whose decay of subgrid structure a closure rests on; "
                       "add a term such as {}",
                       example));
  FieldPowers powers = diffusion.begin()->first;
  powers.at(order) = 1;
  if (!is_positive_somewhere(diffusion))
    refuse(text, written.origins.at(powers),
           fmt::format("the diffusion is zero or negative, so subgrid structure would not decay; it needs "
                       "the sign of {}",
                       example));
}

void require_free_names(const std::map<std::string, double> &constants) {
  for (const auto &[name, value] : constants) {
    if (name == "u" || name == "x" || name == "t" || name == "pi" || name.starts_with("u_"))
      throw InputError(fmt::format("a constant cannot be called '{}', which already has a meaning", name));
    if (!std::isfinite(value))
      throw InputError(fmt::format("the constant '{}' must be finite, not {}", name, value));
  }
}

Pde to_pde(const Burgers &burgers, const Definitions & /*definitions*/) {
  if (!(burgers.viscosity > 0) || !std::isfinite(burgers.viscosity))
    throw InputError(fmt::format("the viscosity must be positive and finite, not {}", burgers.viscosity));
  if (!std::isfinite(burgers.alpha))
    throw InputError(fmt::format("alpha must be finite, not {}", burgers.alpha));
  const FieldPolynomial rhs{{{0, 0, 1}, burgers.viscosity}, {{1, 1, 0}, -burgers.alpha}};
  return {.rhs = rhs, .flux = flux_of(rhs)};
}

Pde to_pde(const LatticeBurgers &lattice, const Definitions &definitions) {
  return {.rhs = to_pde(Burgers{lattice.viscosity, lattice.alpha}, definitions).rhs,
          .flux = std::nullopt,
          .lattice = true};
}

Pde to_pde(const GeneralEquation &equation, const Definitions &definitions) {
  require_free_names(equation.constants);
  const Expansion rhs = expand_formula(equation.rhs, equation.constants, definitions, 2);
  Pde pde{.rhs = rhs.polynomial,
          .flux = flux_of(rhs.polynomial),
          .forcing_factor =
              expand_formula(equation.forcing_factor, equation.constants, definitions, 0).polynomial};
  require_diffusion(pde, equation.rhs, rhs, 2);
  return pde;
}

Pde to_pde(const ConservationLaw &law, const Definitions &definitions) {
  require_free_names(law.constants);
  Expansion flux = expand_formula(law.flux, law.constants, definitions, 1);
  flux.polynomial.erase({0, 0, 0});
  Pde pde{.rhs = negated(x_derivative(flux.polynomial)), .flux = flux.polynomial};
  require_diffusion(pde, law.flux, flux, 1);
  return pde;
}

} // namespace

Pde make_pde(const Equation &equation, const Definitions &definitions) {
  return std::visit([&](const auto &kind) { return to_pde(kind, definitions); }, equation);
}

} // namespace holistic
