#pragma once

#include "frontends/parameters/record.h"

namespace holistic {

/// Reads a definition such as {file: rock.npy}, and returns the formula that stands for it.
std::string read_raster(Parameters keys);

/// Once the domain has been read, stretches the rasters over it.
void place_rasters(Reading &reading);

} // namespace holistic
