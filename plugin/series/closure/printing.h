#pragma once

#include "series/closure/closure.h"

#include <string>

namespace holistic {

enum class Notation { text, latex };

/// The interior evolution in centred differences, with H and ν restored. Burgers' constant is called α.
std::string print_evolution(const Closure &closure, Notation notation);

/// For each power of ε, a table of the number of terms of g at each power of γ and α.
std::string print_term_counts(const Closure &closure);

} // namespace holistic
