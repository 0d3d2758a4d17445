#pragma once

#include "schemes/line_scheme.h"
#include "stepping/case.h"

#include <memory>
#include <vector>

namespace holistic {

/// A field as a frame on a line shows it: its values at the owned points, or its averages over the owned
/// cells.
std::vector<double> as_frame(const SpaceTimeFunction &field, double t, const Grid &grid);

/// One polynomial field on a line. A loop that is given its state needs no initial field.
std::shared_ptr<const Case> line_case(LineProblem problem, LineSchemeMaker make_scheme,
                                      SpaceTimeFunction initial = {}, bool project = true);

} // namespace holistic
