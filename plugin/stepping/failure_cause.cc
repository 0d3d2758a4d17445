#include "stepping/failure_cause.h"

#include "compatibility/format.h"
#include "grid/ranges.h"

#include <algorithm>
#include <cmath>

namespace holistic {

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

std::optional<std::string> fault_in_problem(const Dynamics &problem, std::span<const double> u, double from,
                                            double to, double elapsed) {
  if (auto fault = problem.fault_in_data(from, to))
    return fault;
  const Interval values = global_range(u, problem.system.extent().communicator);
  if (problem.blows_up(from, u, elapsed))
    return fmt::format(
        "The solution itself is blowing up by its reaction, near {}, where |u| has reached {:.3g}: end "
        "the run before t = {:g}, or change the equation.",
        problem.system.place_of_largest(u), values.magnitude(), from);
  if (auto fault = problem.fault_in_state(to, u))
    return fault;
  if (values.magnitude() > 1e100 && values.width() < 1.5 * values.magnitude())
    return "The solution has grown beyond what double precision holds: end the run earlier, or rescale u.";
  return std::nullopt;
}

} // namespace holistic
