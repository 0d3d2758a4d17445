#include "kernels/program.h"

#include <algorithm>
#include <optional>

namespace holistic {

namespace {

using Operation = Instruction::Operation;

class Factoriser {
public:
  /// Leaves the polynomial's value in the accumulator.
  void evaluate(StencilPolynomial polynomial, std::size_t depth = 0) {
    program.stack_depth = std::max(program.stack_depth, depth);
    bool started = false;
    while (const std::optional<Operand> shared = most_shared(polynomial)) {
      if (started)
        emit(Operation::push);
      evaluate(take_quotient(polynomial, *shared), started ? depth + 1 : depth);
      if (started)
        emit(Operation::multiply_pop, *shared);
      else if (const auto constant = polynomial.extract(std::vector<Operand>()))
        emit(Operation::multiply_add, *shared, constant.mapped().value);
      else
        emit(Operation::multiply, *shared);
      started = true;
    }
    add_linear(polynomial, started);
  }

  void emit(Operation operation, Operand operand = Operand::temporary(0),
            std::optional<double> constant = {}) {
    program.instructions.push_back({operation, operand.field, operand.offset});
    if (constant)
      program.constants.push_back(*constant);
  }

  Program program;

private:
  /// Nothing if the polynomial is linear.
  static std::optional<Operand> most_shared(const StencilPolynomial &polynomial) {
    std::map<Operand, int> counts;
    for (const auto &[operands, coefficient] : polynomial)
      for (std::size_t i = 0; operands.size() > 1 && i < operands.size(); ++i)
        counts[operands[i]] += i == 0 || operands[i] != operands[i - 1] ? 1 : 0;
    if (counts.empty())
      return std::nullopt;
    return std::ranges::max_element(counts, {}, [](const auto &entry) { return entry.second; })->first;
  }

  static StencilPolynomial take_quotient(StencilPolynomial &polynomial, Operand divisor) {
    StencilPolynomial quotient;
    for (auto term = polynomial.begin(); term != polynomial.end();) {
      if (!std::ranges::binary_search(term->first, divisor)) {
        ++term;
        continue;
      }
      auto node = polynomial.extract(term++);
      node.key().erase(std::ranges::find(node.key(), divisor));
      quotient.insert(std::move(node));
    }
    return quotient;
  }

  void add_linear(const StencilPolynomial &polynomial, bool started) {
    const auto is = [](Coefficient coefficient, double value) {
      return coefficient.literal && coefficient.value == value;
    };
    std::vector<std::pair<std::vector<Operand>, Coefficient>> terms(polynomial.begin(), polynomial.end());
    // Starting from a term that needs no multiplication saves one.
    std::ranges::stable_partition(terms,
                                  [&](const auto &term) { return term.first.empty() || is(term.second, 1); });
    for (const auto &[operands, coefficient] : terms) {
      if (operands.empty())
        emit(started ? Operation::add_constant : Operation::set_constant, Operand::temporary(0),
             coefficient.value);
      else if (is(coefficient, 1))
        emit(started ? Operation::add_operand : Operation::set_operand, operands[0]);
      else if (is(coefficient, -1) && started)
        emit(Operation::subtract, operands[0]);
      else
        emit(started ? Operation::add_product : Operation::set_product, operands[0], coefficient.value);
      started = true;
    }
    if (!started)
      emit(Operation::set_constant, Operand::temporary(0), 0.);
  }
};

} // namespace

std::uint64_t Program::fingerprint() const {
  static_assert(std::has_unique_object_representations_v<Instruction>);
  return content_hash(
      {reinterpret_cast<const char *>(instructions.data()), instructions.size() * sizeof(Instruction)});
}

std::size_t Program::n_operations() const {
  return static_cast<std::size_t>(std::ranges::count_if(instructions, [](const Instruction &instruction) {
    const Operation operation = instruction.operation;
    return operation >= Operation::set_product && operation <= Operation::invert &&
           operation != Operation::push;
  }));
}

Program factorise(const Stencil &stencil) {
  Factoriser factoriser;
  int number = 0;
  for (const auto &[polynomial, inverted] : stencil.temporaries) {
    factoriser.evaluate(polynomial);
    if (inverted)
      factoriser.emit(Operation::invert);
    factoriser.emit(Operation::store_temporary, Operand::temporary(number++));
  }
  number = 0;
  for (const StencilPolynomial &polynomial : stencil.outputs) {
    factoriser.evaluate(polynomial);
    factoriser.emit(Operation::store_output, Operand::temporary(number++));
  }
  factoriser.program.n_temporaries = stencil.temporaries.size();
  return std::move(factoriser.program);
}

std::uint64_t content_hash(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes)
    hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return hash;
}

} // namespace holistic
