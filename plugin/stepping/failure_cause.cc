#include "stepping/failure_cause.h"

#include "compatibility/format.h"
#include "schemes/diagnostics.h"

#include <algorithm>
#include <cmath>

namespace holistic {

bool all_finite(std::span<const double> values) {
  // Zero times a value is NaN unless the value is finite. Several sums keep the pipeline full.
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= values.size(); i += sums.size())
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < sums.size(); ++lane)
      sums[lane] += 0 * values[i + lane];
  for (; i < values.size(); ++i)
    sums[0] += 0 * values[i];
  return std::all_of(sums.begin(), sums.end(), [](double sum) { return sum == 0; });
}

std::string worst_place(const WatchedSystem &scheme, std::span<const double> u) {
  const StateShape shape = scheme.shape();
  Peak worst{-1};
  for (std::size_t field = 0; field < shape.fields.size(); ++field)
    if (const Peak peak = largest_of(shape.field(field, u), shape.grid); peak.size > worst.size)
      worst = peak;
  return scheme.describe_place(worst.place);
}

std::optional<std::string> fault_in(const std::string &subject, const std::function<Peak(double)> &size_at,
                                    double from, double to, std::size_t dimension) {
  const auto sentence = [&](const char *fault, double t) {
    return fmt::format("{} {} {}{}t = {:g}: correct it, or end the run before then.", subject, fault,
                       describe_place(size_at(t).place, dimension), dimension > 0 ? ", " : "", t);
  };
  const auto is_bad = [&](double t) { return !std::isfinite(size_at(t).size); };
  const double moment = 1e-10 * std::max(std::abs(to), to - from);
  for (double bad : {from, (from + to) / 2, to, to + moment})
    if (is_bad(bad)) {
      for (double good = from; bad - good > moment;)
        (is_bad((good + bad) / 2) ? bad : good) = (good + bad) / 2;
      return sentence("is not finite at", bad);
    }
  // What grows more slowly than about 1/(time left) has an integral, and so a solution.
  if (const double near = size_at(to - 1e4 * moment).size, far = size_at(to - 1e7 * moment).size;
      far > 0 && near > 500 * far && size_at(to).size > 500 * near)
    return sentence("grows without bound towards", to);
  return std::nullopt;
}

// It must be superlinear and outwards, both here and far beyond. An unstable wave has both signs, and a true
// blow-up has one.
bool runs_away(const std::function<double(double)> &reaction, Interval values, double elapsed) {
  const double largest = values.high >= -values.low ? values.high : values.low;
  return reaction(largest) / largest * elapsed > 1e3 &&
         !(reaction(1e3 * largest) / reaction(largest) < 1e4) && values.width() < 1.5 * std::abs(largest);
}

std::optional<std::string> fault_in_problem(const Dynamics &problem, WatchedSystem &scheme,
                                            std::span<const double> u, double from, double to,
                                            double elapsed) {
  if (auto fault = problem.fault_in_data(from, to))
    return fault;
  const Interval values = global_range(u, problem.facts.communicator);
  if (problem.blows_up_by_reaction(scheme, from, u, elapsed))
    return fmt::format(
        "The solution itself is blowing up by its reaction, near {}, where |u| has reached {:.3g}: end "
        "the run before t = {:g}, or change the equation.",
        worst_place(scheme, u), values.magnitude(), from);
  if (auto fault = problem.fault_in_state(scheme, to, u))
    return fault;
  if (values.magnitude() > 1e100 && values.width() < 1.5 * values.magnitude())
    return "The solution has grown beyond what double precision holds: end the run earlier, or rescale u.";
  return std::nullopt;
}

std::string advice_on_grid(const Dynamics &problem, double reynolds, double limit, bool has_fixed_step) {
  const std::vector<Axis> &axes = problem.facts.axes;
  if (reynolds > limit)
    return fmt::format(
        "The cell Reynolds number reached {:.3g}, and this scheme bears {:.3g}: about {} elements "
        "would do{}{}.",
        reynolds, limit, describe_elements(axes, 1.5 * reynolds / limit),
        problem.facts.is_forced ? " for the flow so far" : "",
        has_fixed_step ? ", with a step that is stable for them" : "");
  const double most = std::pow(100., 1 / static_cast<double>(axes.size()));
  return fmt::format(
      "The data are finite, so the grid is probably too coarse for this scheme: try {} elements{}.",
      describe_elements(axes, std::max(2., std::min(std::ceil(reynolds / 2), std::round(most)))),
      has_fixed_step ? " and time.step: auto" : "");
}

} // namespace holistic
