#pragma once

#include "schemes/line_scheme.h"

#include <holistic/options.h>

namespace holistic {

/// The holistic scheme for a problem. Its closure is precomputed, read, cached or derived on rank 0.
/// Collective; throws InputError on every rank.
std::unique_ptr<LineScheme> make_holistic_scheme(const LineProblem &problem, const HolisticOptions &options);

} // namespace holistic
