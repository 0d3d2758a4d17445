#pragma once

#include "series/derivation/amplitudes.h"

namespace holistic {

/// The linear problem on one element: diffusion, on a continuum or a lattice, under two conditions. An
/// interior element is coupled at both ends. One that a boundary halves is coupled at its inner end, and has
/// a derivative prescribed at its centre. The interior one is the paper's equation (9), with the modes (10)
/// or (11).
class Element {
public:
  /// Fixes a derivative of v − v(0) at one place.
  struct Condition {
    int position;
    int derivative;
    /// The parabola through the origin that meets this condition with 1 and the other with 0.
    ShapeSum parabola{};
    double curvature = 0;
  };

  struct Mode {
    Shape shape;
    /// The forcing in this mode is `forcing_weight` times the closure's amplitude number `amplitude`.
    int amplitude;
    double forcing_weight;
    /// The weight with which the next mode drives this one, in a Jordan chain.
    double drive = 0;
  };

  explicit Element(const Specification &specification, ElementPart extent = ElementPart::whole,
                   int prescribed_derivative = 0);

  ShapeSum derivative(Shape shape, int order) const;
  /// The polynomial P with P'' = ξ^power that has no constant or linear part.
  ShapeSum double_integral(int power) const;
  /// The left side of a condition for this shape.
  double measure(const Condition &condition, Shape shape) const;
  /// The amplitude of mode number `mode` in this shape.
  double project(Shape shape, std::size_t mode) const;

  /// The constant comes first.
  std::vector<Mode> modes;
  std::array<Condition, 2> conditions;
  DecayRates rates;

private:
  void choose_modes(const Specification &specification, int prescribed_derivative);

  int refinement;
  ElementPart extent;
  std::vector<Functional> adjoints;
  std::vector<std::vector<double>> inverse_gram;
  mutable std::map<Shape, std::vector<double>> adjoint_values;
};

} // namespace holistic
