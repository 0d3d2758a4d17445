#pragma once

#include "data/features/schedule.h"
#include "schemes/ode_system.h"

namespace holistic {

/// A system with all that the time loop asks of its problem: how the data vary, and what to blame when a run
/// goes wrong. The functions are collective.
struct Dynamics {
  OdeSystem &system;
  RateTraits traits{};

  /// Of the forcing, the coefficients and the boundary data, in time.
  std::vector<Variation> variations{};

  /// Names the forcing or a boundary's datum, if that is undefined or unbounded between two times.
  std::function<std::optional<std::string>(double from, double to)> fault_in_data{};

  /// What to say if the equation has no sense in this state, as where its diffusivity is negative.
  std::function<std::optional<std::string>(double t, std::span<const double> u)> fault_in_state{};

  /// Whether the reaction is driving the largest value to infinity, far faster than the run has gone in the
  /// time elapsed.
  std::function<bool(double t, std::span<const double> u, double elapsed)> blows_up =
      [](double, std::span<const double>, double) { return false; };

  /// What is left to say otherwise, given the cell Reynolds number and the most that the scheme bears.
  std::function<std::string(double reynolds, double limit, bool has_fixed_step)> advice =
      [](double, double, bool) { return "The data are finite, so the steps are probably too long."; };
};

} // namespace holistic
