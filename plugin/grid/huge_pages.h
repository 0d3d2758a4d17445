#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <span>
#include <vector>

namespace holistic {

/// Zeros, on huge pages if the system grants them. A step streams through the state so fast that it would
/// otherwise wait for the page tables.
inline std::vector<double> zeros_on_huge_pages(std::size_t size) {
  constexpr std::size_t page = std::size_t{2} << 20;
  std::vector<double> values;
  values.reserve(size);
  char *const start = reinterpret_cast<char *>(values.data());
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(start) % page;
  if (size * sizeof(double) >= skipped + page)
    madvise(start + skipped, (size * sizeof(double) - skipped) / page * page, MADV_HUGEPAGE);
  values.resize(size);
  return values;
}

/// Room for as many numbers as `state`, in `storage`. It starts on a cache line, so many quarters of a small
/// page further into one than `state` does. Large arrays otherwise all start at one place in a page, and a
/// pass through them together evicts its own lines from the caches.
inline std::span<double> staggered_room(std::vector<double> &storage, std::span<const double> state,
                                        std::size_t n_quarters) {
  constexpr std::size_t page = 4096, line = 64;
  if (const std::size_t size = state.size() + page / sizeof(double); storage.size() != size)
    storage = zeros_on_huge_pages(size);
  const std::size_t wanted =
      reinterpret_cast<std::uintptr_t>(state.data()) / line * line + n_quarters * page / 4;
  const std::size_t skipped = (wanted - reinterpret_cast<std::uintptr_t>(storage.data())) % page;
  return std::span(storage).subspan(skipped / sizeof(double), state.size());
}

} // namespace holistic
