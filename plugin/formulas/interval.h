#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace holistic {

/// A closed range of numbers. Its arithmetic rounds to nearest, as the formulas that it bounds do, and zero
/// times an infinite end is zero. Boost.Interval differs in both.
struct Interval {
  double low = 0;
  double high = 0;

  bool operator==(const Interval &) const = default;

  static Interval point(double value) { return {value, value}; }
  static Interval whole() {
    return {-std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
  }
  /// The range between two numbers, or the whole line if either is undefined.
  static Interval between(double a, double b) {
    return std::isunordered(a, b) ? whole() : Interval{std::min(a, b), std::max(a, b)};
  }

  double width() const { return high - low; }
  double middle() const { return low / 2 + high / 2; }
  bool contains(double value) const { return low <= value && value <= high; }
  /// The largest and the least absolute value.
  double magnitude() const { return std::max(std::abs(low), std::abs(high)); }
  double least_magnitude() const { return std::max({0., low, -high}); }
};

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// A product in which zero outweighs infinity.
inline double bounded_product(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}

inline Interval operator-(Interval a) {
  return {-a.high, -a.low};
}
inline Interval operator+(Interval a, Interval b) {
  return Interval::between(a.low + b.low, a.high + b.high);
}
inline Interval operator-(Interval a, Interval b) {
  return a + -b;
}
inline Interval operator*(double a, Interval b) {
  return Interval::between(bounded_product(a, b.low), bounded_product(a, b.high));
}
inline Interval operator*(Interval a, Interval b) {
  return hull(a.low * b, a.high * b);
}

} // namespace holistic
