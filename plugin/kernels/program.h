#pragma once

#include "kernels/instruction.h"
#include "kernels/stencil.h"

#include <cstdint>
#include <string_view>

namespace holistic {

/// A factored stencil. Its instructions depend on which terms there are and not on their coefficients, so one
/// compiled kernel serves all values of the physical constants.
struct Program {
  std::vector<Instruction> instructions;
  /// In the order in which the instructions take them.
  std::vector<double> constants;
  std::size_t n_temporaries = 0;
  std::size_t stack_depth = 0;

  std::uint64_t fingerprint() const;
  /// The arithmetic instructions for one point, with a multiply-add as one.
  std::size_t n_operations() const;
  /// Those that are not just additions.
  std::size_t n_multiplications() const;
  /// The operations with additions at less weight, as most processors have further units for them.
  double cost() const;
};

/// Puts each polynomial in Horner form, as a rule taking out the operand that most terms share.
Program factorise(const Stencil &stencil);

/// A 64-bit FNV-1a hash, which unlike std::hash is the same in every build.
std::uint64_t content_hash(std::string_view bytes);

} // namespace holistic
