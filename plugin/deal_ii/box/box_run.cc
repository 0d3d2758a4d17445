#include "deal_ii/box/box_run.h"

#include "compatibility/format.h"
#include "parallel/logging.h"
#include "stepping/box_case.h"
#include "stepping/error_estimator.h"
#include "stepping/failure_cause.h"

#include <cmath>

namespace holistic {

BoxDiscretisation::BoxDiscretisation(BoxProblem given, const TensorOptions &options)
    : problem(std::move(given)),
      dynamics(
          box_case(problem, [options](const BoxProblem &any) { return make_tensor_scheme(any, options); })),
      scheme(dynamics->start(0, initial_state)), loop(*scheme, dynamics, 0) {
  if (max_over_ranks(all_finite(initial_state) ? 0 : 1, problem.communicator) > 0)
    throw InputError(dynamics->fault_in_data(0, 0).value_or(
        fmt::format("the initial field is not finite near {}", worst_place(*scheme, initial_state))));
}

BoxRun::BoxRun(const BoxStatement &statement, const BoxOptions &given, Datum initial,
               std::optional<double> field_time)
    : start(field_time.value_or(0)), statement(statement), options{given.width, given.quadrature_points},
      initial(std::move(initial)), field_time(field_time) {
  if (!std::isfinite(start))
    throw InputError(fmt::format("project() needs a finite time, and not {}", start));
  if (given.end_time > start)
    duration = given.end_time.value() - start;
  discretise();
  for (const std::string &slip : current->dynamics->warnings())
    warn(current->problem.communicator, slip);
}

void BoxRun::discretise() {
  current = std::make_shared<BoxDiscretisation>(
      statement.problem(initial, field_time, start, duration.value_or(1)), options);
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
  if (!current->dynamics->variations().empty())
    discretise();
}

void BoxRun::advance(double from, double to, const SteppingOptions &stepping, std::span<double> u) {
  reach(to);
  reach(from);
  Diagnostics found;
  try {
    found = current->loop.advance(std::max(from - start, 0.), std::max(to - start, 0.), duration.value_or(0),
                                  stepping, u);
  } catch (const RunError &error) {
    const bool has_stalled = dynamic_cast<const StepFailure *>(&error) != nullptr;
    throw RunError(fmt::format(
        "{}{}{}", error.what(),
        has_stalled ? ". If a function jumps then, name that time with Datum::with_events()." : "",
        start == 0 ? "" : fmt::format(" (These times count from the start at t = {:g}.)", start)));
  }
  if (found.cell_reynolds > found.cell_reynolds_limit && !std::exchange(has_warned, true))
    warn(current->problem.communicator,
         fmt::format(
             "the cell Reynolds number is {:.3g} by t = {:g}, and BoxOperator bears {:.3g}; expect large "
             "errors with fewer than {} cells",
             found.cell_reynolds, to, found.cell_reynolds_limit,
             describe_elements(statement.axes, found.cell_reynolds / found.cell_reynolds_limit)));
}

ErrorEstimate BoxRun::estimate_error(double t, std::span<const double> u) {
  require_time_to_judge(start, t);
  reach(t);
  std::int64_t n_inner = 1;
  for (const Axis &axis : statement.axes)
    n_inner *= axis.n_elements - (axis.periodic ? 0 : 1);
  if (n_inner < 4)
    return {.note = "the mesh has too few inner vertices to compare"};
  Scheme &scheme = *current->scheme;
  std::vector<double> fields(u.size()), amplitudes(u.size());
  scheme.offers().closure_error->watch();
  scheme.report(t - start, u, fields, amplitudes);
  ErrorEstimator estimator({current->dynamics, {}, Clock(t - start, std::nullopt)}, scheme.shape(), nullptr);
  estimator.judge(t - start, fields, scheme.offers().closure_error->unseen_errors());
  ErrorEstimate estimate = estimator.estimate();
  estimate.time += start;
  return estimate;
}

} // namespace holistic
