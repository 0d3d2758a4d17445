#include "frontends/run/refinement.h"

#include "compatibility/format.h"
#include "fine/lattice/lattice.h"
#include "frontends/parameters/task.h"
#include "frontends/run/accuracy.h"
#include "frontends/run/footprint.h"
#include "frontends/run/progress.h"
#include "frontends/run/trials.h"
#include "parallel/ram.h"
#include "session/chaos.h"
#include "session/work.h"

namespace holistic {

namespace {

/// Averages round a jump need about so many parts of an element. One that does not steepen itself is spread
/// wider.
double parts_at_jumps(const Level &level) {
  return level.remedy == Level::mended ? 16 : 8;
}

/// By the number of axes: the elements along x from which a run that chooses its own takes that to heart.
constexpr std::array<double, max_dimension> elements_with_jumps{1024, 64, 32};

/// Likewise, the fewest on which a breakdown is believed.
constexpr std::array<std::int64_t, max_dimension> elements_to_blame{512, 96, 32};

/// Without a wall limit, a rank takes on no attempt beyond this, unless the first was a hundredth as long.
constexpr double most_work = 1000 * work_in_second;

Problem problem_of(const Setup &setup, const Plan &plan) {
  Problem problem = setup.problem();
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
    problem.axes[axis].n_elements = std::llround(plan.elements[axis]);
  return problem;
}

/// The elements that are solved, or the cells of a lattice that is.
std::pair<std::vector<Axis>, bool> solved_axes(const Setup &setup) {
  Problem problem = setup.problem();
  const auto level = level_of(setup);
  const Approach approach = setup.construction()->at(problem, level.value_or(Level{}));
  problem.axes = approach.axes;
  return {approach.is_lattice ? refined(approach.axes, *approach.construction->refinement(problem))
                              : approach.axes,
          approach.is_lattice};
}

double count_of(const std::vector<Axis> &axes) {
  double count = 1;
  for (const Axis &axis : axes)
    count *= static_cast<double>(axis.n_elements);
  return count;
}

/// Makes the plan that follows one attempt.
class Planner {
public:
  Planner(const Setup &setup, const Verdict &verdict, MPI_Comm communicator)
      : setup(setup), last(*setup.plan), verdict(verdict), communicator(communicator),
        accuracy(*setup.accuracy), dimension(setup.axes().size()), plan(last) {
    const bool stands = verdict.error > 0.8 * last.error && verdict.fell_short < 1.05 * last.fell_short &&
                        std::isfinite(last.error);
    plan.n_stalls = stands ? last.n_stalls + 1 : 0;
    plan.error = verdict.is_blind() ? infinity : verdict.error;
    plan.fell_short = verdict.fell_short;
    plan.broke_down = verdict.broke_down;
    plan.first_work = last.first_work > 0 ? last.first_work : verdict.work;
  }

  Sequel sequel(double seconds_left) {
    if (setup.time.end > last.end)
      return {std::nullopt, fmt::format("{}. A restart keeps the grid that was chosen for a run until t = "
                                        "{:g}; for a finer one, start again with --overwrite",
                                        finding(), last.end)};
    if (has_error()) {
      if (raises_scale())
        return {with_plan(setup, plan), fmt::format("{} was still too small to be judged by its own range",
                                                    setup.fields()[verdict.field])};
      if (const auto obstacle = blame_on_step())
        return {std::nullopt, finding() + ". " + *obstacle};
      if (finds_chaos())
        return {with_plan(setup, plan), "the solution is chaotic, so no grid would follow it to the end"};
    }
    refine();
    Setup next = with_plan(setup, plan);
    if (const auto obstacle = obstacle_to(next, seconds_left))
      return {std::nullopt, finding() + ". " + *obstacle};
    return {std::move(next), finding()};
  }

private:
  bool has_error() const {
    return std::isfinite(verdict.error) && std::isinf(verdict.broke_down) && !verdict.is_blind();
  }

  std::string finding() const {
    if (std::isfinite(verdict.broke_down) && setup.outline.is_steady)
      return fmt::format("on {} no steady state was found", describe_grid(setup));
    if (std::isfinite(verdict.broke_down))
      return fmt::format("on {} the solution broke down at t = {:g}", describe_grid(setup),
                         verdict.broke_down);
    if (verdict.is_blind())
      return fmt::format("{} would miss the equation's seeds, fronts or patterns", describe_grid(setup));
    if (std::isinf(verdict.error))
      return last.level.remedy == Level::modal ? "global modes cannot hold this solution"
                                               : fmt::format("the check of {} broke down by t = {:g}",
                                                             describe_grid(setup), verdict.fell_short);
    return fmt::format("on {} the error{} is about {}, and domain.accuracy is {:g}", describe_grid(setup),
                       verdict.measure ? " of " + setup.outline.measures[*verdict.measure].name : "",
                       percent(verdict.error), accuracy);
  }

  /// A field that has yet to come into being, as ahead of a front, is not worth a finer grid.
  bool raises_scale() {
    const double least = verdict.range / 1000;
    if (least < 2 * verdict.scale)
      return false;
    plan = last;
    plan.least_scales[verdict.field] = least;
    return true;
  }

  std::optional<std::string> blame_on_step() const {
    if (!setup.time.stepping.step)
      return std::nullopt;
    Setup free = setup;
    free.time.stepping.step = std::nullopt;
    const Verdict without = try_in_memory(task_of(free, communicator)).verdict;
    if (std::isfinite(without.broke_down) || without.error > std::max(accuracy, verdict.error / 4))
      return std::nullopt;
    return fmt::format("That comes from time.step: {:g}; it would need about {:.2g}, or auto",
                       *setup.time.stepping.step,
                       *setup.time.stepping.step * std::min(std::sqrt(accuracy / 2 / verdict.error), 0.5));
  }

  bool finds_chaos() {
    const Task task = task_of(setup, communicator);
    // A closure's check is no second solution, and could not be set back.
    if (last.renewal > 0 || task.problem.is_steady ||
        (setup.construction()->refinement(task.problem) && !solved_axes(setup).second))
      return false;
    const auto time =
        lyapunov_time(verdict.work > work_in_second ? task.scaled(0.75) : task, verdict.fell_short);
    if (!time)
      return false;
    plan = last;
    plan.renewal = std::clamp(task.problem.frame_interval, *time, 3 * *time);
    return true;
  }

  /// Errors mostly fall faster on a finer grid than they have so far, unless the solution is rough.
  double order() const {
    const double usual = solved_axes(setup).second ? 2 : std::clamp(verdict.order, 4., 6.);
    return verdict.has_jumps ? std::clamp(verdict.order, 1.5, 2.)
           : verdict.order > 0 && verdict.order < 1.5 && verdict.error < 0.1 ? 1.5
                                                                             : usual;
  }

  double growth_of_work(const Position &factors) const {
    return factors[0] * factors[1] * factors[2] *
           (verdict.is_explicit ? std::pow(std::ranges::max(factors), 1.5) : 1);
  }

  /// An axis along which the field is smoother is refined less.
  Position factors() const {
    // A grid that resolves the data may do, long before it has the equation's least length.
    if (Position all = verdict.unseen; verdict.is_blind() && std::isinf(verdict.broke_down)) {
      for (double &factor : all)
        factor = factor <= 1               ? 1
                 : verdict.fell_short == 0 ? std::min(factor, 1.5)
                                           : std::min(1.25 * factor, 4.);
      return all;
    }
    const double most = verdict.work * std::pow(4, dimension + 1) < 10 * free_work ? 4 : 2;
    const double factor =
        has_error() ? std::clamp(std::pow(1.6 * verdict.error / accuracy, 1 / order()), 1.25, most) : 2;
    const double roughest = std::ranges::max(verdict.roughness);
    Position all{1, 1, 1};
    for (std::size_t axis = 0; axis < dimension; ++axis) {
      const double share = has_error() && roughest > 0 && plan.n_stalls == 0
                               ? std::min(2 * verdict.roughness[axis] / roughest, 1.)
                               : 1;
      all[axis] = std::max(factor * std::sqrt(share), 1.);
    }
    return all;
  }

  void refine() {
    const Position finer = factors();
    const auto level = setup.construction()->next_level(
        problem_of(setup, plan), plan.level,
        {finer, verdict.error / accuracy, verdict.jump_width, verdict.has_jumps});
    plan.level = level.value_or(plan.level);

    // At a jump or a singular corner, no grid is within the accuracy on its own points.
    const double parts = std::ceil(elements_with_jumps[dimension - 1] / plan.elements[0]);
    if (plan.shows_solved && !solved_axes(setup).second && last.level.fineness[0] >= parts && has_error() &&
        (verdict.has_jumps ? verdict.error > 0.4 * last.error : plan.n_stalls > 0 && verdict.error < 0.1)) {
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        const double shown = std::max(std::floor(plan.level.fineness[axis] / parts_at_jumps(plan.level)), 1.);
        plan.elements[axis] *= shown;
        plan.level.fineness[axis] = std::ceil(plan.level.fineness[axis] / shown);
      }
      plan.shows_solved = false;
      plan.error = infinity;
      plan.n_stalls = 0;
    }
    // A field that is this smooth on its grid may owe its error to the steps.
    constexpr double smooth_share = 0.02;
    if (const double roughest = std::ranges::max(verdict.roughness);
        !level || plan.n_stalls > 0 || (roughest > 0 && roughest < smooth_share))
      plan.step_share *= level && plan.n_stalls == 0 ? 0.7 : 0.5;
  }

  std::optional<std::string> obstacle_to(const Setup &next, double seconds_left) const {
    const std::vector<Axis> now = solved_axes(setup).first, then = solved_axes(next).first;
    Position ratios{1, 1, 1};
    for (std::size_t axis = 0; axis < dimension && solved_axes(setup).second == solved_axes(next).second;
         ++axis)
      ratios[axis] = static_cast<double>(then[axis].n_elements) / static_cast<double>(now[axis].n_elements);
    // What the accuracy would take if all went well, which may be several attempts away.
    const double further = has_error() && verdict.error < 0.1
                               ? std::max(std::pow(verdict.error / accuracy,
                                                   1 / (verdict.error < 0.01 ? verdict.best_order() : 6)) /
                                              std::ranges::max(ratios),
                                          1.)
                               : 1;
    Position whole = ratios;
    for (std::size_t axis = 0; axis < dimension; ++axis)
      whole[axis] *= ratios[axis] > 1 ? further : 1;
    const double growth = growth_of_work(whole),
                 n_points =
                     count_of(then) * (whole[0] * whole[1] * whole[2]) / (ratios[0] * ratios[1] * ratios[2]);
    const std::string need = fmt::format(
        "It would need {}", further > 1.2 ? fmt::format("at least {:.2g} {}", n_points,
                                                        solved_axes(next).second ? "cells" : "elements")
                                          : describe_grid(next));

    const int n_ranks = n_ranks_of(communicator);
    const double bytes = ram_needed(next, n_ranks) / n_ranks * n_points / count_of(then),
                 room = ram_of_rank(communicator);
    if (bytes > room || n_points > 2e9)
      return fmt::format("{}, with about {} of memory on each of {} ranks, where each has {}. Use more "
                         "nodes, or ask for less",
                         need, describe_bytes(bytes), n_ranks, describe_bytes(room));
    if (plan.n_stalls >= (verdict.error < 0.1 ? 4 : 7) ||
        (plan.n_stalls >= 3 && verdict.work * growth > most_work / 10))
      return fmt::format("It has not fallen in {} refinements, so the problem may have no smooth solution. "
                         "Ask for less, or set domain.accuracy to none",
                         plan.n_stalls);
    // The time of a short run is mostly fixed cost, and foretells little.
    if (const double seconds =
            2 * std::min(verdict.seconds, 2 * verdict.work / work_in_second / n_ranks) * growth;
        seconds > seconds_left)
      return fmt::format("{}, and about {}, which time.wall_limit does not leave. Raise that, or go on in "
                         "several jobs with --restart",
                         need, describe_seconds(seconds));
    if (!setup.time.wall_limit &&
        verdict.work * growth > std::max(most_work * n_ranks, 100 * plan.first_work))
      return fmt::format("{}, and roughly {}. To allow that, give a time.wall_limit", need,
                         describe_seconds(verdict.work * growth / work_in_second / n_ranks));
    if (const auto step = next.time.stepping.step) {
      const Trajectory trial(task_of(next, communicator));
      if (const double limit = trial.integrator->stability_limit(); *step > limit)
        return fmt::format("{}, on which time.step: {:g} is not stable; it would need about {:.2g}, or auto",
                           need, *step, 0.8 * limit);
    }
    return std::nullopt;
  }

  const Setup &setup;
  const Plan &last;
  const Verdict &verdict;
  MPI_Comm communicator;
  double accuracy;
  std::size_t dimension;
  Plan plan;
};

} // namespace

Setup with_plan(Setup setup, const Plan &plan) {
  setup.plan = plan;
  if (setup.elements == Setup::Elements::typed)
    return setup;
  const Problem problem = problem_of(setup, plan);
  const Approach approach = setup.construction()->at(problem, plan.level);
  setup.record_elements(plan.shows_solved && !approach.is_lattice ? approach.axes : problem.axes);
  return setup;
}

Setup with_first_plan(Setup setup, MPI_Comm communicator) {
  const bool is_fewest = setup.elements == Setup::Elements::fewest;
  if (is_fewest)
    setup.set_elements(Domain().n_elements);
  const ConstructionPointer construction = setup.construction();
  setup.settle_on(construction);
  if (const auto reason = why_no_estimate(setup.problem());
      reason || !setup.accuracy || !(setup.output.estimates_error || is_fewest)) {
    if (is_fewest)
      refuse_auto(setup, reason.value_or(""));
    return setup;
  }
  const bool has_lattice = construction->refinement(setup.problem()).has_value();
  if (is_fewest)
    setup.set_elements(has_lattice ? 8 : 4);

  Plan plan{.shows_solved = setup.elements != Setup::Elements::typed,
            .least_scales = std::vector<double>(setup.fields().size()),
            .end = setup.time.end};
  for (std::size_t axis = 0; axis < setup.axes().size(); ++axis)
    plan.elements[axis] = static_cast<double>(setup.axes()[axis].n_elements);
  // A raster that is too large to be held is refused before it is read.
  within_ram(setup, communicator).scan_rasters();
  plan.level = construction->first_level(setup.problem());
  for (double &fineness :
       std::span(plan.level.fineness).first(is_fewest && !has_lattice ? setup.axes().size() : 0))
    fineness = std::max(
        fineness,
        std::ceil(static_cast<double>(std::max<std::int64_t>(8, construction->least_elements())) / 4));
  return with_plan(std::move(setup), plan);
}

std::string describe_grid(const Setup &setup) {
  const auto [axes, is_lattice] = solved_axes(setup);
  return is_lattice ? fmt::format("a lattice of {} cells", describe_elements(axes))
                    : describe_elements(axes) + " elements";
}

// To name the closure or its width would be to ask for it in place of the modes.
std::string resolved_text(const Setup &setup) {
  YamlNode all = setup.resolved;
  for (YamlNode &section : all.children)
    for (YamlNode &entry : section.children)
      if (setup.plan && setup.plan->level.remedy == Level::modal && section.key == "scheme" &&
          (entry.key == "construction" || entry.key == "width"))
        entry.text = "auto";
  return emit_yaml(all);
}

Sequel sequel_of(const Setup &setup, const Verdict &verdict, MPI_Comm communicator, double seconds_left) {
  return Planner(setup, verdict, communicator).sequel(seconds_left);
}

bool confirms_breakdown(const Setup &setup, const Verdict &verdict) {
  const auto [axes, is_lattice] = solved_axes(setup);
  const bool is_fine = is_lattice || std::ranges::max(axes, {}, &Axis::n_elements).n_elements >=
                                         elements_to_blame[axes.size() - 1];
  return is_fine && std::abs(verdict.broke_down - setup.plan->broke_down) <=
                        std::max(*setup.accuracy, 0.01) * verdict.broke_down + 1e-6 * setup.time.end;
}

} // namespace holistic
