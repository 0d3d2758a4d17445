#pragma once

#include "media/scheme.h"

namespace holistic {

/// The whole lattice, its global modes, or each field's closure with memories for its data and for the errors
/// of a trial run. Collective.
std::unique_ptr<MediumScheme> scheme_for(const std::shared_ptr<const Medium> &medium);

} // namespace holistic
