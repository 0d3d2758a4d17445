#include "kernels/instruction.h"
#include "kernels/simd.h"

namespace holistic {

using namespace simd;

namespace {

/// Runs the program on `n_packs` vectors of points. Their accumulators stay in registers, and the cost of
/// decoding an instruction is shared between them.
template <std::size_t n_packs>
void run_batch(const InterpreterCall &call, std::size_t first) {
  Pack accumulators[n_packs] = {};
  const auto each = [&](const auto &step) __attribute__((always_inline)) {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < n_packs; ++k)
      step(accumulators[k], k * lanes);
  };
  constexpr auto stride = static_cast<std::ptrdiff_t>(interpreter_batch);
  const double *constant = call.constants;
  double *top = call.stack;

  for (const Instruction *instruction = call.begin; instruction != call.end; ++instruction) {
    const auto [operation, field, offset] = *instruction;
    const double *x = field < 0 ? call.temporaries + offset * stride : call.inputs[field] + first + offset;
    using Operation = Instruction::Operation;
    switch (operation) {
    case Operation::set_constant:
      each([c = *constant++](Pack &a, std::size_t) { a = broadcast(c); });
      break;
    case Operation::set_operand:
      each([x](Pack &a, std::size_t i) { a = load(x + i); });
      break;
    case Operation::set_product:
      each([x, c = *constant++](Pack &a, std::size_t i) { a = c * load(x + i); });
      break;
    case Operation::add_constant:
      each([c = *constant++](Pack &a, std::size_t) { a += c; });
      break;
    case Operation::add_operand:
      each([x](Pack &a, std::size_t i) { a += load(x + i); });
      break;
    case Operation::subtract:
      each([x](Pack &a, std::size_t i) { a -= load(x + i); });
      break;
    case Operation::add_product:
      each([x, c = *constant++](Pack &a, std::size_t i) { a += c * load(x + i); });
      break;
    case Operation::multiply:
      each([x](Pack &a, std::size_t i) { a *= load(x + i); });
      break;
    case Operation::multiply_add:
      each([x, c = *constant++](Pack &a, std::size_t i) { a = a * load(x + i) + c; });
      break;
    case Operation::push:
      each([top](Pack &a, std::size_t i) { store(top + i, a); });
      top += stride;
      break;
    case Operation::multiply_pop:
      top -= stride;
      each([x, top](Pack &a, std::size_t i) { a = a * load(x + i) + load(top + i); });
      break;
    case Operation::invert:
      each([](Pack &a, std::size_t) { a = 1 / a; });
      break;
    case Operation::store_temporary:
      each([to = call.temporaries + offset * stride](Pack &a, std::size_t i) { store(to + i, a); });
      break;
    case Operation::store_output:
      each([to = call.outputs[offset] + first](Pack &a, std::size_t i) { store(to + i, a); });
      break;
    }
  }
}

/// Takes as many whole batches as the padding allows, and returns the next point.
template <std::size_t n_packs>
std::size_t run_batches(const InterpreterCall &call, std::size_t first) {
  for (; first + (n_packs - 1) * lanes < call.size; first += n_packs * lanes)
    run_batch<n_packs>(call, first);
  return first;
}

} // namespace

template <>
void interpret<isa>(const InterpreterCall &call) {
  run_batches<1>(call, run_batches<4>(call, run_batches<interpreter_batch / simd_padding>(call, 0)));
}

} // namespace holistic
