#include "schemes/cached_code.h"

#include "kernels/native.h"
#include "parallel/ranks.h"

#include <memory>
#include <string>
#include <utility>

namespace holistic {

void use_cached_code(Kernel &kernel, MPI_Comm communicator) {
  const auto isa = static_cast<double>(active_isa());
  if (kernel.is_compiled() || max_over_ranks(isa, communicator) != -max_over_ranks(-isa, communicator))
    return;
  std::string library;
  on_first_rank(communicator, [&] { library = cached_kernel(kernel.program(), active_isa()).value_or(""); });
  broadcast(library, communicator);
  if (library.empty())
    return;
  std::shared_ptr<KernelFunction *const> code = load_kernel(library);
  if (max_over_ranks(code ? 0 : 1, communicator) == 0)
    kernel.use(std::move(code));
}

} // namespace holistic
