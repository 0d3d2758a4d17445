#include "frontends/deal_ii/box/box_run.h"

#include "compatibility/format.h"
#include "session/error_estimator.h"
#include "tensor/factory.h"

#include <cmath>

namespace holistic {

BoxRun::BoxRun(const BoxStatement &statement, const BoxOptions &given, Datum initial,
               std::optional<double> field_time)
    : start(field_time.value_or(0)), statement(statement),
      construction(std::make_shared<TensorConstruction>(TensorOptions{given.width, given.quadrature_points})),
      initial(std::move(initial)), field_time(field_time) {
  if (!std::isfinite(start))
    throw InputError(fmt::format("project() needs a finite time, and not {}", start));
  if (given.end_time > start)
    duration = given.end_time.value() - start;
  discretise();
  current->warn_of_mistakes();
}

void BoxRun::discretise() {
  Problem problem = statement.problem(initial, field_time, start, duration.value_or(1));
  if (const auto obstacle = construction->obstacle(problem))
    throw InputError(obstacle->cause);
  auto made = std::make_shared<Discretisation>(std::move(problem), construction);
  initial_state = made->initial_state();
  loop.emplace(made->dynamics, 0);
  current = std::move(made);
}

void BoxRun::reach(double t) {
  if (!(t >= start - 1e-12 * std::abs(start)) || !std::isfinite(t))
    throw InputError(
        fmt::format("this state starts at t = {}, and has nothing at t = {}; give project() the time "
                    "at which the run starts",
                    start, t));
  if (t - start <= duration.value_or(0) * (1 + 1e-6))
    return;
  duration = std::max(t - start, 2 * duration.value_or(0));
  if (!current->dynamics.variations.empty())
    discretise();
}

void BoxRun::advance(double from, double to, const SteppingOptions &stepping, std::span<double> u) {
  reach(from);
  try {
    current->advance(*loop, std::max(from - start, 0.), std::max(to - start, 0.), duration.value_or(0),
                     stepping, u);
  } catch (const RunError &error) {
    const bool has_stalled = dynamic_cast<const StepFailure *>(&error) != nullptr;
    throw RunError(fmt::format(
        "{}{}{}", error.what(),
        has_stalled ? ". If a function jumps then, name that time with Datum::with_events()." : "",
        start == 0 ? "" : fmt::format(" (These times count from the start at t = {:g}.)", start)));
  }
}

ErrorEstimate BoxRun::estimate_error(double t, std::span<const double> u) {
  require_time_to_judge(start, t);
  std::int64_t n_inner = 1;
  for (const Axis &axis : statement.axes)
    n_inner *= axis.n_elements - (axis.periodic ? 0 : 1);
  if (n_inner < 4)
    return {.note = "the mesh has too few inner vertices to compare"};
  ErrorEstimate estimate = holistic::estimate_error(*current, t - start, u);
  estimate.time += start;
  return estimate;
}

} // namespace holistic
