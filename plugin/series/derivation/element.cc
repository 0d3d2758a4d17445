#include "series/derivation/element.h"

#include <cmath>

namespace holistic {

Element::Element(const Specification &specification, ElementPart extent, int prescribed_derivative)
    : conditions{{{extent == ElementPart::left_half ? -1 : 1, 0},
                  {extent == ElementPart::whole ? -1 : 0, prescribed_derivative}}},
      rates(decay_rates(specification)), refinement(specification.refinement), extent(extent) {
  choose_modes(specification, prescribed_derivative);
  for (std::size_t m = 1; m + 1 < modes.size(); ++m)
    for (const auto &[shape, coefficient] : derivative(modes[m + 1].shape, 2))
      if (shape == modes[m].shape)
        modes[m].drive = coefficient;

  const Shape line{1};
  const Shape square{2};
  for (std::size_t i = 0; i < 2; ++i) {
    Condition &own = conditions[i];
    const Condition &other = conditions[1 - i];
    const double determinant =
        measure(own, line) * measure(other, square) - measure(own, square) * measure(other, line);
    own.curvature = -2 * measure(other, line) / determinant;
    own.parabola = simplified({{line, measure(other, square) / determinant}, {square, own.curvature / 2}});
  }
}

// A prescribed slope leaves the even modes. A prescribed curvature leaves the odd ones, and a constant that
// follows the value at the boundary. Amplitudes see no forcing outside the domain, so they are doubled.
void Element::choose_modes(const Specification &specification, int prescribed_derivative) {
  const std::vector<Shape> all_modes = element_modes(specification);
  const std::vector<Functional> all_adjoints = adjoint_modes(specification);
  std::vector<Shape> shapes;
  for (std::size_t m = 0; m < all_modes.size(); ++m) {
    const Shape shape = all_modes[m];
    const int amplitude = static_cast<int>(m);
    const bool odd = shape.sine && shape.power == 0;
    const bool fits = extent == ElementPart::whole || odd == (prescribed_derivative == 2);
    if (!fits && m > 0)
      continue;
    const bool forced = fits && specification.forced_mode.value_or(amplitude) == amplitude;
    modes.push_back({shape, amplitude, !forced ? 0. : extent == ElementPart::whole ? 1. : 2.});
    shapes.push_back(shape);
    adjoints.push_back(fits ? all_adjoints[m] : Functional::value_at(0));
  }
  inverse_gram = biorthogonalise(adjoints, shapes, extent);
}

ShapeSum Element::derivative(Shape shape, int order) const {
  ShapeSum result{{shape, 1}};
  if (refinement == 0 || order == 0) {
    for (int n = 0; n < order; ++n)
      result = holistic::derivative(result);
    return result;
  }
  const double r = refinement;
  result = {{shape, order == 1 ? 0 : -2 * r * r}};
  for (const double side : {-1., 1.})
    for (const ShapeTerm &term : shifted(shape, side / r, order == 1 ? side * r / 2 : r * r))
      result.push_back(term);
  return simplified(result);
}

ShapeSum Element::double_integral(int power) const {
  const Shape leading{narrow(power + 2)};
  const double scale = 1. / ((power + 1) * (power + 2));
  ShapeSum result{{leading, scale}};
  // A lattice's second difference leaves lower powers too.
  for (const auto &[excess, weight] : derivative(leading, 2))
    if (excess.power < power)
      for (const auto &[shape, coefficient] : double_integral(excess.power))
        result.push_back({shape, -scale * weight * coefficient});
  return simplified(result);
}

double Element::measure(const Condition &condition, Shape shape) const {
  return evaluate(derivative(shape, condition.derivative), condition.position);
}

double Element::project(Shape shape, std::size_t mode) const {
  const auto [values, is_new] = adjoint_values.try_emplace(shape);
  for (std::size_t i = 0; is_new && i < adjoints.size(); ++i)
    values->second.push_back(value_of(adjoints[i], {{shape, 1}}, extent));
  double amplitude = 0;
  for (std::size_t i = 0; i < adjoints.size(); ++i)
    amplitude += inverse_gram[mode][i] * values->second[i];
  // What orthogonality makes zero must not become terms.
  return std::abs(amplitude) < 1e-13 ? 0 : amplitude;
}

} // namespace holistic
