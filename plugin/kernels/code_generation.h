#pragma once

#include "kernels/program.h"

#include <string>

namespace holistic {

/// C++ that defines `Pack`, `load`, `store` and `broadcast` for HOLISTIC_LANES lanes, without any header.
std::string kernel_prelude();

/// C++ for a KernelFunction of this name. Only the program's integers enter it, so no text from an equation
/// or a closure file can become code.
std::string kernel_source(const Program &program, const std::string &name);

} // namespace holistic
