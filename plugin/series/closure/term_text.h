#pragma once

#include "series/algebra/monomial.h"

#include <string>
#include <string_view>

namespace holistic {

/// A monomial as closure files write it, such as "c1 U[-1]^2 Z2^3.phi1[+0] xi^2 sin2".
std::string to_text(const Monomial &monomial);

/// The inverse of to_text(). Throws InputError, naming the factor that it cannot read.
Monomial parse_monomial(std::string_view text);

} // namespace holistic
