#pragma once

#include "kernels/isa.h"

namespace holistic::benchmarks {

/// Runs independent multiply-adds in the registers of one instruction set, and returns how many numbers had
/// one.
template <Isa>
std::size_t run_multiply_adds(double &factor);

} // namespace holistic::benchmarks
