#include "frontends/run/accuracy.h"

#include "grid/ranges.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace holistic {

std::string percent(double share) {
  return share < 1e-5 ? fmt::format("{:.1e}", share) : fmt::format("{:.3g}%", std::min(100 * share, 999.));
}

std::string describe(const ErrorEstimate &estimate) {
  return estimate.relative ? fmt::format("estimated_error: {:.2g} of the solution's range, {}",
                                         *estimate.relative, estimate.note)
                           : "estimated_error: none, since " + estimate.note;
}

std::optional<std::string> error_warning(const Setup &setup, const Simulation &simulation) {
  const ErrorEstimate estimate = simulation.error_estimate();
  const Verdict verdict = simulation.verdict();
  if (std::isinf(verdict.error))
    return fmt::format("the result may be wrong, since {}", estimate.note);
  if (verdict.is_blind() && verdict.error <= warning_level)
    return fmt::format("the result may be wrong, and its estimated error too: the equation makes seeds, "
                       "fronts or patterns that need a grid over {:.2g} times as fine. "
                       "With a number for domain.accuracy, the run finds its own",
                       std::ranges::max(verdict.unseen));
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
  changes.push_back(fmt::format("{}use about {} elements, or give a number for domain.accuracy",
                                changes.empty() ? "" : "if that is not enough, ",
                                describe_elements(setup.axes(), refinement)));
  return fmt::format(
      "the estimated error is {} of {} range: about {:.3g} at {}, t = {:g}. "
      "To reduce it, {}{}",
      percent(*estimate.relative), setup.fields().size() == 1 ? "the solution's" : estimate.field + "'s",
      estimate.absolute, describe_place({estimate.x, estimate.y, estimate.z}, setup.axes().size()),
      estimate.time, fmt::join(changes, "; "),
      simulation.estimator()->is_cautious() ? ". The estimate is from a coarser grid, and may be too cautious"
                                            : "");
}

} // namespace holistic
