#pragma once

#include <compare>
#include <cstdint>
#include <vector>

namespace holistic {

/// The integers inside a term. A closure can have millions of terms, so they are kept narrow.
using Small = std::int8_t;

/// Throws InputError if the value does not fit.
Small narrow(int value);

/// The function ξ^power cos kπξ, or ξ^power sin kπξ. Sums of these are closed under products, derivatives
/// and shifts, so the subgrid field is exact up to its projection on the modes.
struct Shape {
  Small power = 0;
  Small wavenumber = 0;
  bool sine = false;

  auto operator<=>(const Shape &) const = default;

  double operator()(double xi) const;
};

struct ShapeTerm {
  Shape shape;
  double coefficient;
};

using ShapeSum = std::vector<ShapeTerm>;

double evaluate(const ShapeSum &sum, double xi);

/// Collects like terms, and drops those that cancel.
ShapeSum simplified(ShapeSum sum);

ShapeSum derivative(const ShapeSum &sum);

/// The function ξ ↦ shape(ξ + distance), times `scale`.
ShapeSum shifted(Shape shape, double distance, double scale);

/// Calls visit(shape, coefficient) for each term of the product.
template <typename Visitor>
void for_each_product(Shape a, Shape b, const Visitor &visit) {
  const Small power = narrow(a.power + b.power);
  const bool sine = a.sine != b.sine;
  if (a.wavenumber < b.wavenumber)
    std::swap(a, b);
  if (b.wavenumber == 0)
    return visit(Shape{power, a.wavenumber, a.sine}, 1.);
  visit(Shape{power, narrow(a.wavenumber + b.wavenumber), sine}, a.sine && b.sine ? -0.5 : 0.5);
  if (!sine || a.wavenumber != b.wavenumber)
    visit(Shape{power, narrow(a.wavenumber - b.wavenumber), sine}, sine && b.sine ? -0.5 : 0.5);
}

} // namespace holistic
