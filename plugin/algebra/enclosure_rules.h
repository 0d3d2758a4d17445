#pragma once

#include "algebra/enclosure.h"

namespace holistic {

/// The size of the part of an operation that may decay: its largest anywhere, and what a rule found here.
struct DecayingSize {
  double largest = 0;
  double here = 0;
};

/// Encloses an operation of the formulas, given the enclosures of its operands.
using EnclosureRule = Enclosure (*)(std::span<const Enclosure> operands, DecayingSize &size);

/// Every operation has one.
EnclosureRule enclosure_rule(std::string_view operation);

} // namespace holistic
