#include "series/derivation/correction.h"

namespace holistic {

namespace {

Polynomial polynomial_of(const ShapeSum &shapes) {
  Polynomial polynomial;
  for (const auto &[shape, coefficient] : shapes)
    polynomial.push_back({{.shape = shape}, coefficient});
  return polynomial;
}

/// Writes a polynomial as ∂(field)/∂t + evolution, where the latter is no memory.
Correction integrate_by_parts(Polynomial polynomial, const DecayRates &rates) {
  Sum integrated;
  Sum irreducible;
  while (!polynomial.empty()) {
    Sum remaining;
    for (const auto &[monomial, coefficient] : polynomial) {
      if (!monomial.signal.is_memory()) {
        irreducible.add(monomial, coefficient);
        continue;
      }
      const MemoryEquation equation = memory_equation(monomial.signal, rates);
      integrated.add(monomial, -coefficient / equation.rate);
      for (const Signal &input : equation.inputs)
        remaining.add(monomial.with(input), coefficient / equation.rate);
    }
    polynomial = remaining.take();
  }
  return {integrated.take(), irreducible.take()};
}

Polynomial time_derivative(const Polynomial &memories, const DecayRates &rates) {
  Sum derivative;
  for (const auto &[monomial, coefficient] : memories) {
    const MemoryEquation equation = memory_equation(monomial.signal, rates);
    derivative.add(monomial, -equation.rate * coefficient);
    for (const Signal &input : equation.inputs)
      derivative.add(monomial.with(input), coefficient);
  }
  return derivative.take();
}

/// The amplitude of a decaying mode under this input, or its mean.
Polynomial response(const Polynomial &input, Small wavenumber, const DecayRates &rates, bool mean) {
  Sum amplitude;
  if (mean) // A time derivative has none.
    amplitude.add(integrate_by_parts(input, rates).evolution,
                  1 / rates[static_cast<std::size_t>(wavenumber)]);
  else
    for (const auto &[monomial, coefficient] : input)
      for (const auto &[signal, weight] : convolve(monomial.signal, wavenumber, rates))
        amplitude.add(monomial.with(signal), weight * coefficient);
  return amplitude.take();
}

} // namespace

Correction solve_steady(const Element &element, CorrectionProblem problem, bool quasi_linear) {
  const Variable diffusivity = Variable::diffusivity(0);
  const int exponent = quasi_linear ? 1 : 0;
  for (Term &term : problem.residual)
    term = {term.monomial.times(diffusivity, -exponent), -term.coefficient};
  const Polynomial particular =
      map_shapes(problem.residual, [&](Shape shape) { return element.double_integral(shape.power); });

  Sum field;
  Sum evolution;
  field.add(particular);
  for (std::size_t i = 0; i < 2; ++i) {
    const Element::Condition &condition = element.conditions[i];
    Sum unmet;
    unmet.add(problem.conditions[i]);
    unmet.add(reduce_shapes(particular, [&](Shape shape) { return element.measure(condition, shape); }), -1);
    const Polynomial weight = unmet.take();
    field.add_product(polynomial_of(condition.parabola), weight);
    evolution.add_product(Term{Monomial().times(diffusivity, exponent), condition.curvature}, weight);
  }
  return {field.take(), evolution.take()};
}

Correction solve_forced(const Element &element, const CorrectionProblem &problem, ForcedSolution wanted) {
  const bool mean = wanted == ForcedSolution::mean;
  Sum field;
  // A parabola meets each condition, and what it adds to the equation moves to the right side.
  Sum moved;
  for (std::size_t i = 0; i < 2; ++i) {
    const Polynomial parabola = polynomial_of(element.conditions[i].parabola);
    if (wanted != ForcedSolution::evolution_only)
      field.add_product(parabola, problem.conditions[i]);
    moved.add(problem.conditions[i], -element.conditions[i].curvature);
    if (!mean)
      moved.add_product(parabola, time_derivative(problem.conditions[i], element.rates));
  }
  const Polynomial left_side = moved.take();
  const auto input_of = [&](std::size_t mode) {
    const auto amplitude = [&](Shape shape) { return element.project(shape, mode); };
    Sum input;
    input.add(reduce_shapes(problem.residual, amplitude));
    input.add(reduce_shapes(left_side, amplitude), -1);
    return input;
  };

  Correction neutral = integrate_by_parts(input_of(0).take(), element.rates);
  if (wanted == ForcedSolution::evolution_only)
    return {.evolution = std::move(neutral.evolution)};
  if (!mean)
    field.add(neutral.field);

  Polynomial amplitude;
  for (std::size_t m = element.modes.size() - 1; m > 0; --m) {
    const Element::Mode &mode = element.modes[m];
    Sum input = input_of(m);
    input.add(amplitude, mode.drive);
    amplitude = response(input.take(), mode.shape.wavenumber, element.rates, mean);
    field.add_product(Term{{.shape = mode.shape}, 1}, amplitude);
  }
  return {field.take(), std::move(neutral.evolution)};
}

} // namespace holistic
