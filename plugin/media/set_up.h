#pragma once

#include "media/scheme.h"

namespace holistic {

/// The whole lattice, its global modes, or each field's closure with memories for its data. With a reaction,
/// the last two remember the errors of trial runs too. Collective.
std::unique_ptr<MediumScheme> scheme_for(const std::shared_ptr<const Medium> &medium);

} // namespace holistic
