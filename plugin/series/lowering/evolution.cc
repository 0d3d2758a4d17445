#include "series/lowering/evolution.h"

#include "kernels/program.h"

#include <algorithm>

namespace holistic {

namespace {

Polynomial take_terms(Polynomial &polynomial, const std::function<bool(const Term &)> &is_taken) {
  const auto tail = std::stable_partition(polynomial.begin(), polynomial.end(), std::not_fn(is_taken));
  Polynomial taken(tail, polynomial.end());
  polynomial.erase(tail, polynomial.end());
  return taken;
}

Polynomial joined(Polynomial a, const Polynomial &b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

bool is_linear(const Term &term) {
  int degree = 0;
  for (const auto [variable, exponent] : term.monomial.powers)
    degree += variable.kind == Variable::Kind::state ? exponent : 0;
  return degree == 1 && term.monomial.signal.n_factors == 0;
}

int reach_of(const Term &term, Centre centre) {
  int reach = 0;
  for (const auto [variable, exponent] : term.monomial.powers)
    if (variable.kind == Variable::Kind::state)
      reach = std::max({reach, -variable.offset, -mirror_image(variable.offset, centre)});
  return reach;
}

// Symmetric variables halve the terms where all products occur, near the centre. Further out the products are
// sparse, and those variables would fill them in. So each boundary between the two is tried.
LoweredClosure cheapest_form(const Polynomial &polynomial, int width, const Lowering &lowering) {
  // Larger closures take longer to rewrite than their runs would gain.
  constexpr std::size_t max_rewritten_terms = 1000;
  // Rounded weights of the unknowns would not sum to zero, and on a fine grid that bias, over H², would grow.
  Polynomial outer = polynomial;
  const Polynomial diffusion = in_differences(
      take_terms(outer,
                 [&](const Term &term) { return lowering.centre == Centre::point && is_linear(term); }),
      lowering.centre);
  Polynomial inner;
  LoweredClosure best = lower({joined(diffusion, outer)}, lowering, 1);
  double least_cost = factorise(best.stencil).cost();
  for (int reach = 1; reach <= width; ++reach) {
    inner = joined(inner, take_terms(outer, [&](const Term &term) {
                     return term.monomial.signal.n_factors == 0 && reach_of(term, lowering.centre) <= reach;
                   }));
    if (inner.size() > max_rewritten_terms)
      break;
    for (const Polynomial &form :
         {in_mirrored_pairs(inner, lowering.centre), in_differences(inner, lowering.centre)}) {
      LoweredClosure candidate = lower({joined(diffusion, joined(form, outer))}, lowering, 1);
      if (const double cost = factorise(candidate.stencil).cost(); cost < least_cost) {
        best = std::move(candidate);
        least_cost = cost;
      }
    }
  }
  return best;
}

} // namespace

LoweredClosure lower_evolution(const Specification &specification, const Polynomial &evolution,
                               const Lowering &lowering) {
  SignalSum source;
  if (specification.form == Form::finite_volume)
    source[Signal::of({.mode = narrow(static_cast<int>(element_modes(specification).size()))})] = 1;
  Polynomial rest;
  for (const Term &term : evolution) {
    const auto [value, powers] = split_constants(term, lowering.constants);
    if (specification.form == Form::grid_value && powers.empty() && term.monomial.signal.n_factors > 0)
      source[term.monomial.signal] += lowering.scale * value;
    else
      rest.push_back(term);
  }

  // Symmetry needs unknowns on both sides.
  const bool symmetric =
      std::min(-lowering.least_offset, lowering.greatest_offset + 1) > specification.width();
  LoweredClosure best =
      symmetric ? cheapest_form(rest, specification.width(), lowering) : lower({rest}, lowering, 1);
  best.drives.front() = std::move(source);
  best.stencil.is_hot = symmetric;
  return best;
}

std::vector<Stencil> hot_stencils(const Closure &closure, double coupling) {
  const Specification &specification = closure.specification;
  const Lowering lowering{.constants = std::vector(specification.terms.size(), 1.),
                          .diffusivity =
                              std::vector(static_cast<std::size_t>(specification.diffusivity_degree) + 1, 1.),
                          .centre = specification.form == Form::finite_volume ? Centre::face : Centre::point};
  std::vector<Stencil> stencils;
  for (const bool forced : {false, true}) {
    const Polynomial evolution = summed(closure.interior.evolution, coupling,
                                        [&](Order order) { return forced || order.forcing == 0; });
    stencils.push_back(lower_evolution(specification, evolution, lowering).stencil);
  }
  return stencils;
}

} // namespace holistic
