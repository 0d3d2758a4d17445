#pragma once

#include "schemes/line/line_scheme.h"
#include "series/overlapping/element.h"

namespace holistic::overlapping {

/// The phases θ from one grid point to the next of the modes that a grid holds, ascending in [0, π].
std::vector<double> mode_phases(const Domain &domain);

/// The eigenvalues of u_xx on the coupled elements, for the modes in which each element's field is the one
/// before times exp iθ. They are real, and come from slowest to fastest.
std::vector<double> coupled_eigenvalues(const Element &element, double coupling, double phase);

/// The eigenvalues of a scheme's linear part about the uniform state `level`, for each of mode_phases(). The
/// scheme must be on one rank, and offer its derivatives.
std::vector<double> linear_eigenvalues(LineScheme &scheme, double level);

/// The largest difference between the elements' field and the closure's field for the same centre values.
double distance_to_manifold(LineScheme &elements, LineScheme &closure, double t, std::span<const double> u);

} // namespace holistic::overlapping
