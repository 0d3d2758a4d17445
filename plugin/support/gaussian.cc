#include "support/gaussian.h"

#include <Random123/boxmuller.hpp>
#include <Random123/philox.h>

namespace holistic {

std::array<double, 4> gaussians(std::uint64_t seed, std::uint64_t stream, std::int64_t interval,
                                std::int64_t step) {
  const auto bits = r123::Philox4x64()(
      {{stream, static_cast<std::uint64_t>(interval), static_cast<std::uint64_t>(step), 0}}, {{seed, 0}});
  const auto first = r123::boxmuller(bits[0], bits[1]);
  const auto second = r123::boxmuller(bits[2], bits[3]);
  return {first.x, first.y, second.x, second.y};
}

std::uint64_t derived_seed(std::uint64_t seed, std::uint64_t member, std::uint64_t term) {
  return member == 0 && term == 0 ? seed : r123::Philox4x64()({{member, term, 0, 0}}, {{seed, 1}})[0];
}

} // namespace holistic
