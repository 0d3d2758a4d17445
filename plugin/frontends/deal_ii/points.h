#pragma once

#include "formulas/expression.h"

#include <deal.II/base/point.h>

namespace holistic {

template <int dim>
Position position_of(const dealii::Point<dim> &point) {
  Position place{};
  for (unsigned int axis = 0; axis < dim; ++axis)
    place[axis] = point[axis];
  return place;
}

} // namespace holistic
