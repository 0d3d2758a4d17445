#include "session/snapshot.h"

#include "parallel/messages.h"

#include <numeric>
#include <utility>

namespace holistic {

Snapshot::Snapshot(const Discretisation &run, double t, std::span<const double> u,
                   std::optional<std::vector<double>> reported)
    : run(run), grid(run.solved_grid()), time(t), u(u), reported(std::move(reported)) {}

std::span<const double> Snapshot::report() {
  if (!reported) {
    std::vector<double> amplitudes(run.scheme->shape().frame_size());
    run.scheme->report(time, u, reported.emplace(amplitudes.size()), amplitudes);
  }
  return *reported;
}

std::span<const double> Snapshot::values() {
  const FineField *lattice = run.scheme->offers().fine_field;
  if (lattice && !fine)
    fine = lattice->fine_values(time, u);
  return lattice ? *fine : report();
}

std::span<const double> Snapshot::outline() {
  return run.scheme->offers().fine_field || run.scheme->shape().per_point > 1 ? values() : u;
}

std::span<const double> Snapshot::on(const Grid &other) {
  if (other.axes == run.scheme->shape().grid.axes)
    return report();
  if (other.axes == grid.axes)
    return values();
  return resampled = run.resampled(values(), other);
}

std::vector<double> Snapshot::less(Snapshot &other, const Grid &common) {
  const std::span<const double> theirs = other.on(common), own = on(common);
  std::vector<double> gaps =
      own.data() == resampled.data() ? std::exchange(resampled, {}) : std::vector(own.begin(), own.end());
  std::ranges::transform(gaps, theirs, gaps.begin(), std::minus{});
  return gaps;
}

double mean_distance(std::span<const double> values, double centre, const Grid &grid) {
  const double sum = std::accumulate(values.begin(), values.end(), 0., [centre](double total, double value) {
    return total + (std::isfinite(value) ? std::abs(value - centre) : 0);
  });
  return sum_over_ranks(sum, grid.communicator) / static_cast<double>(grid.all().size());
}

double mean_deviation(std::span<const double> values, const Grid &grid) {
  const double sum = std::accumulate(values.begin(), values.end(), 0., [](double total, double value) {
    return total + (std::isfinite(value) ? value : 0);
  });
  return mean_distance(values,
                       sum_over_ranks(sum, grid.communicator) / static_cast<double>(grid.all().size()), grid);
}

} // namespace holistic
