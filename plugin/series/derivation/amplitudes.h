#pragma once

#include "series/closure/closure.h"
#include "support/functional.h"

namespace holistic {

/// The part of −1 ≤ ξ ≤ 1 that lies in the domain.
enum class ElementPart { whole, left_half, right_half };

/// The functional of a shape, which counts as zero outside the extent.
double value_of(const Functional &functional, const ShapeSum &shape, ElementPart extent = ElementPart::whole);

/// An adjoint of each mode: together they span the adjoint modes, but they are not biorthogonal.
std::vector<Functional> adjoint_modes(const Specification &specification);

/// The combinations of `adjoints` that give 1 for their own mode and 0 for the others, as rows of weights.
std::vector<std::vector<double>> biorthogonalise(const std::vector<Functional> &adjoints,
                                                 const std::vector<Shape> &modes, ElementPart extent);

/// The functionals of the forcing φ that a closure's amplitudes stand for, as in the paper's expansion (12).
std::vector<Functional> amplitude_functionals(const Specification &specification);

} // namespace holistic
