#pragma once

#include "schemes/box_problem.h"
#include "schemes/media/medium_options.h"
#include "stepping/case.h"

namespace holistic {

/// A problem for the computed closure or the lattice. `place` goes before the message of an InputError.
std::shared_ptr<const Case> medium_case(BoxProblem problem, MediumOptions options, std::string place = "");

} // namespace holistic
