#pragma once

#include "kernels/isa.h"

namespace holistic {

/// One step of an accumulator machine, with a the accumulator, x the operand and c the next constant.
struct Instruction {
  enum class Operation {
    set_constant,    ///< a = c
    set_operand,     ///< a = x
    set_product,     ///< a = c x
    add_constant,    ///< a += c
    add_operand,     ///< a += x
    subtract,        ///< a −= x
    add_product,     ///< a += c x
    multiply,        ///< a *= x
    multiply_add,    ///< a = a x + c
    push,            ///< saves a on the stack
    multiply_pop,    ///< a = a x + what was saved last
    invert,          ///< a = 1/a
    store_temporary, ///< temporary number `offset` = a
    store_output     ///< output number `offset` = a
  };

  Operation operation;
  /// The operand; a negative field stands for the temporaries.
  int field = 0;
  int offset = 0;
};

/// Evaluates a stencil at `size` points. All arrays are padded.
using KernelFunction = void(const double *const *inputs, double *const *outputs, const double *constants,
                            std::size_t size);

struct CompiledKernel {
  unsigned long long fingerprint;
  KernelFunction *function;
};

/// The kernels that the build generated, ending with a null function.
template <Isa>
const CompiledKernel *precompiled_kernels();

/// The interpreter takes up to this many points through each instruction.
inline constexpr std::size_t interpreter_batch = 96;

struct InterpreterCall {
  const Instruction *begin;
  const Instruction *end;
  const double *constants;
  /// Each has `interpreter_batch` numbers for every entry.
  double *temporaries;
  double *stack;
  const double *const *inputs;
  double *const *outputs;
  std::size_t size;
};

template <Isa>
void interpret(const InterpreterCall &call);

} // namespace holistic
