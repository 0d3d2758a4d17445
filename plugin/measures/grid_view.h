#pragma once

#include "measures/field_view.h"
#include "schemes/scheme.h"

namespace holistic {

/// For a scheme on a grid. It interpolates the subgrid field, from enough points to resolve the data and, if
/// it `has_regions`, to integrate to this accuracy. The scheme must outlive it. Collective.
std::unique_ptr<FieldView> grid_view(Scheme &scheme, const Problem &problem, bool has_regions,
                                     double accuracy);

/// The fields of a state at any place, on every rank. Collective.
std::vector<std::function<double(const Position &)>> whole_fields(Scheme &scheme, const Problem &problem,
                                                                  double t, std::span<const double> u);

} // namespace holistic
