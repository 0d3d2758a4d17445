#pragma once

#include "grid/grid.h"

#include <holistic/plugin_observer.h>

#include <span>

namespace holistic {

/// A *bare* frame has only its index, time, fields and amplitudes, which is all that a file needs. This adds
/// the places of the grid's owned points and the first field's own arrays, and shows it to each observer.
void show_in_full(const Frame &bare, const Grid &grid, std::span<const Observer> observers);

} // namespace holistic
