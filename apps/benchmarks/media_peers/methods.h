#pragma once

// The two ways in which others would solve a medium's lattice in time, for one field on one rank.

#include "fine/lattice/medium.h"

namespace holistic::benchmarks {

/// The lattice's unknowns at each output time after the start.
using Frames = std::vector<std::vector<double>>;

enum class Rule { trapezoidal, backward_differences };

/// Equal steps of second order with one matrix, and one solve each. A reaction is extrapolated. The first
/// step, or both its halves, are of backward Euler.
Frames by_steps(const Medium &medium, Inverse &solver, Rule rule, int steps_in_frame);

/// The block Krylov space of (K + sM)⁻¹M on the initial field and the loads, with each mode integrated
/// exactly for signals that are linear between 8,000 samples. The problem must be linear.
Frames by_modes(const Medium &medium, Inverse &solver, double shift, int n_blocks);

/// As a run measures it: in the worst frame, the largest error of an element's average or the RMS error of
/// the field, over the range of those averages.
double error_between(const Medium &medium, const Frames &found, const Frames &right);

} // namespace holistic::benchmarks
