#include "session/error_estimator.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "grid/restriction.h"
#include "stepping/arkode_steppers.h"
#include "stepping/explicit_steppers.h"
#include "support/activity.h"
#include "support/infinity.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

/// In explicit, unforced steps of one unknown. It is about a tenth of a second.
constexpr double allowance = 1e7;

/// A coarser companion's steps are this much longer, wherever accuracy and not stability limits them.
constexpr double step_ratio = 2.5;

/// Beyond this share of the range, a difference from a companion is worth a second one.
constexpr double large_difference = 0.01;

constexpr const char *estimating = "Estimating the error";

double n_unknowns_of(const StateShape &shape) {
  return static_cast<double>(shape.grid.all().size() * shape.fields.size() * shape.per_point);
}

/// The run's points, were each element cut into this many along every axis.
double n_points_at(const StateShape &shape, double refinement) {
  return std::pow(refinement, shape.grid.dimension()) * n_unknowns_of(shape) /
         static_cast<double>(shape.per_point);
}

/// The largest differences between some fields and those on a coarser grid.
std::vector<Peak> largest_differences(std::span<const double> fine_fields, const Grid &fine,
                                      std::span<const double> coarse_fields, const StateShape &coarse) {
  std::vector<Peak> peaks;
  for (std::size_t f = 0; f < coarse.fields.size(); ++f) {
    std::vector<double> differences =
        restricted(fine_fields.subspan(f * fine.owned.size(), fine.owned.size()), fine, coarse.grid);
    std::ranges::transform(differences, coarse_fields.subspan(f * differences.size()), differences.begin(),
                           std::minus{});
    peaks.push_back(largest_of(differences, coarse.grid));
  }
  return peaks;
}

} // namespace

std::optional<std::string> why_no_estimate(const Discretisation &run) {
  if (run.problem.is_stochastic())
    return "white noise takes another path on each grid";
  if (run.problem.system.is_lattice)
    return "a lattice is a different system on each grid";
  return run.scheme->why_grids_differ();
}

ErrorEstimate estimate_error(const Discretisation &run, double t, std::span<const double> u,
                             std::optional<std::vector<double>> shown) {
  require_time_to_judge(run.problem.start_time, t);
  if (const auto reason = why_no_estimate(run))
    return {.note = *reason};
  Task task{run.problem, run.construction};
  task.problem.end_time = t;
  ClosureError *closure = run.scheme->offers().closure_error;
  if (closure)
    closure->watch();
  const std::vector<double> fields = shown ? std::move(*shown) : run.frame(t, u);
  if (!run.scheme->offers().fine_field) {
    ErrorEstimator estimator(task, run, nullptr);
    estimator.judge(t, fields, closure ? closure->unseen_errors() : std::vector<double>{});
    return estimator.estimate();
  }

  // A fine check must see a whole run. So it watches one with automatic steps, and the difference from that
  // counts too.
  std::vector<double> state = run.initial_state();
  Integrator loop(run.dynamics, {}, task.clock(), state);
  ErrorEstimator estimator(task, run, nullptr, run.scheme->fine_check(state, true));
  for (loop.pass_output(); !loop.advance(estimator.next_look());)
    estimator.keep_up(loop.clock().time());
  const StateShape shape = run.scheme->shape();
  std::vector<double> differences;
  for (const Peak &peak : largest_differences(run.frame(t, state), shape.grid, fields, shape))
    differences.push_back(peak.size);
  estimator.judge(t, fields, differences);
  return estimator.estimate();
}

double ErrorEstimator::FieldError::relative() const {
  return relative_error(error, scale_of(range, error_resolution));
}

const ErrorEstimator::FieldError &ErrorEstimator::worst() const {
  return *std::ranges::max_element(findings.fields, {}, &FieldError::relative);
}

double ErrorEstimator::work_of(double n_unknowns, double n_steps, const TimeMethod &by) const {
  constexpr double steps_for_setup = 100;
  return (n_unknowns + cost.overhead) *
         (cost.per_unknown * cost_of_step(by, dynamics.system, dynamics.traits) * n_steps + steps_for_setup);
}

ErrorEstimator::ErrorEstimator(Task given, const Discretisation &run, const Integrator *loop,
                               std::unique_ptr<FineCheck> fine_check)
    : task(std::move(given)), dynamics(run.dynamics), shape(run.scheme->shape()),
      keeps_finer(loop == nullptr || fine_check), method(loop ? &loop->stepper().method() : nullptr),
      cost(task.construction->work(task.problem)), check(std::move(fine_check)) {
  findings.judged = task.problem.start_time;
  for (const Interval range : run.scheme->initial_ranges())
    findings.fields.push_back({.time = findings.judged, .range = range});
  if (keeps_finer)
    return;
  // A run that is plainly too long for the finer companion does not start one.
  const double n_points = n_points_at(shape, 2);
  const double work =
      method->diffusion == Diffusion::solved
          ? work_of(n_points, 20, imex_method)
          : work_of(n_points, 2 * loop->options().duration / loop->stability_limit(), *method);
  if (std::min(work, work_of(n_points, 100, imex_method)) > allowance)
    hand_over_to_coarser();
}

double ErrorEstimator::next_look() const {
  return check && findings.stage < failed ? check->next_look() : infinity;
}

std::unique_ptr<Trajectory> ErrorEstimator::make_companion(Stage stage, int distance) const {
  if (check) {
    Task own = task;
    own.stepping = {.relative_tolerance = std::min(100 * task.stepping.relative_tolerance, 1e-4),
                    .pace = task.stepping.pace};
    return task.stepping.step ? std::make_unique<Trajectory>(own, check->twin()) : nullptr;
  }
  const int level = stage == finer ? -distance : distance;
  Task own = task;
  std::vector<Axis> &axes = own.problem.axes;
  for (Axis &axis : axes)
    axis.n_elements = level < 0 ? axis.n_elements << distance : (axis.n_elements + (1 << level) - 1) >> level;
  // As a check, it must miss nothing between the grid points.
  own.problem.avoids_sampling = own.problem.project = true;

  SteppingOptions &stepping = own.stepping;
  const double ratio = std::pow(step_ratio, level);
  if (level < 0) {
    stepping.method = nullptr;
    stepping.step = stepping.absolute_tolerance = std::nullopt;
    stepping.relative_tolerance = std::max(std::min(stepping.relative_tolerance, 1e-6) / 8, 1e-10);
  } else {
    stepping.method = method;
    // Longer fixed steps could be just as wrong as the run's, and so agree with them.
    stepping.relative_tolerance =
        stepping.step ? 1e-4 : std::min(stepping.relative_tolerance * std::pow(ratio, 4), 0.1);
    stepping.step = std::nullopt;
  }
  stepping.pace *= ratio;
  constexpr std::int64_t least_elements = 4;
  try {
    return level < 0 || std::ranges::max(axes, {}, &Axis::n_elements).n_elements >= least_elements
               ? std::make_unique<Trajectory>(own)
               : nullptr;
  } catch (const InputError &) {
    if (level == -1)
      throw;
    return nullptr;
  }
}

// A grid that is too coarse to be halved keeps the finer companion.
void ErrorEstimator::hand_over_to_coarser() {
  std::unique_ptr<Trajectory> companion = make_companion(coarser, 1);
  if (!companion) {
    keeps_finer = true;
    return;
  }
  first = std::move(companion);
  second = nullptr;
  findings.stage = coarser;
  findings.second = unneeded;
}

bool ErrorEstimator::is_too_costly(const Trajectory &companion) const {
  return findings.stage == finer && (!keeps_finer || &companion != first.get()) &&
         work_of(n_unknowns_of(companion.scheme().shape()),
                 static_cast<double>(companion.integrator->n_steps()),
                 companion.integrator->stepper().method()) > allowance;
}

// A companion that starts late passes the outputs that have been judged.
void ErrorEstimator::bring_to(Trajectory &companion, double t) {
  Integrator &integrator = *companion.integrator;
  const Clock &clock = integrator.clock();
  while (!clock.finished() && !is_too_costly(companion))
    if (clock.at_output() && clock.next_output() <= findings.judged)
      integrator.pass_output();
    else if (!clock.at_output() && (!clock.reached(t) || clock.next_output() <= t))
      integrator.advance(clock.next_output() <= t ? infinity : t);
    else
      break;
}

void ErrorEstimator::keep_up(double t) {
  if (findings.stage >= failed)
    return;
  const Activity activity(estimating);
  try {
    if (!first)
      first = make_companion(finer, 1);
    if (check)
      check->follow(t, false);
    if (!first)
      return;
    for (bring_to(*first, t); is_too_costly(*first); bring_to(*first, t))
      hand_over_to_coarser();
  } catch (const std::runtime_error &error) {
    failure = fmt::format("the check {} failed: {}",
                          check                     ? "with automatic steps"
                          : findings.stage == finer ? "on a finer grid"
                                                    : "on a coarser grid",
                          error.what());
    findings.stage = failed;
    first = nullptr;
    second = nullptr;
  }
  keep_second_up(t);
}

void ErrorEstimator::keep_second_up(double t) {
  if (!second)
    return;
  try {
    if (bring_to(*second, t); !is_too_costly(*second))
      return;
  } catch (const RunError &) {
    // The first companion's verdict stands.
  }
  second = nullptr;
  findings.second = given_up;
}

bool ErrorEstimator::has_second_opinion(double t, const std::vector<Peak> &differences) {
  const auto is_small = [](const Peak &difference, const FieldError &field) {
    return !(difference.size > large_difference * field.range.width());
  };
  if (findings.second == unneeded && !std::ranges::equal(differences, findings.fields, is_small)) {
    if (findings.stage == coarser || work_of(n_points_at(shape, 4), 0, rk4_method) < allowance)
      second = make_companion(findings.stage, 2);
    findings.second = second ? running : given_up;
    keep_second_up(t);
  }
  return second != nullptr;
}

// A finer companion's own error is taken to fall at second order, which is what a rough solution allows.
std::vector<Peak> ErrorEstimator::error_by_finer(double t, std::span<const double> fields) {
  const auto from = [&](const Trajectory &companion, double share) {
    std::vector<Peak> errors =
        largest_differences(companion.frame(), companion.scheme().shape().grid, fields, shape);
    for (Peak &error : errors)
      error.size /= share;
    return errors;
  };
  const std::vector<Peak> by_first = from(*first, 3. / 4);
  return has_second_opinion(t, by_first) ? from(*second, 15. / 16) : by_first;
}

// If errors fall by a factor q with each halving, the two differences are in that ratio, and the run's error
// is the first over q − 1. With one difference, q is taken to be 4.
std::vector<Peak> ErrorEstimator::error_by_coarser(double t, std::span<const double> fields) {
  const StateShape coarse = first->scheme().shape();
  const std::vector<double> theirs = first->frame();
  std::vector<Peak> errors = largest_differences(fields, shape.grid, theirs, coarse);
  const std::vector<Peak> next =
      has_second_opinion(t, errors)
          ? largest_differences(theirs, coarse.grid, second->frame(), second->scheme().shape())
          : std::vector<Peak>{};
  for (std::size_t f = 0; f < errors.size(); ++f) {
    double &difference = errors[f].size;
    // A grid that is this far off shows no order of convergence.
    const double most = difference > 8 * large_difference * findings.fields[f].range.width() ? 3 : 15;
    difference /= next.empty() || difference == 0 ? 3 : std::clamp(next[f].size / difference - 1, 1.5, most);
  }
  return errors;
}

std::vector<Peak> ErrorEstimator::error_by_check(double t, std::span<const double> fields) {
  check->follow(t, true);
  std::vector<Peak> errors = check->errors();
  for (auto found = findings.fields.begin(); const Interval range : check->ranges()) {
    if (range.width() > found->range.width())
      found->range = range;
    ++found;
  }
  if (first)
    for (std::size_t f = 0;
         const Peak &in_time : largest_differences(first->frame(), shape.grid, fields, shape)) {
      Peak &error = errors[f++];
      error = {error.size + in_time.size, in_time.size > error.size ? in_time.place : error.place};
    }
  return errors;
}

void ErrorEstimator::judge(double t, std::span<const double> fields, std::span<const double> unseen) {
  keep_up(t);
  const Activity activity(estimating);
  const std::size_t n_points = shape.grid.owned.size();
  for (std::size_t f = 0; FieldError & found : findings.fields)
    found.range =
        hull(found.range, global_range(fields.subspan(n_points * f++, n_points), shape.grid.communicator));
  if (findings.stage < failed) {
    const std::vector<Peak> errors = check                     ? error_by_check(t, fields)
                                     : findings.stage == finer ? error_by_finer(t, fields)
                                                               : error_by_coarser(t, fields);
    const Grid witness =
        check ? shape.grid : (findings.stage == finer && second ? second : first)->scheme().shape().grid;
    for (std::size_t f = 0; f < errors.size(); ++f)
      if (const double error = errors[f].size + (unseen.empty() ? 0 : unseen[f]);
          !(error < findings.fields[f].error))
        findings.fields[f] = {std::isnan(error) ? infinity : error, errors[f].place, t,
                              static_cast<double>(witness.axes[0].n_elements), findings.fields[f].range};
  }
  findings.judged = t;
}

ErrorEstimate ErrorEstimator::estimate() const {
  const FieldError &found = worst();
  if (findings.stage == lost)
    return {.note = "the checkpoint was written without one"};
  if (findings.stage == failed || !std::isfinite(found.error))
    return {.note = failure.empty() ? "the check on another grid failed" : failure};
  if (found.n_elements == 0)
    return {.note = "the run has not reached an output time"};
  const std::vector<Axis> &axes = shape.grid.axes;
  const double factor = std::exp2(std::round(std::log2(found.n_elements / double(axes[0].n_elements))));
  return {.relative = found.relative(),
          .absolute = found.error,
          .x = found.place[0],
          .y = found.place[1],
          .z = found.place[2],
          .time = found.time,
          .field = shape.fields[static_cast<std::size_t>(&found - findings.fields.data())],
          .note = check ? check->describe()
                        : fmt::format("from a run on {} elements",
                                      axes.size() > 1 ? describe_elements(axes, factor)
                                                      : fmt::format("{:.0f}", found.n_elements))};
}

void ErrorEstimator::archive(Archive &archive) {
  std::array stages{static_cast<double>(findings.stage), static_cast<double>(findings.second)};
  archive.shared("stages", stages);
  findings.stage = static_cast<Stage>(std::clamp<double>(stages[0], finer, lost));
  findings.second = static_cast<Second>(std::clamp<double>(stages[1], unneeded, given_up));
  for (std::size_t f = 0; f < shape.fields.size(); ++f) {
    FieldError &found = findings.fields[f];
    const std::string prefix = shape.fields.size() == 1 ? "" : "fields/" + shape.fields[f] + '/';
    for (const auto &[name, value] : {std::pair("error", &found.error),
                                      {"time", &found.time},
                                      {"elements", &found.n_elements},
                                      {"least", &found.range.low},
                                      {"greatest", &found.range.high}})
      archive.shared(prefix + name, {value, 1});
    for (std::size_t axis = 0; axis < shape.grid.dimension(); ++axis)
      archive.shared(prefix + axis_names[axis], {&found.place[axis], 1});
  }
  archive.shared("judged", {&findings.judged, 1});
  if (check)
    check->archive(archive);
}

void ErrorEstimator::revive_companions() {
  first = findings.stage < failed ? make_companion(findings.stage, 1) : nullptr;
  second = first && findings.second == running ? make_companion(findings.stage, 2) : nullptr;
}

std::vector<std::pair<std::string, Trajectory *>> ErrorEstimator::companions() const {
  std::vector<std::pair<std::string, Trajectory *>> all;
  for (const auto &[name, companion] : {std::pair("first", first.get()), {"second", second.get()}})
    if (companion)
      all.emplace_back(name, companion);
  return all;
}

} // namespace holistic
