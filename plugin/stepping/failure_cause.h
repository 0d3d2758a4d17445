// Why a run cannot go on, in sentences that say what to change.
#pragma once

#include "grid/places.h"
#include "stepping/dynamics.h"

#include <functional>
#include <optional>
#include <span>
#include <string>

namespace holistic {

bool all_finite(std::span<const double> values);

/// Where the state is largest, or first not finite, as in "x = 1, y = 0". Collective.
std::string worst_place(const WatchedSystem &scheme, std::span<const double> u);

/// A sentence on `subject`, if its size is undefined or grows without bound from `from` to a moment after
/// `to`. Its place is given along this many axes.
std::optional<std::string> fault_in(const std::string &subject, const std::function<Peak(double t)> &size_at,
                                    double from, double to, std::size_t dimension);

/// Whether a reaction is driving the largest of these values to infinity, as Dynamics tells.
bool runs_away(const std::function<double(double)> &reaction, Interval values, double elapsed);

/// A fault in the data, a true blow-up or a negative diffusivity: what no grid or step would mend.
/// Collective.
std::optional<std::string> fault_in_problem(const Dynamics &problem, WatchedSystem &scheme,
                                            std::span<const double> u, double from, double to,
                                            double elapsed);

/// What is left to say otherwise, given the cell Reynolds number and the most that the scheme bears.
std::string advice_on_grid(const Dynamics &problem, double reynolds, double limit, bool has_fixed_step);

inline constexpr const char *stratonovich_warning =
    "forcing: white noise that multiplies u has no limit on fine grids in Stratonovich's sense, since its "
    "drift grows as 1/H; set `calculus: ito` on the noise, which has one";

} // namespace holistic
