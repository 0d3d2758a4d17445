#include "frontends/run/trials.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/run/footprint.h"
#include "frontends/run/refinement.h"
#include "session/chaos.h"
#include "session/work.h"
#include "support/activity.h"

namespace holistic {

namespace {

/// Two bisections leave it within a quarter of the least.
Choice fewest_between(Level coarse, Choice fine, MPI_Comm communicator) {
  for (int pass = 0; pass < 2; ++pass) {
    Plan plan = *fine.setup.plan;
    std::ranges::transform(coarse.fineness, plan.level.fineness, plan.level.fineness.begin(),
                           [](double a, double b) { return std::ceil((a + b) / 2); });
    if (plan.level == fine.setup.plan->level)
      break;
    const Setup middle = with_plan(fine.setup, plan);
    const Attempt attempt = try_in_memory(task_of(middle, communicator), work_in_second);
    if (attempt.is_cut_short)
      break;
    if (attempt.verdict.is_sound())
      fine = {middle, attempt.verdict.error};
    else
      coarse = plan.level;
  }
  return fine;
}

/// Its set-up cannot be cut short, so a large one is not begun.
bool is_too_large(const Setup &setup, double most_work) {
  constexpr double bytes_for_work = 0.3;
  return ram_needed(setup) > bytes_for_work * most_work + 2e7;
}

} // namespace

Attempt try_in_memory(const Task &task, double most_work, bool goes_to_end) {
  Simulation simulation(task);
  simulation.watch_error();
  Attempt attempt;
  if (!simulation.estimator())
    return {.unwatched = simulation.error_estimate().note};
  const Discretisation &run = simulation.trajectory().discretisation;
  const auto has_seen_enough = [&] {
    return simulation.estimator()->has_seen_enough() &&
           (!goes_to_end || simulation.verdict().error > 0.2 || simulation.verdict().is_blind());
  };
  attempt.is_cut_short = work_to_expect(run, simulation.integrator()) > most_work && !has_seen_enough();
  try {
    while (!attempt.is_cut_short && !simulation.clock().finished() && !has_seen_enough()) {
      if (simulation.advance())
        simulation.pass_output();
      attempt.is_cut_short = work_done(run, simulation.integrator()) > 2 * most_work;
    }
  } catch (const Breakdown &) {
    attempt.breakdown = std::current_exception();
  }
  attempt.verdict = simulation.verdict();
  attempt.verdict.broke_down = attempt.breakdown ? simulation.clock().time() : infinity;
  return attempt;
}

Choice searched(Setup setup, MPI_Comm communicator, double most_work) {
  const Activity activity("Trying grids for the accuracy");
  const bool is_fewest = setup.elements == Setup::Elements::fewest;
  for (std::optional<Level> coarse; setup.plan;) {
    if (is_too_large(setup, most_work))
      return {scouted(setup, infinity, communicator, most_work).value_or(setup)};
    const Attempt attempt = try_in_memory(task_of(within_ram(setup, communicator), communicator), most_work);
    if (attempt.unwatched && is_fewest)
      refuse_auto(setup, *attempt.unwatched);
    if (attempt.unwatched)
      break;
    if (attempt.is_cut_short && attempt.verdict.is_sound())
      return {scouted(setup, attempt.verdict.work, communicator, most_work).value_or(setup)};
    if (attempt.verdict.is_sound()) {
      const bool bisects =
          is_fewest && coarse && setup.plan->shows_solved && setup.plan->level.remedy == Level::none;
      return bisects ? fewest_between(*coarse, {setup, attempt.verdict.error}, communicator)
                     : Choice{setup, attempt.verdict.error};
    }
    if (attempt.breakdown && confirms_breakdown(setup, attempt.verdict))
      std::rethrow_exception(attempt.breakdown);
    Sequel sequel = sequel_of(setup, attempt.verdict, communicator);
    if (!sequel.setup)
      return {setup, std::nullopt, sequel.reason};
    coarse = setup.plan->level;
    setup = std::move(*sequel.setup);
  }
  return {setup};
}

// The scout's error is carried to the run's grid at the best order that can be hoped for, so that no grid is
// given up which might do.
std::optional<Setup> scouted(const Setup &setup, double work, MPI_Comm communicator, double most_work) {
  const Problem problem = setup.problem();
  if (!setup.plan || !setup.accuracy || setup.construction()->refinement(problem))
    return std::nullopt;
  const Activity activity("Trying a coarser grid");
  const Task task = task_of(setup, communicator);
  const std::vector<Axis> axes = task.construction->at(problem, *task.level).axes;
  const auto dimension = static_cast<double>(axes.size());
  const double share = std::min({1. / 16, most_work / work, most_work / ram_needed(setup)});
  double ratio = std::exp2(
      std::floor(std::log2(std::isinf(work) ? most_work / ram_needed(setup) / 30 : share) / (dimension + 1)));
  for (; ratio * static_cast<double>(std::ranges::max(axes, {}, &Axis::n_elements).n_elements) >= 16;
       ratio /= 2) {
    Task scout = task.scaled(ratio);
    scout.stepping = task.stepping;
    scout.stepping.step = std::nullopt;
    const Attempt attempt = try_in_memory(scout, std::min(work / 16, most_work), true);
    Verdict verdict = attempt.verdict;
    if (attempt.is_cut_short)
      continue;
    if (verdict.is_sound() || attempt.breakdown)
      break;
    Plan plan = *setup.plan;
    if (const auto time = plan.renewal > 0 || verdict.is_blind() || problem.is_steady
                              ? std::nullopt
                              : lyapunov_time(scout, verdict.fell_short)) {
      plan.renewal = std::clamp(problem.frame_interval, *time, 3 * *time);
      return with_plan(setup, plan);
    }
    const double order = verdict.best_order();
    const double error =
        verdict.error < 0.2 && !verdict.is_blind() ? verdict.error * std::pow(ratio, order) : 0;
    Shortfall shortfall{{1, 1, 1}, error / *setup.accuracy, verdict.jump_width, verdict.has_jumps};
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      shortfall.factors[axis] =
          std::max({1., ratio * verdict.unseen[axis], std::pow(shortfall.excess, 1 / order)});
    plan.level = task.construction->next_level(problem, plan.level, shortfall).value_or(plan.level);
    if (Setup finer = with_plan(setup, plan); std::ranges::max(shortfall.factors) > 1 &&
                                              !setup.time.stepping.step && !ram_shortage(finer, communicator))
      return finer;
    break;
  }
  return std::nullopt;
}

Setup with_chosen_grid(Setup setup, MPI_Comm communicator) {
  const Choice choice = searched(with_first_plan(std::move(setup), communicator), communicator);
  if (choice.obstacle)
    throw AccuracyError(fmt::format("{}: {}.", choice.setup.file.string(), *choice.obstacle));
  return choice.setup;
}

void refuse_auto(const Setup &setup, const std::string &reason) {
  throw InputError(fmt::format(
      "{}: domain.elements: auto needs an estimate of the error, and there is none, since {}; give a number",
      setup.file.string(), reason));
}

} // namespace holistic
