#include "kernels/kernel.h"

#include <boost/align/aligned_allocator.hpp>

#include <algorithm>

namespace holistic {

Kernel::Kernel(const Stencil &stencil, Isa isa)
    : code(std::make_shared<const Program>(factorise(stencil))), isa(isa) {
  const std::uint64_t fingerprint = code->fingerprint();
  for (const CompiledKernel *kernel = HOLISTIC_DISPATCH(isa, precompiled_kernels)(); kernel->function;
       ++kernel)
    if (kernel->fingerprint == fingerprint)
      function = kernel->function;
}

void Kernel::operator()(const double *const *inputs, double *const *outputs, std::size_t size) {
  if (function)
    return function(inputs, outputs, code->constants.data(), size);
  thread_local std::vector<double, boost::alignment::aligned_allocator<double, 64>> workspace;
  workspace.resize(
      std::max(workspace.size(), (code->n_temporaries + code->stack_depth + 1) * interpreter_batch));
  const auto run = HOLISTIC_DISPATCH(isa, interpret);
  run({code->instructions.data(), code->instructions.data() + code->instructions.size(),
       code->constants.data(), workspace.data(), workspace.data() + code->n_temporaries * interpreter_batch,
       inputs, outputs, size});
}

void Kernel::use(std::shared_ptr<KernelFunction *const> compiled) {
  library = std::move(compiled);
  function = library ? *library : nullptr;
}

std::string Kernel::name() const {
  return std::string(function ? "compiled " : "interpreted ") + holistic::name(isa);
}

} // namespace holistic
