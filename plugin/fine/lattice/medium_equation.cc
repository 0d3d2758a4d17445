#include "fine/lattice/medium_equation.h"

#include "compatibility/format.h"
#include "formulas/calculus.h"

#include <holistic/errors.h>

#include <algorithm>
#include <utility>

namespace holistic {

namespace {

bool is_steady(const Formula &formula) {
  return formula.is_given() && !formula.depends_on_time();
}

Formula at_rest(const Formula &formula) {
  return substituted(formula, [](const Symbol &symbol) {
    return symbol.kind == Symbol::Kind::field ? Formula(0) : Formula(symbol);
  });
}

class TermSorter {
public:
  TermSorter(const EquationSystem &system, std::size_t field)
      : name(system.fields[field]), own(Symbol::field(field)) {
    equation.capacity = field < system.capacities.size() ? system.capacities[field] : 1;
    const std::vector<RateTerm> &terms = system.equations[field].factored;
    const auto diffusion = std::ranges::find(terms, 2, &RateTerm::order);
    const Formula shared = diffusion == terms.end() ? 1 : diffusion->factor;
    equation.weight = shared.is("/") && shared.operands()[0].number() == 1. ? shared.operands()[1]
                                                                            : Formula("/", {1, shared});
    equation.capacity = equation.weight * equation.capacity;
    for (const RateTerm &term : terms)
      if (term.factor.key() == shared.key())
        add(term.orders, term.value);
      else
        add_unshared(term.orders, equation.weight * term.factor, term.value);
  }

  MediumEquation equation;

private:
  [[noreturn]] void refuse(std::string_view what) const {
    throw InputError(fmt::format("the rate of {} has {}", name, what));
  }

  /// A flux can take a factor of its own only by becoming a drift.
  void add_unshared(const Orders &orders, const Formula &factor, const Formula &value) {
    const std::optional<double> speed = linear_coefficient(value);
    if (total(orders) == 0)
      add(orders, factor * value);
    else if (total(orders) == 1 && speed && value.field_symbols() == std::vector{own})
      add({}, *speed * factor * Symbol::field(own.index, orders));
    else
      refuse("different coefficients outside its fluxes; write its diffusion as div(k*grad(u))");
  }

  void add(const Orders &orders, const Formula &value) {
    const bool is_pointwise = total(orders) == 0;
    if (is_pointwise && !value.is_given() && value.order() == 0 &&
        (value.field_symbols() != std::vector{own} || degree(value) != 1 ||
         !is_steady(partial(value, own)))) {
      equation.reaction = equation.reaction + value;
      return;
    }
    if (degree(value).value_or(2) > 1)
      refuse("a derivative in a term that is not linear in the field");
    if (!is_pointwise && at_rest(value).depends_on_position())
      refuse("a flux that does not hold the field");
    if (is_pointwise)
      equation.source = equation.source + at_rest(value);
    for (const Symbol &symbol : value.field_symbols()) {
      const Formula factor = partial(value, symbol);
      if (total(orders + symbol.orders) == 0) {
        if (symbol == own && is_steady(factor))
          equation.growth = equation.growth + factor;
        else
          equation.reaction = equation.reaction + factor * symbol;
      } else if (symbol.index != own.index) {
        refuse("a derivative of another field");
      } else if (!is_steady(factor)) {
        refuse("a diffusivity or a velocity that changes in time");
      } else {
        add_derivative(orders, symbol.orders, factor);
      }
    }
  }

  /// The derivative `outside` of the factor times the field's derivative `inside`.
  void add_derivative(const Orders &outside, const Orders &inside, const Formula &factor) {
    const Orders all = outside + inside;
    const auto axis = static_cast<std::size_t>(std::ranges::max_element(all) - all.begin());
    if (all[axis] != total(all) || total(all) > 2)
      refuse("a mixed derivative, or one above the second");
    Formula *sum = nullptr;
    if (total(all) == 1)
      sum = total(outside) == 1 ? &equation.velocity[axis] : &equation.drift[axis];
    else if (total(outside) == 1 || factor.number())
      sum = &equation.diffusivity[axis];

    else
      refuse("a coefficient in a second derivative; write its diffusion as div(k*grad(u))");
    *sum = total(all) == 1 ? *sum - factor : *sum + factor;
  }

  std::string name;
  Symbol own;
};

bool any_is_nonzero(const std::array<Formula, 3> &formulas) {
  return !std::ranges::all_of(formulas, &Formula::is_zero);
}

} // namespace

bool MediumEquation::diffuses() const {
  return any_is_nonzero(diffusivity);
}

bool MediumEquation::flows() const {
  return any_is_nonzero(velocity) || any_is_nonzero(drift);
}

std::vector<Formula> MediumEquation::coefficients() const {
  std::vector<Formula> all{capacity, growth};
  for (const auto *along_axes : {&diffusivity, &velocity, &drift})
    all.insert(all.end(), along_axes->begin(), along_axes->end());
  return all;
}

std::vector<MediumEquation> medium_equations(const EquationSystem &system) {
  std::vector<MediumEquation> equations;
  equations.reserve(system.fields.size());
  for (std::size_t field = 0; field < system.fields.size(); ++field)
    equations.push_back(TermSorter(system, field).equation);
  return equations;
}

} // namespace holistic
