#pragma once

#include "grid/layout.h"

#include <memory>
#include <span>
#include <vector>

namespace holistic {

/// The values at the `width` points on either side of a rank's own. They wrap round a periodic domain, and
/// are zero beyond the ends of a bounded one.
class Halo {
public:
  /// Collective.
  Halo(const Layout &layout, int width);
  ~Halo();

  /// Starts the exchange of `owned`, and copies what it sends. Collective.
  void start(std::span<const double> owned);
  void finish();
  void exchange(std::span<const double> owned) {
    start(owned);
    finish();
  }

  /// Copies the local points [first, first + size) from `owned` and from the last exchange.
  void gather(std::span<const double> owned, std::ptrdiff_t first, std::size_t size, double *to) const;

  /// The time spent in exchanges so far.
  double seconds() const;
  /// The number of messages that this rank sends in an exchange.
  std::size_t n_messages() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace holistic
