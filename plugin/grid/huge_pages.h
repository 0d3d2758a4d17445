#pragma once

#include <sys/mman.h>

#include <cstdint>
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

} // namespace holistic
