#include "session/companions.h"

#include "compatibility/format.h"
#include "fine/lattice/lattice.h"
#include "session/work.h"
#include "stepping/arkode_steppers.h"
#include "support/infinity.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr double near_ratio = 0.75;

/// Steps that judge the run's own are this much longer, and so at least eight times as wrong.
constexpr double longer_steps = 2.5;

/// The order p at which the differences from grids that are so much coarser are in the ratio of theirs. They
/// are rᵖ − 1 times the run's error.
double order_shown(double near, double near_lead, double far, double far_lead) {
  Interval orders{0.25, 8};
  for (int i = 0; i < 24; ++i) {
    const double p = orders.middle();
    (near * (std::pow(far_lead, p) - 1) < far * (std::pow(near_lead, p) - 1) ? orders.low : orders.high) = p;
  }
  return orders.middle();
}

} // namespace

Companions::Companions(Task given, const Discretisation &run, const Integrator *loop, const FineCheck *check)
    : task(std::move(given)), run(run), loop(loop), check(check), keeps_finer(loop == nullptr || check),
      judged(task.problem.start_time) {
  first.ratio = !check ? 2 : needs_check_of_steps() ? 1 : 0;
  // A run that is plainly too long for the finer companion does not start one. Nor does a chaotic run, whose
  // companions could not be exchanged on the way.
  if (!keeps_finer &&
      (task.renewal > 0 || std::min(work_to_expect(run, *loop, 2),
                                    work_of(run, cost_of_step(imex_method, *run.scheme, run.dynamics.traits),
                                            100, 2)) > free_work))
    hand_over_to_coarser(task.renewal > 0 ? near_ratio : 0.5);
  if (task.renewal > 0) {
    keeps_finer = true;
    second.ratio = first.ratio;
    opinion = running;
  }
}

// Error control does not see what a reaction makes of its errors, nor do explicit steps that a reaction
// limits.
bool Companions::needs_check_of_steps() const {
  if (task.stepping.step || !loop || !task.accuracy || !run.dynamics.traits.may_grow)
    return task.stepping.step.has_value();
  const std::vector<double> u = run.initial_state();
  return loop->stepper().controls_error() ||
         loop->stability_limit() * run.scheme->spectral_bounds(judged, u).coefficients.reaction_pace >
             task.stepping.pace;
}

std::unique_ptr<Trajectory> Companions::make(double ratio) const {
  if (ratio == 0)
    return nullptr;
  if (check) {
    Task own = task;
    own.stepping = {.method = task.stepping.step ? nullptr : &loop->stepper().method(),
                    .relative_tolerance =
                        std::min(40 * task.stepping.relative_tolerance, task.stepping.step ? 1e-4 : 1e-2),
                    .pace = task.stepping.pace * (task.stepping.step ? 1 : longer_steps)};
    return std::make_unique<Trajectory>(own, check->twin());
  }
  Task own = task.scaled(ratio);
  // As a check, it must miss nothing between the grid points.
  own.problem.avoids_sampling = own.problem.project = true;
  if (ratio < 1)
    own.stepping.method = &loop->stepper().method();
  try {
    auto made = std::make_unique<Trajectory>(own);
    const Grid grid = made->discretisation.solved_grid();
    constexpr std::int64_t least_elements = 4;
    const bool is_other = grid.axes != run.solved_grid().axes &&
                          (!first.course || grid.axes != first.course->discretisation.solved_grid().axes);
    return ratio > 1 ||
                   (is_other &&
                    std::ranges::max(grid.axes, {}, &Axis::n_elements).n_elements >= least_elements) ||
                   task.renewal > 0
               ? std::move(made)
               : nullptr;
  } catch (const InputError &) {
    if (ratio == 2)
      throw;
    return nullptr;
  }
}

// A grid that is too coarse to be halved keeps the finer companion.
void Companions::hand_over_to_coarser(double ratio) {
  std::unique_ptr<Trajectory> course = make(ratio);
  keeps_finer = !course;
  if (keeps_finer)
    return;
  first = {ratio, std::move(course)};
  second = {};
  stage = coarser;
  opinion = unneeded;
}

bool Companions::is_too_costly(const Companion &companion) const {
  return stage == finer && (&companion == &first ? !keeps_finer : task.renewal == 0) &&
         work_done(companion.course->discretisation, *companion.course->integrator) > free_work;
}

// A companion that starts late passes the outputs that have been judged.
void Companions::bring_to(Companion &companion, double t) {
  Integrator &integrator = *companion.course->integrator;
  const Clock &clock = integrator.clock();
  if (task.renewal > 0 && !clock.reached(t))
    integrator.go_between(clock.time(), t);
  while (task.renewal == 0 && !clock.finished() && !is_too_costly(companion))
    if (clock.at_output() && clock.next_output() <= judged)
      integrator.pass_output();
    else if (!clock.at_output() && (!clock.reached(t) || clock.next_output() <= t))
      integrator.advance(clock.next_output() <= t ? infinity : t);
    else
      break;
}

// Half the grid may fail where the run is sound, so a nearer one has its turn.
void Companions::keep_first_up(double t) {
  try {
    if (!first.course)
      first.course = make(first.ratio);
    if (first.course)
      for (bring_to(first, t); is_too_costly(first); bring_to(first, t))
        hand_over_to_coarser(0.5);
  } catch (const std::runtime_error &error) {
    const double ratio = first.ratio;
    first = {};
    if (ratio == 0.5)
      first = second.ratio == near_ratio ? std::move(second) : Companion{near_ratio, make(near_ratio)};
    drop_second();
    if (first.course)
      return keep_first_up(t);
    failure = fmt::format("the check {} failed: {}",
                          check       ? "with other steps"
                          : ratio > 1 ? "on a finer grid"
                                      : "on a coarser grid",
                          error.what());
    stage = failed;
  }
}

void Companions::drop_second() {
  second = {};
  opinion = given_up;
}

void Companions::keep_second_up(double t) {
  try {
    if (!second.course)
      second.course = make(second.ratio);
    if (second.course)
      bring_to(second, t);
    if (second.ratio > 0 && (!second.course || is_too_costly(second)))
      drop_second();
  } catch (const RunError &) {
    // The first companion's verdict stands.
    drop_second();
  }
}

void Companions::keep_up(double t) {
  if (stage >= failed || task.renewal > 0)
    return;
  keep_first_up(t);
  keep_second_up(t);
}

void Companions::ask_second(double t) {
  if (stage == finer && work_of(run, 0, 0, 4) > free_work)
    return drop_second();
  second.ratio = stage == finer ? 4 : near_ratio;
  opinion = running;
  keep_second_up(t);
}

// A raster's own lattice is the problem itself.
double Companions::lead_over(const Companion &companion) const {
  const Discretisation &other = companion.course->discretisation;
  return other.is_given() ? 0 : fineness_ratio(run.solved_grid(), other.solved_grid());
}

double Companions::share_at(double lead, double order) const {
  return check ? (task.stepping.step ? 1 : 8) : std::max(std::abs(std::pow(lead, order) - 1), 0.1);
}

double Companions::error_from(double difference, std::optional<double> from_second, double bearable,
                              std::optional<double> &order) const {
  // The order may fall on finer grids, so less is believed than the best schemes have: 6, and 4 between
  // walls.
  const double most_order = run.scheme->offers().fine_field ? 2
                            : run.problem.walls.empty()     ? 5
                                                            : 3.5,
               lead = lead_over(first);
  if (!from_second || (stage == coarser && difference <= bearable * share_at(lead, 1)))
    return difference / share_at(lead, first.ratio == near_ratio ? std::min(most_order, 3.) : 2);
  const double other_lead = lead_over(second);
  if (stage == finer) {
    order = -std::log2(std::max(std::abs(*from_second / difference - 1), 1. / 256));
    return *from_second / share_at(other_lead, std::clamp(std::isnan(*order) ? 2 : *order, 1., 2.));
  }
  // A checkpoint of version 1 may bring a second that is the coarser of the two.
  const auto [near, far] = std::minmax({std::pair(other_lead, *from_second), std::pair(lead, difference)});
  order = order_shown(near.second, near.first, far.second, far.first);
  return std::min(near.second / share_at(near.first, std::clamp(*order, 0.5, most_order)),
                  far.second / share_at(far.first, 1));
}

// Errors are taken to fall at second order, which is what a rough solution allows, unless two companions show
// otherwise. A difference that would be too large at first order asks for the second.
Companions::Findings Companions::judge(Snapshot &fields, double t, const std::vector<double> &bearable,
                                       const std::vector<bool> &may_jump) {
  if (stage < failed) {
    keep_first_up(t);
    keep_second_up(t);
  }
  if (!first.course)
    return {};
  const auto differences_from = [&](const Companion &companion) {
    Snapshot theirs(companion.course->discretisation, companion.course->integrator->clock().time(),
                    companion.course->u);
    return differences_between(fields, theirs, may_jump);
  };
  const double lead = lead_over(first);
  const auto is_within = [&](const std::vector<Peak> &gaps, double order) {
    return std::ranges::equal(gaps, bearable, [&](const Peak &gap, double most) {
      return gap.size <= most * share_at(lead, order);
    });
  };
  Findings found{differences_from(first), std::nullopt, first.ratio};
  if (task.renewal > 0 && second.course) {
    if (is_within(differences_from(second), 2))
      agreed_until = t;
    else
      drop_second();
  } else if (opinion == unneeded && !check && !is_within(found.errors, 1)) {
    ask_second(t);
  }
  const bool has_both = second.course && task.renewal == 0;
  const std::vector<Peak> by_second = has_both ? differences_from(second) : std::vector<Peak>{};
  judged = task.renewal > 0 ? judged : t;

  for (double worst = -1; Peak & error : found.errors) {
    const std::size_t f = static_cast<std::size_t>(&error - found.errors.data());
    std::optional<double> order;
    error.size = error_from(error.size, has_both ? std::optional(by_second[f].size) : std::nullopt,
                            bearable[f], order);
    error.place = order && stage == finer ? by_second[f].place : error.place;
    if (order && error.size / bearable[f] > worst) {
      worst = error.size / bearable[f];
      found.order = order;
      found.ratio = second.ratio;
    }
  }
  return found;
}

// One companion cannot show that a measure converges at second order, and at a corner or a region's edge it
// does not.
std::vector<double> Companions::judge_measures(std::span<const double> values, double t,
                                               std::span<const double> bearable, bool is_frame) {
  if (stage < failed) {
    keep_first_up(t);
    keep_second_up(t);
  }
  std::vector<double> errors(values.size());
  if (!first.course)
    return errors;
  const auto differences_from = [&](const Companion &companion) {
    std::vector<double> gaps = companion.course->measures();
    std::ranges::transform(gaps, values, gaps.begin(), [](double a, double b) { return std::abs(a - b); });
    return gaps;
  };
  const std::vector<double> gaps = differences_from(first);
  const double share = share_at(lead_over(first), 1);
  if (opinion == unneeded && !check &&
      !std::ranges::equal(gaps, bearable, [&](double gap, double most) { return !(gap > most * share); }))
    ask_second(t);
  const bool has_both = second.course && task.renewal == 0;
  const std::vector<double> by_second = has_both ? differences_from(second) : gaps;
  for (std::size_t k = 0; k < errors.size(); ++k) {
    std::optional<double> order;
    errors[k] = error_from(gaps[k], has_both ? std::optional(by_second[k]) : std::nullopt, 0, order);
    errors[k] = order ? errors[k] : std::max(errors[k], gaps[k] / share_at(lead_over(first), 1.5));
  }
  judged = task.renewal > 0 || is_frame ? judged : t;
  return errors;
}

std::vector<Axis> Companions::axes_at(double ratio) const {
  const Approach approach = task.construction->at(task.problem, *task.scaled(ratio).level);
  Problem solved = task.problem;
  solved.axes = approach.axes;
  return refined(approach.axes, (approach.construction ? approach.construction : task.construction)
                                    ->refinement(solved)
                                    .value_or(Phases{1, 1, 1}));
}

void Companions::renew(Snapshot &fields) {
  if (!first.course)
    return;
  Snapshot theirs(first.course->discretisation, fields.time, first.course->u);
  // The gap is small, so that little is lost by carrying it between the grids.
  const bool is_finer = first.ratio > 1;
  const std::vector<double> gaps = fields.less(theirs, is_finer ? fields.grid : theirs.grid);
  theirs.run.add(is_finer ? run.resampled(gaps, theirs.grid) : gaps, first.course->u);
}

void Companions::lose() {
  stage = lost;
  first.ratio = second.ratio = -1;
}

void Companions::archive(Archive &archive) {
  std::array stages{static_cast<double>(stage), static_cast<double>(opinion)};
  std::array ratios{first.course || archive.restores() ? first.ratio : 0,
                    second.course || archive.restores() ? second.ratio : 0};
  archive.shared("stages", stages);
  archive.shared("ratios", ratios);
  archive.shared("judged", {&judged, 1});
  archive.shared("agreed_until", {&agreed_until, 1});
  if (!archive.restores())
    return;
  stage = static_cast<Stage>(std::clamp<double>(stages[0], finer, lost));
  opinion = static_cast<Second>(std::clamp<double>(stages[1], unneeded, given_up));
  // Version 1 tells them by the stages. Its media had a companion only for a fixed step.
  if (ratios[0] < 0 && run.scheme->offers().fine_field)
    ratios = {check && task.stepping.step ? 1. : 0., 0};
  else if (const double ratio = stage == finer ? 2 : 0.5; ratios[0] < 0)
    ratios = {ratio, opinion == running ? ratio * ratio : 0};
  first.ratio = ratios[0];
  second.ratio = ratios[1];
}

void Companions::revive() {
  first.course = nullptr;
  second.course = nullptr;
  if (stage >= failed)
    return;
  first.course = make(first.ratio);
  second.course = first.course ? make(second.ratio) : nullptr;
  // One that had not begun starts from the beginning.
  if (first.ratio == 0)
    first.ratio = !check ? 2 : needs_check_of_steps() ? 1 : 0;
  if (first.ratio > 0 && !first.course && task.renewal > 0)
    second.ratio = first.ratio;
}

std::vector<std::pair<std::string, Trajectory *>> Companions::all() const {
  std::vector<std::pair<std::string, Trajectory *>> named;
  for (const auto &[name, companion] : {std::pair("first", &first), {"second", &second}})
    if (companion->course)
      named.emplace_back(name, companion->course.get());
  return named;
}

} // namespace holistic
