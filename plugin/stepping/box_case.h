#pragma once

#include "schemes/box_problem.h"
#include "stepping/case.h"

#include <memory>

namespace holistic {

std::shared_ptr<const Case> box_case(BoxProblem problem, BoxSchemeMaker make_scheme);

} // namespace holistic
