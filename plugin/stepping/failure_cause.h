// Why a run cannot go on, in sentences that say what to change.
#pragma once

#include "grid/places.h"
#include "stepping/dynamics.h"

#include <functional>
#include <optional>
#include <span>
#include <string>

namespace holistic {

/// A sentence on `subject`, if its size is undefined or grows without bound from `from` to a moment after
/// `to`. Its place is given along this many axes.
std::optional<std::string> fault_in(const std::string &subject, const std::function<Peak(double t)> &size_at,
                                    double from, double to, std::size_t dimension);

/// A fault in the data, a true blow-up or a negative diffusivity: what no grid or step would mend.
/// Collective.
std::optional<std::string> fault_in_problem(const Dynamics &problem, std::span<const double> u, double from,
                                            double to, double elapsed);

} // namespace holistic
