#include "formulas/system.h"

#include "formulas/calculus.h"
#include "formulas/term_reader.h"

#include <holistic/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace holistic {
namespace {

/// Moves the derivatives out of a linear term, so that (u_x)_x and u_xx are the same.
RateTerm normalised(RateTerm term) {
  const std::vector<Symbol> symbols = term.value.field_symbols();
  if (symbols.size() != 1 || term.value.depends_on_position() || degree(term.value) != 1)
    return term;
  const Symbol &inner = symbols.front();
  // (u_y)_x is a flux through the walls of x.
  if (total(term.orders) == 1 && total(inner.orders) == 1 && term.orders != inner.orders)
    return term;
  if (total(inner.orders) > 0 && substituted(term.value, inner, 0).is_zero())
    return {term.orders + inner.orders, partial(term.value, inner) * Symbol::field(inner.index), term.range,
            term.factor};
  return term;
}

void require_fit_for_walls(std::string_view text, const RateTerm &term, std::size_t axis) {
  for (const Symbol &symbol : term.value.field_symbols()) {
    const Orders orders = term.orders + symbol.orders;
    if (orders[axis] > 0 && total(orders) > 2)
      refuse(text, term.range,
             fmt::format("third and fourth derivatives need a periodic axis, and {} has walls",
                         coordinate_names[axis]));
  }
}

/// Short waves would grow without bound if the highest even derivative along an axis had the wrong sign.
void require_well_posed(std::string_view text, const FieldEquation &equation, std::size_t field,
                        const Vocabulary &names, std::size_t axis) {
  for (const int order : {4, 2}) {
    const Formula coefficient = partial(equation.expanded, Symbol::field(field, along(axis, order)));
    if (coefficient.is_zero())
      continue;
    // Another field's derivative may outweigh it.
    const bool is_coupled = std::ranges::any_of(equation.expanded.field_symbols(), [&](const Symbol &other) {
      return other.index != field && total(other.orders) > 0;
    });
    const auto term =
        std::ranges::find_if(equation.terms, [&](const RateTerm &one) { return one.order() == order; });
    if (!is_coupled && coefficient.number().value_or(0) * (order == 2 ? 1 : -1) < 0)
      refuse(text, term != equation.terms.end() ? term->range : TextRange{0, text.size()},
             fmt::format("the diffusion is negative, so subgrid structure would not decay; it needs the sign "
                         "of {}0.01*{}_{}",
                         order == 2 ? "" : "-", names.fields[field],
                         std::string(static_cast<std::size_t>(order), coordinate_names[axis])));
    return;
  }
}

void require_finite(std::string_view text, const RateTerm &term) {
  rewritten(term.value, [&](const Formula &part, const std::vector<Formula> &) {
    if (!std::isfinite(part.number().value_or(0)) || (part.is("/") && part.operands()[1].is_zero()))
      refuse(text, term.range, "this term's coefficient is not a finite number");
    return part;
  });
}

/// Reads the terms with their factors multiplied out, and gives the equation those that keep them.
std::vector<RateTerm> written_terms(std::string_view text, const Vocabulary &names, bool is_flux,
                                    FieldEquation &equation) {
  const auto reading = [&](bool keeps_factors) -> std::optional<std::vector<RateTerm>> {
    try {
      return read_terms(text, names, is_flux, keeps_factors).terms;
    } catch (const InputError &) {
      if (keeps_factors && equation.needs_factors)
        throw;
      return std::nullopt;
    }
  };
  std::vector<RateTerm> terms;
  if (auto plain = reading(false))
    terms = std::move(*plain);
  else
    equation.needs_factors = true;
  for (const RateTerm &term : reading(true).value_or(terms)) {
    equation.factored.push_back(normalised(term));
    if (equation.needs_factors)
      terms.push_back({term.orders, term.factor * term.value, term.range});
  }
  return terms;
}

bool is_plain_name(const std::string &name) {
  try {
    const Postfix tokens = parse_formula(name, {{"e", 0}});
    return name == "e" || (tokens.size() == 1 && tokens.front().name == name);
  } catch (const InputError &) {
    return false;
  }
}

} // namespace

std::optional<std::size_t> RateTerm::gradient_flux_axis() const {
  if (total(orders) != 1 || value.order() == 0)
    return std::nullopt;
  return static_cast<std::size_t>(std::ranges::find(orders, 1) - orders.begin());
}

Formula FieldEquation::diffusive_flux(std::size_t axis) const {
  Formula flux;
  for (const RateTerm &term : terms)
    if (term.gradient_flux_axis() == axis)
      flux = flux + term.value;
    else if (term.orders == along(axis, 2))
      flux = flux + derivative(term.value, axis);
    else
      for (const Symbol &symbol : term.value.field_symbols())
        if (symbol.orders == along(axis, 2))
          flux = flux + partial(term.value, symbol) * Symbol::field(symbol.index, along(axis));
  return flux;
}

Formula FieldEquation::carried_flux(std::size_t axis) const {
  Formula flux;
  for (const RateTerm &term : terms)
    if (term.orders == along(axis) && term.value.order() == 0)
      flux = flux + term.value;
  return flux;
}

Formula FieldEquation::reaction() const {
  Formula sum;
  for (const RateTerm &term : terms)
    if (term.order() == 0)
      sum = sum + term.value;
  return sum;
}

FieldEquation parse_equation(std::string_view text, std::size_t field, const Vocabulary &names,
                             bool is_flux) {
  FieldEquation equation{.text = std::string(text)};
  for (const RateTerm &written : written_terms(text, names, is_flux, equation)) {
    require_finite(text, written);
    const RateTerm term = normalised(written);
    for (std::size_t axis = 0; axis < names.is_periodic.size(); ++axis)
      if (!names.is_periodic[axis])
        require_fit_for_walls(text, term, axis);
    if (term.value.is_zero() ||
        (total(term.orders) > 0 && term.value.is_given() && !term.value.depends_on_position()))
      continue;
    if (total(term.orders) == 0 && term.value.is_given() && !term.value.number()) {
      equation.source = equation.source + term.value;
      continue;
    }
    Formula whole = term.value;
    for (std::size_t axis = 0; axis < term.orders.size(); ++axis)
      for (int i = 0; i < term.orders[axis]; ++i)
        whole = derivative(whole, axis);
    equation.expanded = equation.expanded + whole;
    equation.terms.push_back(term);
  }
  for (std::size_t axis = 0; axis < names.is_periodic.size(); ++axis)
    require_well_posed(text, equation, field, names, axis);
  if (names.fields.size() == 1 && equation.expanded.order() < 2)
    refuse(text, {0, text.size()},
           fmt::format("the equation has no diffusion, whose decay of subgrid structure a closure rests on; "
                       "add a term such as {}({})",
                       is_flux ? "-0.01*grad" : "0.01*laplace", names.fields[field]));
  return equation;
}

Formula parse_pointwise(std::string_view text, const Vocabulary &names, int most_order) {
  const TermSum sum = read_terms(text, names, false);
  for (const RateTerm &term : sum.terms)
    if (require_finite(text, term); !term.value.is_given() && term.order() > most_order)
      refuse(text, term.range,
             most_order == 0
                 ? "this may depend on the fields, but not on their derivatives"
                 : "this may depend on the fields and their first derivatives, but not on higher ones");
  if (sum.across_jump)
    refuse(text, *sum.across_jump, "this is the derivative of something that jumps");
  return sum.whole;
}

EquationSystem system_of(const Equation &equation, std::vector<bool> is_periodic) {
  Vocabulary names{.is_periodic = std::move(is_periodic)};
  return std::visit(
      [&]<typename Kind>(const Kind &given) {
        EquationSystem system{.is_lattice = std::is_same_v<Kind, LatticeBurgers>};
        std::string text;
        if constexpr (requires { given.viscosity; }) {
          if (!(given.viscosity > 0))
            throw InputError(fmt::format("the viscosity must be positive, not {}", given.viscosity));
          names.constants = {{"viscosity", given.viscosity}, {"alpha", given.alpha}};
          text = "viscosity*laplace(u)";
          for (const char axis : coordinate_names.substr(0, names.is_periodic.size()))
            text += fmt::format(" - alpha*(u^2/2)_{}", axis);
        } else {
          names.constants = given.constants;
        }
        require_distinct(names);
        if constexpr (std::is_same_v<Kind, GeneralEquation>) {
          text = given.rhs;
          system.forcing_factor = parse_pointwise(given.forcing_factor, names);
        } else if constexpr (std::is_same_v<Kind, ConservationLaw>) {
          text = given.flux;
        }
        system.equations = {parse_equation(text, 0, names, std::is_same_v<Kind, ConservationLaw>)};
        return system;
      },
      equation);
}

// These names head columns, name arrays in files, and stand beside the keys of a wall.
bool is_field_name(const std::string &name) {
  const std::set<std::string> taken{"e", "x", "y", "z", "t", "value", "gradient", "flux"};
  return is_plain_name(name) && !taken.contains(name) && !name.starts_with("amplitude");
}

void require_distinct(const Vocabulary &names) {
  std::set<std::string> taken{"t", "pi"};
  for (const char axis : coordinate_names.substr(0, names.is_periodic.size()))
    taken.insert({axis});
  const auto take = [&](const char *role, const std::string &name) {
    const std::string stem = name.substr(0, name.rfind('_'));
    const bool is_derivative = stem != name && std::ranges::count(names.fields, stem) > 0 &&
                               name.find_first_not_of("xyzt", stem.size() + 1) == std::string::npos;
    if (!taken.insert(name).second || is_derivative)
      throw InputError(fmt::format("a {} cannot be called '{}', which already has a meaning", role, name));
  };
  for (const std::string &field : names.fields) {
    if (!is_field_name(field))
      throw InputError(
          fmt::format("a field cannot be called '{:.60}'; use a letter and then letters or "
                      "digits, and not the name of a function, a coordinate, a constant or a wall's key",
                      field));
    take("field", field);
  }
  for (const auto &[name, text] : names.definitions) {
    if (!is_plain_name(name))
      throw InputError(fmt::format("a definition cannot be called '{:.60}'; use a letter and then letters or "
                                   "digits, and not the name of a function",
                                   name));
    take("definition", name);
  }
  for (const auto &[name, value] : names.constants) {
    take("constant", name);
    if (!std::isfinite(value))
      throw InputError(fmt::format("the constant '{}' must be finite, not {}", name, value));
  }
}

} // namespace holistic
