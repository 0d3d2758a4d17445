#pragma once

#include "formulas/expression.h"
#include "formulas/interval.h"

#include <array>

namespace holistic {

enum Coordinate : std::size_t { x_axis, t_axis };

/// An interval on each axis.
using Region = std::array<Interval, 2>;

/// An interval along each of x, y, z and t.
using BoxRegion = std::array<Interval, 4>;

/// What a formula may do within a region. A *switch* is a change of branch: of a comparison, `abs`, `mod`,
/// `min` and their like. A *rate* is the reciprocal of the distance over which a smooth part changes its
/// course, such as ω for sin ωt. Rates do not depend on the formula's units, and polynomials have none.
struct Enclosure {
  Interval value{};
  /// Between the switches.
  std::array<Interval, 2> slope{};
  std::array<bool, 2> varies{};

  std::array<double, 2> rate{};
  /// The rate along x, without that of plain sines and cosines, which cannot hide between samples.
  double peak_rate = 0;

  /// Whether there may be a switch at a fixed x, and at a fixed t.
  std::array<bool, 2> switches{};
  /// The greatest |dx/dt| of the switches that move.
  double switch_speed = 0;
  /// Their speed if they move rigidly. Unlike the bound, it is finite for a curved switch.
  double rigid_speed = 0;
  bool jumps = false;
};

/// The size of the part of an operation that may decay: its largest anywhere, and what a rule found here.
struct DecayingSize {
  double largest = 0;
  double here = 0;
};

/// Encloses an operation of the formulas, given the enclosures of its operands.
using EnclosureRule = Enclosure (*)(std::span<const Enclosure> operands, DecayingSize &size);

/// Bounds a formula by interval arithmetic, so that nothing is missed however narrow it is.
class Encloser {
public:
  /// A decaying part, such as the tail of a pulse, has its rate reduced by the fourth root of its size beside
  /// its largest in `whole`. A method of fourth order then spreads its error evenly.
  Encloser(Expression formula, const Region &whole);

  /// Likewise in up to three dimensions.
  static Encloser on_box(Expression formula, const BoxRegion &whole);

  Enclosure operator()(const Region &region) const;

  /// In several dimensions, with `axis` in the place of x. At one instant the other axes take the place of t,
  /// so that a switch "moves" if it is oblique. Over a stretch of time they count as x.
  Enclosure along(std::size_t axis, const BoxRegion &region) const;
  /// The bounds on each token's subformula.
  std::vector<Interval> values_of_tokens(const BoxRegion &region) const;

  /// On a straight segment, with the share of the way along it in the place of x. A part that is monotone
  /// there is bounded by its ends, so that an oblique switch is as sharp as any other.
  Enclosure on_segment(const Position &from, const Position &to, double t) const;

private:
  /// Of x, y, z and t. `region` is given if those are just its two variables.
  using Variables = std::array<Enclosure, 4>;

  Encloser(const BoxRegion &whole, Expression expression);

  static Variables variables_along(std::size_t axis, const BoxRegion &region);
  Enclosure enclose(const Variables &variables, const Region *region, std::vector<double> *sizes,
                    std::vector<Interval> *values = nullptr) const;
  /// Of one token's operation, which has the value `at_point` somewhere in the region.
  Enclosure enclose_token(std::size_t index, std::span<const Enclosure> operands, double at_point,
                          DecayingSize &size) const;

  Expression formula;
  /// For each token, its rule and the largest size of the part that may decay.
  std::vector<EnclosureRule> rules;
  std::vector<double> largest;
};

} // namespace holistic
