#pragma once

#include "schemes/construction.h"

namespace holistic {

/// The spectral scheme as a LineScheme, which an Operator needs.
ConstructionPointer spectral_on_line();

} // namespace holistic
