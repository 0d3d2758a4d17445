#pragma once

#include "kernels/program.h"

#include <memory>
#include <string>

namespace holistic {

/// A stencil, ready to run: on compiled code if the build generated some, and else on the interpreter. Copies
/// are cheap.
class Kernel {
public:
  explicit Kernel(const Stencil &stencil, Isa isa = active_isa());

  /// Evaluates the outputs at `size` points. All arrays are padded.
  void operator()(const double *const *inputs, double *const *outputs, std::size_t size);

  /// Runs on other code that was compiled for this program, or with null on the interpreter.
  void use(std::shared_ptr<KernelFunction *const> code);

  bool is_compiled() const { return function != nullptr; }
  /// Such as "compiled avx512".
  std::string name() const;
  const Program &program() const { return *code; }

private:
  std::shared_ptr<const Program> code;
  Isa isa;
  KernelFunction *function = nullptr;
  std::shared_ptr<KernelFunction *const> library;
};

} // namespace holistic
