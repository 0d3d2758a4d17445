#pragma once

#include "grid/layout.h"

#include <memory>
#include <span>

namespace holistic {

/// Moves values between the runs of points that the ranks own and each rank's own list of points, in any
/// order and from anywhere. Every method is collective.
class Redistribution {
public:
  Redistribution(Window owned, std::int64_t n_points, std::span<const std::int64_t> points,
                 MPI_Comm communicator);
  Redistribution(const Layout &layout, std::span<const std::int64_t> points)
      : Redistribution(layout.owned, layout.n_points(), points, layout.communicator) {}
  ~Redistribution();

  /// Whether every rank lists just the points that it owns, in order.
  bool is_identity() const;

  void to_list(std::span<const double> owned, std::span<double> listed);
  /// Each point must be listed once over all ranks, apart from the entries `skipped`, which ascend.
  void from_list(std::span<const double> listed, std::span<double> owned,
                 std::span<const std::size_t> skipped);

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace holistic
