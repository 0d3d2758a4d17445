#pragma once

#include "media/scheme.h"

namespace holistic {

/// As Medium's constructor, and with the steady state as its initial field if the problem starts so.
std::shared_ptr<const Medium> make_medium(const Problem &problem, const MediumOptions &options,
                                          bool is_upper_bound);

/// The whole lattice, its global modes, or each field's closure with memories for its data. With a reaction,
/// the last two remember the errors of trial runs too. Collective.
std::unique_ptr<MediumScheme> scheme_for(const std::shared_ptr<const Medium> &medium);

} // namespace holistic
