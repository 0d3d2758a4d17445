#include "series/lowering/lowering.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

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
    const std::size_t derivative = static_cast<unsigned char>(variable.index);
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

} // namespace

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

LoweredClosure lower(const std::vector<Polynomial> &outputs, const Lowering &lowering,
                     std::size_t n_reserved_drives) {
  StencilBuilder builder(lowering, n_reserved_drives);
  for (const Polynomial &output : outputs)
    builder.add_output(output);
  return std::move(builder.result);
}

Polynomial summed(const Series &series, double coupling, const std::function<bool(Order)> &keep) {
  Sum sum;
  for (const auto &[order, polynomial] : series)
    if (!keep || keep(order))
      sum.add(polynomial, std::pow(coupling, order.coupling));
  return sum.take();
}

} // namespace holistic
