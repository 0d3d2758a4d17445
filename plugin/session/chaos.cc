#include "session/chaos.h"

#include "grid/ranges.h"
#include "problem/scales.h"
#include "session/snapshot.h"
#include "support/activity.h"

namespace holistic {

namespace {

constexpr double nudge = 1e-6, chaotic_growth = 1e4;

class Twins {
public:
  explicit Twins(const Task &task)
      : plain(task), nudged(task), time(task.problem.start_time), sizes(task.problem.n_fields()) {}

  void go_to(double t) {
    for (Trajectory *one : {&plain, &nudged})
      one->integrator->go_between(time, t);
    time = t;
  }

  std::vector<double> fields() const {
    Snapshot now(plain.discretisation, time, plain.u);
    return {now.outline().begin(), now.outline().end()};
  }

  /// It moves the fields only where they have moved since `earlier`, so that it sows nothing ahead of a
  /// front. As a function of their change, it keeps their symmetries.
  void part(std::vector<double> earlier) {
    const std::vector<double> now = fields();
    std::ranges::transform(now, earlier, earlier.begin(),
                           [](double a, double b) { return (a - b) * std::abs(a - b); });
    for (std::size_t f = 0; f < sizes.size(); ++f) {
      const std::span<double> change = field_of(std::span(earlier), f, grid);
      const double size = mean_distance(change, 0, grid),
                   wanted = nudge * mean_deviation(field_of(std::span(now), f, grid), grid);
      for (double &value : change)
        value = size > 0 ? value / size * wanted : 0;
    }
    nudged.discretisation.add(earlier, nudged.u);
  }

  /// In the mean, over the largest that the field has been.
  double distance() {
    std::vector<double> gaps = fields();
    for (std::size_t f = 0; f < sizes.size(); ++f)
      sizes[f] = std::max(sizes[f], mean_deviation(field_of(std::span(gaps), f, grid), grid));
    std::ranges::transform(gaps, Snapshot(nudged.discretisation, time, nudged.u).outline(), gaps.begin(),
                           std::minus{});
    double largest = 0;
    for (std::size_t f = 0; f < sizes.size(); ++f)
      largest = std::max(
          largest, sizes[f] > 0 ? mean_distance(field_of(std::span(gaps), f, grid), 0, grid) / sizes[f] : 0);
    return largest;
  }

private:
  Trajectory plain, nudged;
  Grid grid = plain.discretisation.solved_grid();
  double time;
  std::vector<double> sizes;
};

// A sudden event, such as an ignition, parts the two only for a moment. So the distance must stand.
std::optional<double> growth_time(Twins &twins, double start, double suspect, double end) {
  double least = nudge, last = nudge, last_time = start, fastest = infinity;
  int n_apart = 0;
  for (double elapsed = start / 64; last_time < end; elapsed *= 1.2) {
    const double t = std::min(start + elapsed, end);
    twins.go_to(t);
    const double distance = std::max(twins.distance(), 1e-14);
    least = std::min(least, distance);
    if (distance > 10 * nudge && distance > last)
      fastest = std::min(fastest, (t - last_time) / std::log(distance / last));
    n_apart = distance > std::max(chaotic_growth * least, 1e-3) ? n_apart + 1 : 0;
    if (n_apart > (t < end ? 1 : 0))
      return fastest;
    if (t >= suspect && distance < 10 * least)
      break;
    last = distance;
    last_time = t;
  }
  return std::nullopt;
}

} // namespace

std::optional<double> lyapunov_time(const Task &task, double suspect) {
  // One field of second order keeps the order of any two solutions, which rules chaos out.
  const auto is_of_high_order = [](const RateTerm &term) { return term.order() > 2; };
  if (is_linear(task.problem) ||
      (task.problem.n_fields() == 1 &&
       std::ranges::none_of(task.problem.system.equations.front().terms, is_of_high_order)))
    return std::nullopt;
  const Activity activity("Looking for chaos");
  try {
    Twins twins(task);
    const double start = suspect / 16;
    twins.go_to(0.9 * start);
    std::vector<double> earlier = twins.fields();
    twins.go_to(start);
    twins.part(std::move(earlier));
    return growth_time(twins, start, suspect, task.problem.end_time);
  } catch (const RunError &) {
    return std::nullopt;
  }
}

} // namespace holistic
