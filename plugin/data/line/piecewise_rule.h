#pragma once

#include "data/line/source.h"

namespace holistic {

/// Takes functionals of a function on one interval, by Gauss rules on pieces that follow its switches and
/// peaks. The parts are functionals on 0 ≤ ξ ≤ 1, and `pieces` is a schedule in x at time t.
std::vector<double> integrate_by_pieces(const SpaceTimeFunction &function, Schedule &pieces,
                                        const Domain &domain, double t, std::int64_t interval,
                                        const std::vector<Functional> &parts);

} // namespace holistic
