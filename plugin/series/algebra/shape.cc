#include "series/algebra/shape.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>

namespace holistic {

using std::numbers::pi;

Small narrow(int value) {
  if (std::abs(value) > std::numeric_limits<Small>::max())
    throw InputError("a power, offset or wavenumber in the closure is beyond the limit of 127");
  return static_cast<Small>(value);
}

double Shape::operator()(double xi) const {
  const double angle = wavenumber * pi * xi;
  return std::pow(xi, power) * (sine ? std::sin(angle) : std::cos(angle));
}

double evaluate(const ShapeSum &sum, double xi) {
  double value = 0;
  for (const auto &[shape, coefficient] : sum)
    value += coefficient * shape(xi);
  return value;
}

ShapeSum simplified(ShapeSum sum) {
  std::map<Shape, double> collected;
  double largest = 0;
  for (const auto &[shape, coefficient] : sum) {
    collected[shape] += coefficient;
    largest = std::max(largest, std::abs(coefficient));
  }
  sum.clear();
  for (const auto &[shape, coefficient] : collected)
    if (std::abs(coefficient) > 1e-14 * largest)
      sum.push_back({shape, coefficient});
  return sum;
}

ShapeSum derivative(const ShapeSum &sum) {
  ShapeSum result;
  for (const auto &[shape, coefficient] : sum) {
    const auto [power, k, sine] = shape;
    if (power > 0)
      result.push_back({{narrow(power - 1), k, sine}, power * coefficient});
    if (k > 0)
      result.push_back({{power, k, !sine}, (sine ? k : -k) * pi * coefficient});
  }
  return simplified(result);
}

ShapeSum shifted(Shape shape, double distance, double scale) {
  const double angle = shape.wavenumber * pi * distance;
  ShapeSum result;
  for (Small power = shape.power; power >= 0; --power) {
    result.push_back({{power, shape.wavenumber, shape.sine}, scale * std::cos(angle)});
    if (shape.wavenumber > 0)
      result.push_back(
          {{power, shape.wavenumber, !shape.sine}, (shape.sine ? scale : -scale) * std::sin(angle)});
    scale *= distance * power / (shape.power - power + 1);
  }
  return result;
}

} // namespace holistic
