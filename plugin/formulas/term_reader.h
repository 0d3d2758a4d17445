#pragma once

#include "formulas/system.h"

namespace holistic {

/// A scalar formula in two forms.
struct TermSum {
  /// As it was written, with every derivative that stands outermost still to be taken.
  std::vector<RateTerm> terms{};
  /// With all derivatives taken by the chain rule.
  Formula whole{};
  /// A derivative of something that may jump, which `whole` therefore misses.
  std::optional<TextRange> across_jump{};
};

/// Reads a formula with derivatives and vector calculus. With `is_flux` it gives minus the text's divergence.
/// With `keeps_factors` a steady coefficient outside a derivative becomes its term's factor. Throws
/// InputError with the place marked.
TermSum read_terms(std::string_view text, const Vocabulary &names, bool is_flux, bool keeps_factors = false);

} // namespace holistic
