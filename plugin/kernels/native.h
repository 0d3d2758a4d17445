#pragma once

#include "kernels/cache.h"
#include "kernels/program.h"

#include <memory>

namespace holistic {

/// The compiler that CXX names, or else c++, g++ or clang++ from the search path. Empty if there is none.
std::filesystem::path find_compiler();

CacheEntry native_kernel_entry(const Program &program, Isa isa);

/// The bytes of a shared library that holds the program. Throws RunError with the compiler's messages.
std::string compile_kernel(const Program &program, Isa isa, const std::filesystem::path &compiler);

/// The cached library, if the program was ever compiled. A damaged one is built again if that can be done.
std::optional<std::string> cached_kernel(const Program &program, Isa isa);

/// Null if the library cannot be loaded. It stays loaded while the pointer lives.
std::shared_ptr<KernelFunction *const> load_kernel(const std::string &library);

} // namespace holistic
