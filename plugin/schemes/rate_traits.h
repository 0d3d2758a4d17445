#pragma once

#include "formulas/interval.h"
#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace holistic {

class OdeSystem;

/// What a stepper needs to know of a rate, beyond its values. The defaults suit a steady one.
struct RateTraits {
  bool is_autonomous = true;
  /// Whether only the state at rest is wanted.
  bool is_steady = false;
  /// In radians for each unit of time, the fastest of the forcing's steady changes, such as those of waves.
  double forcing_rate = 0;
  /// The time in which diffusion crosses an element at the start, if there is any.
  std::optional<double> diffusion_time{};
  /// Before this time, a slow process may hide beneath the rounding of far faster ones, and pass for rest.
  double settling_time = 0;
  /// Whether the stiff part depends on the state, and whether a wall can then change it within a step.
  bool stiff_part_varies = false;
  bool walls_move_stiff_part = false;
  /// Whether a new length of step costs many solves, so that error control should change it seldom.
  bool factors_dearly = false;
  /// Whether an explicit stage solves with a mass matrix too, and so is not much cheaper than an implicit
  /// one.
  bool has_mass_matrix = false;

  /// How many times as far as usual an exponential step may follow the data; and whether it is exact but for
  /// them, so that it need not start gently.
  double pace_of_data = 1;
  bool is_exact_in_time = false;
  /// Whether it takes ten or twenty solves.
  bool exponential_solves = false;

  /// Whether a reaction may make a small change grow.
  bool may_grow = true;

  /// The grid's spacing along x, by which a speed over the diffusivity is a cell Reynolds number.
  double spacing = 0;

  /// For each field or for none, a scale below which the state is only the rounding of a subgrid field.
  std::vector<double> least_scales{};

  /// Joins the values that the walls prescribe for a field at a time to a range.
  std::function<Interval(Interval, std::size_t field, double t)> with_wall_values =
      [](Interval range, std::size_t, double) { return range; };

  struct Noise {
    /// The noise's own step, and the part of it on which the scheme holds it constant.
    double step;
    double tick;
    /// p′(u)² σ²/V, for noise of amplitude σ on unknowns of volume V. In a step Δ the noise multiplies a
    /// typical field by about exp(±√(rate Δ)).
    double rate = 0;
    /// Whether the state multiplies other forcing too, which may outgrow a step that was chosen at the start.
    bool has_forced_reaction = false;
    /// Makes the same system without Itô's noise. It is set if that multiplies the state.
    std::function<std::unique_ptr<OdeSystem>()> make_quiet{};
    /// Whether that system still has Stratonovich's.
    bool has_both_kinds = false;
  };
  std::optional<Noise> noise{};
};

} // namespace holistic
