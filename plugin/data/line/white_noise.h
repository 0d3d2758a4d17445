#pragma once

#include "data/line/source.h"

namespace holistic {

/// Noise of unit intensity in space and time, held constant over steps of the given length. A point value
/// stands for the average over the stretch that is nearer to it than to any other point of the request.
SourcePointer white_noise_source(std::uint64_t seed, double step, Calculus calculus = Calculus::stratonovich);

} // namespace holistic
