#pragma once

/// \file
/// All that a deal.II program needs of Holistic, with the deal.II classes that it is most used with.

#include <holistic/baseline_operator.h>
#include <holistic/box_operator.h>
#include <holistic/coarse_model.h>
#include <holistic/errors.h>
#include <holistic/holistic_operator.h>
#include <holistic/jacobian_operator.h>
#include <holistic/lattice_hierarchy.h>
#include <holistic/overlapping_element_operator.h>
#include <holistic/transfer_operators.h>
#include <holistic/warnings.h>

#include <deal.II/base/function.h>
#include <deal.II/lac/la_parallel_vector.h>
