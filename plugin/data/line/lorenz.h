#pragma once

#include "data/line/source.h"
#include "formulas/expression_syntax.h"

#include <holistic/forcing.h>

namespace holistic {

/// Throws InputError for options out of range, or a bad profile.
SourcePointer lorenz_source(const LorenzOptions &options);

} // namespace holistic
