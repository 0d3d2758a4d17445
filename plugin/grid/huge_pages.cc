#include "grid/huge_pages.h"

#include <sys/mman.h>

#include <cstdint>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace holistic {

std::vector<double> zeros_on_huge_pages(std::size_t size) {
  constexpr std::size_t page = std::size_t{2} << 20;
  std::vector<double> values;
  values.reserve(size);
  char *const start = reinterpret_cast<char *>(values.data());
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(start) % page;
  if (size * sizeof(double) >= skipped + page) {
#ifdef __GLIBC__
    // The heap keeps the pages of freed arrays, and this one may not have fitted among them.
    malloc_trim(0);
#endif
    madvise(start + skipped, (size * sizeof(double) - skipped) / page * page, MADV_HUGEPAGE);
  }
  values.resize(size);
  return values;
}

std::span<double> staggered_room(std::vector<double> &storage, std::span<const double> state,
                                 std::size_t turn) {
  // The arrays then differ by whole pages for the second cache, and by quarters of one for the first.
  constexpr std::size_t period = 16384, stagger = 5120, line = 64;
  if (const std::size_t size = state.size() + period / sizeof(double); storage.size() != size)
    storage = zeros_on_huge_pages(size);
  const std::size_t wanted = reinterpret_cast<std::uintptr_t>(state.data()) / line * line + turn * stagger;
  const std::size_t skipped = (wanted - reinterpret_cast<std::uintptr_t>(storage.data())) % period;
  return std::span(storage).subspan(skipped / sizeof(double), state.size());
}

} // namespace holistic
