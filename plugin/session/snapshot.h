#pragma once

#include "session/discretisation.h"

namespace holistic {

/// The fields of one state, on its own grid and on others. It computes each once. Every method that is not
/// const is collective, and values come field after field.
class Snapshot {
public:
  /// The first and the last must outlive it. `reported` is what its scheme reports, if that is known.
  Snapshot(const Discretisation &run, double t, std::span<const double> u,
           std::optional<std::vector<double>> reported = {});

  /// On the solved grid.
  std::span<const double> values();

  /// Likewise, but without the subgrid field if the state can stand for them so. That may be far cheaper.
  std::span<const double> outline();

  /// On another. It lasts until the next call.
  std::span<const double> on(const Grid &other);

  /// Its fields less those of another, on any grid.
  std::vector<double> less(Snapshot &other, const Grid &common);

  const Discretisation &run;
  const Grid grid;
  const double time;
  const std::span<const double> u;

private:
  std::span<const double> report();

  std::optional<std::vector<double>> reported, fine;
  std::vector<double> resampled;
};

/// One field of those.
template <typename Number>
std::span<Number> field_of(std::span<Number> fields, std::size_t field, const Grid &grid) {
  return fields.subspan(field * grid.owned.size(), grid.owned.size());
}

/// The mean over all points of the distance from `centre`. Collective.
double mean_distance(std::span<const double> values, double centre, const Grid &grid);

/// Likewise from the values' own mean.
double mean_deviation(std::span<const double> values, const Grid &grid);

} // namespace holistic
