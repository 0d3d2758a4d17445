#pragma once

#include "schemes/ode_system.h"

#include <array>
#include <functional>

namespace holistic {

/// What a stepper needs to know of a rate, beyond its values. The defaults suit a steady one.
struct RateTraits {
  bool is_autonomous = true;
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
  /// The time of a step of imex, in explicit steps.
  double imex_cost = 60;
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

/// Where in a field's range its typical values lie. The ends are left out, as the slope of √u is infinite at
/// 0.
constexpr std::array noise_shares{0.25, 0.75};

inline double volume_of_unknown(const StateShape &shape) {
  double volume = 1 / static_cast<double>(shape.per_point);
  for (const Axis &axis : shape.grid.axes)
    volume *= axis.spacing();
  return volume;
}

} // namespace holistic
