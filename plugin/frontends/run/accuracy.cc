#include "frontends/run/accuracy.h"

#include "frontends/parameters/task.h"
#include "frontends/run/footprint.h"
#include "grid/ranges.h"
#include "support/activity.h"
#include "support/infinity.h"

#include <holistic/errors.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

std::string percent(double share) {
  return share < 1e-5 ? fmt::format("{:.1e}", share) : fmt::format("{:.3g}%", std::min(100 * share, 999.));
}

struct Trial {
  std::int64_t n_elements;
  double error = infinity;
  /// Why it has no error.
  std::string failure{};
};

Trial try_grid(const Setup &setup, std::int64_t n_elements, MPI_Comm communicator) {
  const Setup fixed = within_ram(with_elements(setup, n_elements), communicator);
  Simulation simulation(task_of(fixed, communicator));
  simulation.watch_error(true);
  if (!simulation.estimator())
    throw InputError(
        fmt::format("{}: domain.elements: auto needs an estimate of the error, and there is none, since {}; "
                    "give a number",
                    setup.file.string(), simulation.error_estimate().note));
  try {
    simulation.run();
  } catch (const RunError &error) {
    return {n_elements, infinity, error.what()};
  }
  const ErrorEstimate estimate = simulation.error_estimate();
  return {n_elements, estimate.relative.value_or(infinity), estimate.relative ? "" : estimate.note};
}

[[noreturn]] void give_up(const Setup &setup, const Trial &last) {
  if (!last.failure.empty())
    throw RunError(
        fmt::format("domain.elements: auto found no grid on which the run succeeds. On {} elements, {}",
                    describe_elements(with_elements(setup, last.n_elements).axes()), last.failure));
  throw RunError(fmt::format(
      "domain.accuracy: {:g} is out of reach, as the error is still {} on {} elements. Ask for less{}.",
      *setup.accuracy, percent(last.error), describe_elements(with_elements(setup, last.n_elements).axes()),
      setup.time.stepping.step ? ", or set time.step to auto" : ", or give the elements as a number"));
}

/// The grids to try. On an image they divide its cells, if any near the wanted one do.
class GridChoice {
public:
  explicit GridChoice(const Setup &setup)
      : n_cells(setup.construction()->best_divided(setup.problem())),
        most_refinement(std::array{1024, 32, 8}[setup.axes().size() - 1]) {}

  /// A patch of many cells is dear to solve.
  std::int64_t first(std::int64_t least) const { return near(std::max(least, n_cells / most_refinement)); }

  bool divides(std::int64_t count) const { return n_cells % count == 0; }

  std::int64_t near(std::int64_t wanted) const {
    for (std::int64_t distance = 0; n_cells > 0 && 4 * distance <= wanted; ++distance)
      for (const std::int64_t count : {wanted + distance, wanted - distance})
        if (divides(count))
          return count;
    return wanted;
  }

private:
  std::int64_t n_cells, most_refinement;
};

/// Whether most of a trial's error comes from a fixed step, which no grid can make up for.
bool is_limited_by_step(Setup setup, const Trial &trial, MPI_Comm communicator) {
  return std::exchange(setup.time.stepping.step, std::nullopt) && trial.failure.empty() &&
         try_grid(setup, trial.n_elements, communicator).error < trial.error / 4;
}

} // namespace

std::string describe(const ErrorEstimate &estimate) {
  return estimate.relative ? fmt::format("estimated_error: {:.2g} of the solution's range, {}",
                                         *estimate.relative, estimate.note)
                           : "estimated_error: none, since " + estimate.note;
}

std::optional<std::string> error_warning(const Setup &setup, const Simulation &simulation) {
  const ErrorEstimate estimate = simulation.error_estimate();
  if (simulation.estimator() && simulation.estimator()->has_failed())
    return fmt::format("the result may be wrong, since {}", estimate.note);
  if (estimate.relative.value_or(0) <= std::max(warning_level, setup.accuracy.value_or(0)))
    return std::nullopt;

  // Second order is the most that a rough solution allows.
  const double refinement = std::max(2., std::sqrt(std::min(*estimate.relative, 1.) / 0.005));
  std::vector<std::string> changes;
  if (setup.time.stepping.step)
    changes.emplace_back("set time.step to auto");
  if (simulation.stepper().controls_error() &&
      (setup.time.stepping.relative_tolerance > 1e-4 || setup.time.stepping.absolute_tolerance))
    changes.emplace_back("leave the tolerances in time at their defaults");
  if (const auto advice = simulation.construction().advice())
    changes.push_back(*advice);
  if (!setup.outline.project)
    changes.emplace_back("set initial.project to true");
  changes.push_back(fmt::format("{}use about {} elements, or `elements: auto`",
                                changes.empty() ? "" : "if that is not enough, ",
                                describe_elements(setup.axes(), refinement)));
  return fmt::format(
      "the estimated error is {} of {} range: about {:.3g} at {}, t = {:g}. "
      "To reduce it, {}{}",
      percent(*estimate.relative), setup.fields().size() == 1 ? "the solution's" : estimate.field + "'s",
      estimate.absolute, describe_place({estimate.x, estimate.y, estimate.z}, setup.axes().size()),
      estimate.time, fmt::join(changes, "; "),
      simulation.estimator()->is_cautious() ? ". The estimate is from a coarser grid, and may be too "
                                              "cautious: set domain.accuracy to check on a finer one"
                                            : "");
}

Setup with_elements(Setup setup, std::int64_t n_elements) {
  setup.set_elements(n_elements);
  setup.chooses_elements = false;
  for (YamlNode &section : setup.resolved.children)
    for (YamlNode &entry : section.children)
      if (section.key == "domain" && entry.key == "elements") {
        entry = {YamlNode::Type::scalar, entry.key, std::to_string(n_elements)};
        if (setup.axes().size() > 1) {
          entry = {YamlNode::Type::list, entry.key};
          for (const Axis &axis : setup.axes())
            entry.children.push_back(YamlNode::scalar(std::to_string(axis.n_elements)));
        }
      }
  return setup;
}

Setup with_chosen_grid(Setup setup, MPI_Comm communicator) {
  if (!setup.chooses_elements)
    return setup;
  const Activity activity("Trying grids for the accuracy");
  const double accuracy = *setup.accuracy;
  const bool is_line = setup.axes().size() == 1;
  const std::int64_t most_elements = setup.elements_for(is_line ? 1 << 17 : 1 << 20);
  const std::int64_t most_elements_to_fail = setup.elements_for(is_line ? 1 << 11 : 1 << 15);

  const ConstructionPointer construction = setup.construction();
  // A trial is checked on finer grids, or on a finer lattice.
  const std::int64_t finest_check = construction->refinement(setup.problem()) ? 2 : is_line ? 6 : 5;
  const GridChoice grids(setup);
  Trial fine =
      try_grid(setup, grids.first(std::max<std::int64_t>(8, construction->least_elements())), communicator);
  std::optional<Trial> coarse;
  for (int n_stalls = 0; fine.error > accuracy;) {
    coarse = fine;
    if (fine.n_elements >= (fine.failure.empty() ? most_elements : most_elements_to_fail) || n_stalls >= 3 ||
        ram_shortage(with_elements(setup, finest_check * fine.n_elements), communicator))
      give_up(setup, fine);
    fine = try_grid(setup, grids.near(2 * fine.n_elements), communicator);
    // A large error may stand until the grid resolves some feature. A small one that stands has another
    // cause.
    const bool stands = fine.error > 0.8 * coarse->error;
    n_stalls = stands && fine.error < 0.01 ? n_stalls + 1 : 0;
    if (stands && fine.error > 2 * accuracy && is_limited_by_step(setup, fine, communicator))
      give_up(setup, fine);
  }
  // Two bisections leave it within a quarter of the least.
  for (int pass = 0; pass < 2 && coarse && fine.n_elements - coarse->n_elements >= 4; ++pass) {
    const std::int64_t between = grids.near((coarse->n_elements + fine.n_elements) / 2);
    if (between <= coarse->n_elements || between >= fine.n_elements ||
        (grids.divides(fine.n_elements) && !grids.divides(between)))
      break;
    const Trial middle = try_grid(setup, between, communicator);
    (middle.error <= accuracy ? fine : *coarse) = middle;
  }
  return with_elements(std::move(setup), fine.n_elements);
}

} // namespace holistic
