#pragma once

// The keys of the two schemes for media.

#include "parameters/recipes.h"
#include "parameters/record.h"

namespace holistic {

/// Whether `construction: auto` means the computed closure.
bool suits_medium(const Reading &reading);

SchemeRecipe read_computed(Parameters &keys);
SchemeRecipe read_medium_lattice(Parameters &keys);
decltype(MediumOptions::open_store) read_store(Parameters &keys);

} // namespace holistic
