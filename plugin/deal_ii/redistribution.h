#pragma once

#include "grid/layout.h"

#include <memory>
#include <optional>
#include <span>

namespace holistic {

/// Moves values between a Layout and each rank's own list of points, in any order and from anywhere on the
/// grid. Every method is collective.
class Redistribution {
public:
  Redistribution(const Layout &layout, std::span<const std::int64_t> points);
  ~Redistribution();

  /// Whether every rank lists just the points that it owns, in order.
  bool is_identity() const;

  void to_list(std::span<const double> owned, std::span<double> listed);
  /// Each point must be listed once over all ranks, apart from the entry `skipped`.
  void from_list(std::span<const double> listed, std::span<double> owned, std::optional<std::size_t> skipped);

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace holistic
