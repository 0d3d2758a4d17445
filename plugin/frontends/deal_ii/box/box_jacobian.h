#pragma once

#include "frontends/deal_ii/box/box_record.h"

namespace holistic {

/// At a state in the program's numbering. Collective.
Jacobian box_jacobian(const std::shared_ptr<BoxOperatorRecord> &record, double t, std::span<const double> u);

} // namespace holistic
