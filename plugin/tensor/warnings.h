#pragma once

#include "problem/problem.h"

namespace holistic {

/// Whether a coefficient of the term varies too much within an element for its samples to stand for it.
bool is_hidden(const RateTerm &term, const Problem &problem);

/// Warnings of structure that the grid values miss, and that no grid nearby would show. The same on every
/// rank.
std::vector<std::string> unresolved_structure(const Problem &problem);

/// Along each axis, the whole number of parts into which each element must be cut, lest a grid twice as fine
/// miss the same of that structure and so agree with it.
Position fineness_to_see(const Problem &problem);

} // namespace holistic
