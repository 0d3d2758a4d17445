#pragma once

#include <span>
#include <vector>

namespace holistic {

/// Zeros, on huge pages if the system grants them. A step streams through the state so fast that it would
/// otherwise wait for the page tables.
std::vector<double> zeros_on_huge_pages(std::size_t size);

/// Room for as many numbers as `state`, in `storage`. It starts on a cache line, so many quarters of a small
/// page further into one than `state` does. Large arrays may otherwise all start at one place in a page, and
/// a pass through them together then evicts its own lines from the caches.
std::span<double> staggered_room(std::vector<double> &storage, std::span<const double> state,
                                 std::size_t n_quarters);

} // namespace holistic
