#pragma once

// Why a run cannot go on, in sentences that say what to change. Every function but all_finite() is
// collective.

#include "schemes/scheme.h"

namespace holistic {

bool all_finite(std::span<const double> values);

/// The largest magnitude of some values on a layout, which is infinite for a NaN, and its first place.
std::array<double, 2> largest_of(std::span<const double> values, const Layout &layout);

/// Where the state is largest, or first not finite.
double worst_place(const Scheme &scheme, std::span<const double> u);

/// The forcing or a boundary's datum, if that is undefined or unbounded between two times.
std::optional<std::string> fault_in_data(const Problem &problem, double from, double to);

/// Whether the reaction is driving the largest value to infinity, far faster than the run has gone in the
/// time elapsed.
bool blows_up_by_reaction(const Problem &problem, const Coefficients &terms, std::span<const double> u,
                          double elapsed);

/// A fault in the data, a true blow-up or a negative diffusivity: what no grid or step would mend.
std::optional<std::string> fault_in_problem(const Problem &problem, const Coefficients &terms,
                                            const Scheme &scheme, std::span<const double> u, double from,
                                            double to, double elapsed);

/// What is left to say otherwise, given the cell Reynolds number and the most that the scheme bears.
std::string advice_on_grid(const Problem &problem, double reynolds, double limit, bool has_fixed_step);

} // namespace holistic
