#include "session/error_estimator.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "session/work.h"
#include "support/activity.h"
#include "support/dense.h"

namespace holistic {

namespace {

constexpr const char *estimating = "Estimating the error";

} // namespace

std::optional<std::string> why_no_estimate(const Problem &problem) {
  if (problem.is_stochastic())
    return "white noise takes another path on each grid";
  if (problem.system.is_lattice)
    return "a lattice is a different system on each grid";
  return std::nullopt;
}

std::optional<std::string> why_no_estimate(const Discretisation &run) {
  const std::optional<std::string> reason = why_no_estimate(run.problem);
  return reason ? reason : run.scheme->why_grids_differ();
}

ErrorEstimate estimate_error(const Discretisation &run, double t, std::span<const double> u,
                             std::optional<std::vector<double>> shown) {
  return estimate_error({run.problem, run.construction}, run, t, u, std::move(shown));
}

ErrorEstimate estimate_error(Task task, const Discretisation &run, double t, std::span<const double> u,
                             std::optional<std::vector<double>> shown) {
  require_time_to_judge(run.problem.start_time, t);
  if (const auto reason = why_no_estimate(run))
    return {.note = *reason};
  task.problem.end_time = t;
  task.stepping = {};
  task.interval = task.sample_interval = task.accuracy = std::nullopt;
  task.renewal = 0;
  ClosureError *closure = run.scheme->offers().closure_error;
  if (closure)
    closure->watch();
  Snapshot fields(run, t, u, std::move(shown));
  std::vector<double> state = run.scheme->offers().fine_field ? run.initial_state() : std::vector<double>{};
  std::unique_ptr<FineCheck> check = run.scheme->fine_check(state);
  const bool has_check = check != nullptr;
  ErrorEstimator estimator(task, run, nullptr, std::move(check));
  std::vector<double> unseen;
  if (has_check) {
    // A fine check must see a whole run. So it watches one with automatic steps, and the difference from that
    // counts too.
    Integrator loop(run.dynamics, {}, task.clock(), state);
    for (loop.pass_output(); !loop.advance(estimator.next_look());)
      estimator.keep_up(loop.clock().time(), state);
    Snapshot watched(run, t, state);
    for (const Peak &peak : differences_between(watched, fields, std::vector(task.problem.n_fields(), false)))
      unseen.push_back(peak.size);
  } else if (closure) {
    fields.values();
    unseen = closure->unseen_errors(t, u);
  }
  estimator.judge(t, fields, unseen);
  return estimator.estimate();
}

double ErrorEstimator::FieldError::relative() const {
  return relative_error(error, scale);
}

ErrorEstimator::FieldError ErrorEstimator::worst() const {
  const auto largest = std::ranges::max_element(errors, {}, &FieldError::relative);
  FieldError found = *largest;
  found.which = static_cast<std::size_t>(largest - errors.begin());
  if (const auto k = of_measures.worst(); has_ended && k && of_measures.relative(*k) > found.relative()) {
    const MeasureErrors::Record &record = of_measures.records[*k];
    return {record.error, of_measures.scale(*k), run.problem.measures[*k].at, record.time, found.ratio, 0,
            {},           errors.size() + *k};
  }
  return found;
}

ErrorEstimator::ErrorEstimator(const Task &task, const Discretisation &run, const Integrator *loop,
                               std::unique_ptr<FineCheck> fine_check, bool is_thorough)
    : accuracy(task.accuracy), renewal(task.renewal), least_scales(task.least_scales), run(run), loop(loop),
      check(std::move(fine_check)), watch(run), scales(initial_scales(run)),
      errors(scales.size(), {.time = task.problem.start_time}), of_measures(run),
      looked(task.problem.start_time), renewed(looked),
      companions(task, run, is_thorough && !check ? nullptr : loop, check.get()) {
  least_scales.resize(scales.size());
  take_stock(looked);
}

// The start is where most changes.
double ErrorEstimator::next_look() const {
  const double start = run.problem.start_time, length = run.problem.end_time - start;
  const double next = loop ? looked + std::clamp(3 * (looked - start), length / 256, length / 16) : infinity;
  return std::min({next, check && !companions.is_lost() ? check->next_look() : infinity,
                   renewal > 0 ? renewed + renewal : infinity});
}

void ErrorEstimator::keep_up(double t, std::span<const double> u) {
  if (companions.is_lost())
    return;
  const Activity activity(estimating);
  const bool is_due = t >= next_look() * (1 - 1e-12);
  if (check)
    check->follow(t, false);
  companions.keep_up(t);
  if (!is_due || !loop)
    return;
  watch.look(looked = t, u);
  if (renewal > 0 && t >= (renewed + renewal) * (1 - 1e-12)) {
    Snapshot fields(run, renewed = t, u);
    judge(t, fields);
    companions.renew(fields);
  }
  take_stock(t);
}

bool ErrorEstimator::falls_short() const {
  return accuracy && !companions.is_lost() &&
         (worst().relative() > *accuracy || companions.has_failed() || std::ranges::max(watch.shortfall) > 1);
}

void ErrorEstimator::take_stock(double t) {
  if (!loop)
    return;
  const auto n_steps = static_cast<double>(loop->n_steps());
  if (std::isinf(fell_short) && falls_short()) {
    fell_short = t;
    steps_when_short = n_steps;
  }
  seen_enough =
      std::isfinite(fell_short) &&
      (steps_when_short == 0 || (n_steps > 1.25 * steps_when_short && work_done(run, *loop) > 2 * free_work));
}

// A closure's frames may show far less than its field, if that varies mostly within the elements.
std::vector<double> ErrorEstimator::note_scales(Snapshot &fields) {
  std::vector<Interval> shown = ranges_on(run.shown, fields);
  const std::vector<Interval> solved = check ? shown : ranges_on(fields.grid, fields);
  std::vector<double> sizes;
  for (std::size_t f = 0; f < shown.size(); ++f) {
    if (check && check->ranges()[f].width() > shown[f].width())
      shown[f] = check->ranges()[f];
    sizes.push_back(std::max(scales[f].note(shown[f], solved[f]), least_scales[f]));
  }
  return sizes;
}

void ErrorEstimator::judge(double t, Snapshot &fields, std::span<const double> unseen,
                           std::span<const double> measures) {
  if (companions.is_lost())
    return;
  const Activity activity(estimating);
  if (check)
    check->follow(t, true);
  const std::vector<double> sizes = note_scales(fields);
  if (!measures.empty()) {
    of_measures.note(t, measures, std::vector(measures.size(), 0.));
    of_measures.note_scales(t, fields.u, scales);
    judge_measures(t, fields.u, measures, true);
  }
  has_ended = t >= run.problem.end_time * (1 - 1e-12);
  std::vector<double> bearable = sizes;
  for (double &size : bearable)
    size *= accuracy.value_or(warning_level / 2);
  const Companions::Findings found = companions.judge(fields, t, bearable, watch.may_jump());
  for (std::size_t f = 0; f < errors.size() && !companions.has_failed(); ++f) {
    const Peak by_check = check ? check->errors()[f] : Peak{},
               by_companion = found.errors.empty() ? Peak{} : found.errors[f];
    const double size = by_check.size + by_companion.size + (unseen.empty() ? 0 : unseen[f]);
    FieldError error{std::isnan(size) ? infinity : size,
                     sizes[f],
                     (by_check.size >= by_companion.size && check ? by_check : by_companion).place,
                     t,
                     found.ratio,
                     found.order.value_or(0)};
    if (error.relative() < errors[f].relative())
      continue;
    if (accuracy && error.relative() > *accuracy && !check)
      error.roughness = roughness_of(field_of(fields.values(), f, fields.grid), fields.grid);
    errors[f] = error;
  }
  take_stock(t);
}

void ErrorEstimator::judge_measures(double t, std::span<const double> u, std::span<const double> values,
                                    bool is_frame) {
  if (companions.is_lost())
    return;
  const Activity activity(estimating);
  // A second companion cannot mend the estimate of an earlier time.
  std::vector<double> bearable(values.size(), infinity);
  for (std::size_t k = 0; k < values.size(); ++k)
    if (const MeasureErrors::Record &record = of_measures.records[k]; is_frame || record.least_scale > 0)
      bearable[k] =
          1.8 * std::max(of_measures.scale(k) * accuracy.value_or(warning_level / 2), 1.2 * record.error);
  std::vector<double> found = companions.judge_measures(values, t, bearable, is_frame);
  if (check) {
    check->follow(t, true);
    add_multiple(1, check->errors_of_measures(), found);
  }
  const ClosureError *closure = run.scheme->offers().closure_error;
  if (const auto lesser = closure ? closure->lesser_state(u) : std::nullopt)
    for (std::size_t k = 0; const double other : run.measures(t, *lesser)) {
      found[k] += std::abs(other - values[k]);
      ++k;
    }
  of_measures.note(t, values, found);
}

ErrorEstimate ErrorEstimator::estimate() const {
  const FieldError found = worst();
  const bool is_measure = found.which >= errors.size();
  const std::string name = is_measure ? run.problem.measures[found.which - errors.size()].name
                                      : run.problem.system.fields[found.which];
  if (companions.is_lost())
    return {.note = "the checkpoint was written without one"};
  if (companions.has_failed() || !std::isfinite(found.error))
    return {.note = companions.failure.empty() ? "the check on another grid failed" : companions.failure};
  if (found.ratio == 0)
    return {.note = "the run has not reached an output time"};
  const bool is_lattice = run.scheme->offers().fine_field != nullptr;
  return {.relative = found.relative(),
          .absolute = found.error,
          .x = found.place[0],
          .y = found.place[1],
          .z = found.place[2],
          .time = run.problem.is_steady ? 0 : found.time,
          .field = name,
          .note =
              (check ? check->describe()
                     : fmt::format("from a run on {} {}", describe_elements(companions.axes_at(found.ratio)),
                                   is_lattice ? "cells" : "elements")) +
              (is_measure ? "; it is largest in the measure " + name : "")};
}

Verdict ErrorEstimator::verdict() const {
  const FieldError found = worst();
  const bool is_field = found.which < errors.size();
  return {.error = companions.has_failed() ? infinity : found.relative(),
          .fell_short = fell_short,
          .order = found.order,
          .roughness = found.roughness,
          .unseen = watch.shortfall,
          .jump_width = watch.jump_width(),
          .has_jumps = std::ranges::max(watch.may_jump()),
          .field = is_field ? found.which : 0,
          .scale = found.scale,
          .range = is_field ? scales[found.which].all.width() : 0,
          .measure = is_field ? std::nullopt : std::optional(found.which - errors.size())};
}

void ErrorEstimator::lose_findings() {
  companions.lose();
  errors.assign(errors.size(), {});
  scales.assign(scales.size(), {});
}

void ErrorEstimator::archive(Archive &archive) {
  const std::vector<std::string> &names = run.problem.system.fields;
  for (std::size_t f = 0; f < names.size(); ++f) {
    FieldError &found = errors[f];
    const std::string prefix = names.size() == 1 ? "" : "fields/" + names[f] + '/';
    const auto n_own = static_cast<double>(run.problem.axes.front().n_elements);
    double n_elements = found.ratio * n_own;
    for (const auto &[name, value] : {std::pair("error", &found.error),
                                      {"scale", &found.scale},
                                      {"time", &found.time},
                                      {"order", &found.order},
                                      {"elements", &n_elements},
                                      {"least", &scales[f].all.low},
                                      {"greatest", &scales[f].all.high},
                                      {"widest", &scales[f].widest}})
      archive.shared(prefix + name, {value, 1});
    for (std::size_t axis = 0; axis < run.problem.axes.size(); ++axis)
      archive.shared(prefix + axis_names[axis], {&found.place[axis], 1});
    archive.shared(prefix + "roughness", found.roughness);
    found.ratio = n_elements / n_own;
    // Version 1 took every error against the range of all frames.
    if (found.scale == 0 && archive.restores())
      found.scale = scales[f].widest = scale_of(scales[f].all, error_resolution);
  }
  for (const auto &[name, value] : {std::pair("looked", &looked),
                                    {"renewed", &renewed},
                                    {"steps_when_short", &steps_when_short},
                                    {"fell_short", &fell_short}})
    archive.shared(name, {value, 1});
  of_measures.archive(archive);
  watch.archive(archive);
  companions.archive(archive);
  if (check)
    check->archive(archive);
  // The accuracy may be another now, so the next look decides again.
  if (archive.restores()) {
    has_ended = std::max(looked, companions.latest_judged()) >= run.problem.end_time * (1 - 1e-12);
    seen_enough = false;
    fell_short = falls_short() ? std::min(fell_short, std::max(looked, worst().time)) : infinity;
  }
}

} // namespace holistic
