#pragma once

#include <span>
#include <vector>

namespace holistic {

/// Zeros, on huge pages if the system grants them. A step streams through the state so fast that it would
/// otherwise wait for the page tables.
std::vector<double> zeros_on_huge_pages(std::size_t size);

/// Room in `storage` for as many numbers as `state`, which falls elsewhere in the caches for each `turn` from
/// 1 to 3. A pass through several large arrays at once may otherwise evict its own lines.
std::span<double> staggered_room(std::vector<double> &storage, std::span<const double> state,
                                 std::size_t turn);

} // namespace holistic
