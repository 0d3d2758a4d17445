#include "kernels/lowering.h"

#include "kernels/program.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The part of a term that the physical constants decide, and the rest.
std::pair<double, Powers> split_constants(const Term &term, const std::vector<double> &constants) {
  double value = term.coefficient;
  Powers rest;
  for (const auto [variable, exponent] : term.monomial.powers)
    if (variable.kind == Variable::Kind::parameter)
      value *= std::pow(constants.at(static_cast<std::size_t>(variable.index)), exponent);
    else
      rest.multiply(variable, exponent);
  return {value, rest};
}

class StencilBuilder {
public:
  StencilBuilder(const Lowering &lowering, std::size_t n_reserved_drives) : lowering(lowering) {
    result.drives.resize(n_reserved_drives);
  }

  void add_output(const Polynomial &polynomial) {
    StencilPolynomial output;
    std::map<Powers, SignalSum> drives;
    for (const Term &term : polynomial) {
      auto [value, powers] = split_constants(term, lowering.constants);
      value *= lowering.scale * difference_scale(powers);
      const Signal &signal = term.monomial.signal;
      if (signal.n_factors > 0 && !lowering.impulse_response) {
        drives[powers][signal] += value;
        continue;
      }
      std::vector<Operand> factors = operands(powers);
      for (const ForcingFactor &factor : signal.factors()) {
        value *= lowering.impulse_response(factor.convolution);
        factors.push_back({first_forcing_input + factor.mode, factor.offset});
      }
      add_term(output, factors, {value});
    }
    for (auto &[powers, drive] : drives) {
      std::vector<Operand> factors = operands(powers);
      factors.push_back({first_forcing_input + static_cast<int>(result.drives.size())});
      add_term(output, factors, {1, true});
      result.drives.push_back(std::move(drive));
    }
    result.stencil.outputs.push_back(std::move(output));
  }

  LoweredClosure result;

private:
  /// A difference is computed with 1 as its outermost weight, and the coefficient makes up for that.
  double difference_scale(const Powers &powers) const {
    double scale = 1;
    for (const auto [variable, exponent] : powers)
      if (variable.kind == Variable::Kind::difference &&
          (variable.index % 2 == 1) == (lowering.centre == Centre::point))
        scale = std::ldexp(scale, -exponent);
    return scale;
  }

  std::vector<Operand> operands(const Powers &powers) {
    std::vector<Operand> factors;
    for (const auto [variable, exponent] : powers)
      factors.insert(factors.end(), static_cast<std::size_t>(std::abs(exponent)),
                     operand(variable, exponent < 0));
    return factors;
  }

  Operand operand(Variable variable, bool inverted) {
    if (!inverted && variable.kind == Variable::Kind::state)
      return state(variable.offset);
    if (!inverted && variable.kind == Variable::Kind::boundary)
      return {boundary_input, variable.index};
    const std::pair key{variable, inverted};
    if (!temporaries.contains(key))
      temporaries[key] = result.stencil.add_temporary(
          inverted ? StencilPolynomial{{{operand(variable, false)}, {1, true}}} : definition(variable),
          inverted);
    return temporaries[key];
  }

  StencilPolynomial definition(Variable variable) {
    if (variable.kind == Variable::Kind::mirrored)
      return mirrored_pair(variable.index == 1, variable.offset);
    return variable.kind == Variable::Kind::difference ? difference(variable.index) : diffusivity(variable);
  }

  StencilPolynomial mirrored_pair(bool odd, int offset) const {
    StencilPolynomial polynomial{{{state(offset)}, {1, true}}};
    if (const int image = mirror_image(offset, lowering.centre); image != offset)
      add_term(polynomial, {state(image)}, {odd ? -1. : 1., true});
    return polynomial;
  }

  Operand state(int offset) const {
    return {state_input, std::clamp(offset, lowering.least_offset, lowering.greatest_offset)};
  }

  /// The outermost pair of values, less the lower differences in it.
  StencilPolynomial difference(int order) {
    const int right = (lowering.centre == Centre::point ? order + 1 : order) / 2;
    StencilPolynomial polynomial = mirrored_pair(order % 2 == 1, right);
    const std::vector<double> expansion = in_differences(right, lowering.centre);
    for (int lower = order % 2; lower < order; lower += 2) {
      const Variable variable = Variable::difference(lower);
      const double weight =
          2 * expansion[static_cast<std::size_t>(lower)] * difference_scale(Powers(variable));
      add_term(polynomial, {operand(variable, false)}, {-weight, true});
    }
    return polynomial;
  }

  StencilPolynomial diffusivity(Variable variable) {
    Operand base = state(variable.offset);
    if (lowering.centre == Centre::face) {
      StencilPolynomial mean{{{base}, {0.5, true}}};
      add_term(mean, {state(variable.offset - 1)}, {0.5, true});
      base = result.stencil.add_temporary(mean);
    }
    StencilPolynomial polynomial;
    const auto derivative = static_cast<std::size_t>(variable.index);
    for (std::size_t power = derivative; power < lowering.diffusivity.size(); ++power) {
      double coefficient = lowering.diffusivity[power];
      for (std::size_t n = 0; n < derivative; ++n)
        coefficient *= static_cast<double>(power - n);
      add_term(polynomial, std::vector(power - derivative, base), {coefficient});
    }
    return polynomial;
  }

  const Lowering &lowering;
  std::map<std::pair<Variable, bool>, Operand> temporaries;
};

LoweredClosure build(const std::vector<Polynomial> &outputs, const Lowering &lowering,
                     std::size_t n_reserved_drives) {
  StencilBuilder builder(lowering, n_reserved_drives);
  for (const Polynomial &output : outputs)
    builder.add_output(output);
  return std::move(builder.result);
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
  Polynomial inner;
  Polynomial outer = polynomial;
  LoweredClosure best = build({polynomial}, lowering, 1);
  double least_cost = factorise(best.stencil).cost();
  for (int reach = 1; reach <= width; ++reach) {
    const auto moved = std::ranges::stable_partition(outer, [&](const Term &term) {
      return term.monomial.signal.n_factors > 0 || reach_of(term, lowering.centre) > reach;
    });
    inner.insert(inner.end(), moved.begin(), moved.end());
    outer.erase(moved.begin(), moved.end());
    if (inner.size() > max_rewritten_terms)
      break;
    for (Polynomial form :
         {in_mirrored_pairs(inner, lowering.centre), in_differences(inner, lowering.centre)}) {
      form.insert(form.end(), outer.begin(), outer.end());
      LoweredClosure candidate = build({form}, lowering, 1);
      if (const double cost = factorise(candidate.stencil).cost(); cost < least_cost) {
        best = std::move(candidate);
        least_cost = cost;
      }
    }
  }
  return best;
}

} // namespace

LoweredClosure lower(const std::vector<Polynomial> &outputs, const Lowering &lowering) {
  return build(outputs, lowering, 0);
}

Polynomial summed(const Series &series, double coupling, const std::function<bool(Order)> &keep) {
  Sum sum;
  for (const auto &[order, polynomial] : series)
    if (!keep || keep(order))
      sum.add(polynomial, std::pow(coupling, order.coupling));
  return sum.take();
}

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
      symmetric ? cheapest_form(rest, specification.width(), lowering) : build({rest}, lowering, 1);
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
