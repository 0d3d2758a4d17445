#include "stepping/error_estimator.h"

#include "compatibility/format.h"
#include "grid/restriction.h"
#include "parallel/ranks.h"
#include "schemes/diagnostics.h"
#include "schemes/stiff_part.h"
#include "stepping/arkode_steppers.h"
#include "stepping/explicit_steppers.h"
#include "stepping/failure_cause.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// In explicit, unforced steps of one unknown. It is about a tenth of a second.
constexpr double allowance = 1e7;

/// A coarser companion's steps are this much longer, wherever accuracy and not stability limits them.
constexpr double step_ratio = 2.5;

/// Beyond this share of the range, a difference from a companion is worth a second one.
constexpr double large_difference = 0.01;

/// Steps have a fixed cost beside that of their unknowns, most of all at a wall whose data must be
/// remembered.
double unknowns_for_overhead(const Problem &problem) {
  if (problem.domain.periodic())
    return 100;
  return has_unsteady_wall(problem.domain) ? 700 : 300;
}

Interval range_of_first_frame(const Task &task, const Layout &layout) {
  std::vector<double> frame = as_frame(task.initial, task.clock.time(), layout);
  std::erase_if(frame, [](double value) { return !std::isfinite(value); });
  return global_range(frame, layout.communicator);
}

/// A spike that happens to stand on a grid point would dwarf every later error, so it counts by its averages.
Interval initial_range(const Task &task, const Layout &layout) {
  const Interval shown = range_of_first_frame(task, layout);
  if (layout.form != Form::grid_value || !is_narrow(task.initial, layout.domain, task.clock.time()))
    return shown;
  const Interval held =
      range_of_first_frame(task, Layout(layout.domain, Form::finite_volume, layout.communicator));
  return {std::max(shown.low, held.low - held.width()), std::min(shown.high, held.high + held.width())};
}

/// The largest difference between a field and one on a coarser layout, and its place.
std::array<double, 2> largest_difference(std::span<const double> fine_field, const Layout &fine,
                                         std::span<const double> coarse_field, const Layout &coarse) {
  std::vector<double> differences = restricted(fine_field, fine, coarse);
  std::ranges::transform(differences, coarse_field, differences.begin(), std::minus{});
  return largest_of(differences, coarse);
}

} // namespace

std::optional<std::string> why_no_estimate(const Problem &problem, const Scheme &scheme) {
  if (problem.forcing && problem.forcing->is_stochastic())
    return "white noise takes another path on each grid";
  if (problem.pde.lattice)
    return "a lattice is a different system on each grid";
  return scheme.why_grids_differ();
}

double ErrorEstimator::work_of(double n_unknowns, double n_steps, const TimeMethod &by) const {
  constexpr double steps_for_setup = 100;
  return (n_unknowns + overhead) * (cost_of_terms * by.cost * n_steps + steps_for_setup);
}

ErrorEstimator::ErrorEstimator(Task given, Layout points, const Integrator *run)
    : task(std::move(given)), layout(std::move(points)), keeps_finer(run == nullptr),
      method(run ? &run->stepper().method() : nullptr), overhead(unknowns_for_overhead(task.problem)),
      cost_of_terms((task.problem.forcing ? task.problem.forcing->relative_cost(task.problem.domain) : 1) *
                    (is_quasi_linear(task.problem.pde) ? 4 : 1)) {
  findings.range = initial_range(task, layout);
  findings.time = findings.judged = task.clock.time();
  if (!run)
    return;
  // A run that is plainly too long for the finer companion does not start one.
  const double n_steps =
      method->diffusion == Diffusion::solved ? 20 : 2 * run->options().duration / run->stability_limit();
  const double n_points = 2 * static_cast<double>(layout.n_points());
  if (std::min(work_of(n_points, n_steps, *method), work_of(n_points, 100, imex_method)) > allowance)
    hand_over_to_coarser();
}

std::unique_ptr<Trajectory> ErrorEstimator::make_companion(Stage stage, int distance) const {
  const int level = stage == finer ? -distance : distance;
  Task own = task;
  std::int64_t &n_elements = own.problem.domain.n_elements;
  n_elements = level < 0 ? n_elements << distance : (n_elements + (1 << level) - 1) >> level;
  own.problem.avoids_sampling = own.project = true;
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
    return level < 0 || n_elements >= least_elements ? std::make_unique<Trajectory>(own) : nullptr;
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
  const Scheme &scheme = *companion.scheme;
  const double n_unknowns =
      static_cast<double>(scheme.layout().n_points()) * static_cast<double>(scheme.n_unknowns_per_point());
  return findings.stage == finer && (!keeps_finer || &companion != first.get()) &&
         work_of(n_unknowns, static_cast<double>(companion.integrator->n_steps()),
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
  try {
    if (!first)
      first = make_companion(finer, 1);
    for (bring_to(*first, t); is_too_costly(*first); bring_to(*first, t))
      hand_over_to_coarser();
  } catch (const std::runtime_error &error) {
    failure = fmt::format("the check on a {} grid failed: {}", findings.stage == finer ? "finer" : "coarser",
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

bool ErrorEstimator::has_second_opinion(double t, double difference) {
  if (findings.second == unneeded && difference > large_difference * findings.range.width()) {
    const auto n_points = static_cast<double>(layout.n_points());
    if (findings.stage == coarser || work_of(4 * n_points, 0, rk4_method) < allowance)
      second = make_companion(findings.stage, 2);
    findings.second = second ? running : given_up;
    keep_second_up(t);
  }
  return second != nullptr;
}

// A finer companion's own error is taken to fall at second order, which is what a rough solution allows.
std::array<double, 2> ErrorEstimator::error_by_finer(double t, std::span<const double> field) {
  const auto from = [&](const Trajectory &companion, double share) {
    const auto [difference, x] =
        largest_difference(companion.field(), companion.scheme->layout(), field, layout);
    return std::array{difference / share, x};
  };
  const std::array<double, 2> by_first = from(*first, 3. / 4);
  return has_second_opinion(t, by_first[0]) ? from(*second, 15. / 16) : by_first;
}

// If errors fall by a factor q with each halving, the two differences are in that ratio, and the run's error
// is the first over q − 1. With one difference, q is taken to be 4.
std::array<double, 2> ErrorEstimator::error_by_coarser(double t, std::span<const double> field) {
  const Layout &coarse = first->scheme->layout();
  const std::vector<double> theirs = first->field();
  const auto [difference, x] = largest_difference(field, layout, theirs, coarse);
  if (difference == 0 || !has_second_opinion(t, difference))
    return {difference / 3, x};
  const double next = largest_difference(theirs, coarse, second->field(), second->scheme->layout())[0];
  // A grid that is this far off shows no order of convergence.
  const double most = difference > 8 * large_difference * findings.range.width() ? 3 : 15;
  return {difference / std::clamp(next / difference - 1, 1.5, most), x};
}

void ErrorEstimator::judge(double t, std::span<const double> field) {
  keep_up(t);
  findings.range = hull(findings.range, global_range(field, layout.communicator));
  if (findings.stage < failed) {
    const auto [error, x] = findings.stage == finer ? error_by_finer(t, field) : error_by_coarser(t, field);
    if (!(error < findings.error)) {
      findings.error = std::isnan(error) ? infinity : error;
      findings.x = x;
      findings.time = t;
      findings.n_elements = static_cast<double>(
          (findings.stage == finer && second ? second : first)->scheme->layout().domain.n_elements);
    }
  }
  findings.judged = t;
}

ErrorEstimate ErrorEstimator::estimate() const {
  if (findings.stage == lost)
    return {.note = "the checkpoint was written without one"};
  if (findings.stage == failed || !std::isfinite(findings.error))
    return {.note = failure.empty() ? "the check on another grid failed" : failure};
  if (findings.n_elements == 0)
    return {.note = "the run has not reached an output time"};
  // Rounding is no error, even in a solution that is constant.
  const double range = std::max(findings.range.width(), 1e-7 * findings.range.magnitude());
  return {findings.error == 0 ? 0 : findings.error / std::max(range, 1e-3 * findings.error), findings.error,
          findings.x, findings.time, fmt::format("from a run on {:.0f} elements", findings.n_elements)};
}

void ErrorEstimator::archive(Archive &archive) {
  std::array stages{static_cast<double>(findings.stage), static_cast<double>(findings.second)};
  archive.shared("stages", stages);
  findings.stage = static_cast<Stage>(std::clamp<double>(stages[0], finer, lost));
  findings.second = static_cast<Second>(std::clamp<double>(stages[1], unneeded, given_up));
  for (const auto &[name, value] : {std::pair("error", &findings.error),
                                    {"x", &findings.x},
                                    {"time", &findings.time},
                                    {"elements", &findings.n_elements},
                                    {"least", &findings.range.low},
                                    {"greatest", &findings.range.high},
                                    {"judged", &findings.judged}})
    archive.shared(name, {value, 1});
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
