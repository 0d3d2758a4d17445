#include "stepping/failure_cause.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "schemes/diagnostics.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The size of some data at a time, and the place where they are largest. It is infinite if they are
/// undefined.
using SizeAt = std::function<std::array<double, 2>(double t)>;

/// "is not finite …" or "grows without bound …", if either holds from `from` to a moment after `to`.
std::optional<std::string> fault_of(const SizeAt &size_at, double from, double to, bool has_place) {
  const auto where = [&](double t) {
    return has_place ? fmt::format("x = {:g}, t = {:g}", size_at(t)[1], t) : fmt::format("t = {:g}", t);
  };
  const double moment = 1e-10 * std::max(std::abs(to), to - from);
  for (double bad : {from, (from + to) / 2, to, to + moment})
    if (size_at(bad)[0] == infinity) {
      for (double good = from; bad - good > moment;)
        (size_at((good + bad) / 2)[0] == infinity ? bad : good) = (good + bad) / 2;
      return "is not finite at " + where(bad);
    }
  // What grows more slowly than about 1/(time left) has an integral, and so a solution.
  if (const double near = size_at(to - 1e4 * moment)[0], far = size_at(to - 1e7 * moment)[0];
      far > 0 && near > 500 * far && size_at(to)[0] > 500 * near)
    return "grows without bound towards " + where(to);
  return std::nullopt;
}

} // namespace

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

std::array<double, 2> largest_of(std::span<const double> values, const Layout &layout) {
  const auto size = [](double value) { return std::isfinite(value) ? std::abs(value) : infinity; };
  const auto worst = std::ranges::max_element(values, {}, size);
  const double local = values.empty() ? -1 : size(*worst);
  const double largest = max_over_ranks(local, layout.communicator);
  const auto point =
      values.empty()
          ? 0
          : layout.owned.first + (worst - values.begin()) / std::int64_t(values.size() / layout.owned.size);
  return {largest,
          -max_over_ranks(local == largest ? -layout.position(point) : -infinity, layout.communicator)};
}

double worst_place(const Scheme &scheme, std::span<const double> u) {
  return largest_of(u, scheme.layout())[1];
}

std::optional<std::string> fault_in_data(const Problem &problem, double from, double to) {
  if (const auto &ends = problem.domain.boundaries)
    for (const auto &[name, end] : {std::pair("left", &ends->left), {"right", &ends->right}}) {
      const auto size_at = [data = end->data](double t) {
        return std::array{std::isfinite(data(t)) ? std::abs(data(t)) : infinity, 0.};
      };
      if (const auto fault = fault_of(size_at, from, to, false))
        return fmt::format("The datum domain.boundary.{}.{} {}: correct it, or end the run before then.",
                           name, end->kind == BoundaryCondition::Kind::value ? "value" : "gradient", *fault);
    }
  if (!problem.forcing)
    return std::nullopt;
  const Layout layout(problem.domain, Form::grid_value, problem.communicator);
  Functional seen = Functional::hat_average();
  if (!problem.forcing->is_narrow(problem.domain))
    seen.points = {{0, 1}};
  const auto source = problem.forcing->project({problem.domain, layout.owned, {seen}});
  Fields values(1, layout.owned);
  const auto size_at = [&](double t) {
    source->evaluate(t, values);
    return largest_of({values[0], layout.owned.size}, layout);
  };
  const auto fault = fault_of(size_at, from, to, true);
  return fault ? std::optional(fmt::format("The forcing {}: correct it, or end the run before then.", *fault))
               : std::nullopt;
}

bool blows_up_by_reaction(const Problem &problem, const Coefficients &terms, std::span<const double> u,
                          double elapsed) {
  const Interval values = global_range(u, problem.communicator);
  const auto runs_away = [&](double value) {
    // Superlinear and outwards, both here and far beyond.
    return terms.reaction(value) / value * elapsed > 1e3 &&
           !(terms.reaction(1e3 * value) / terms.reaction(value) < 1e4);
  };
  // An unstable wave has both signs, and a true blow-up has one.
  const double largest = values.high >= -values.low ? values.high : values.low;
  return runs_away(largest) && values.width() < 1.5 * std::abs(largest);
}

std::optional<std::string> fault_in_problem(const Problem &problem, const Coefficients &terms,
                                            const Scheme &scheme, std::span<const double> u, double from,
                                            double to, double elapsed) {
  if (auto fault = fault_in_data(problem, from, to))
    return fault;
  const Interval values = global_range(u, problem.communicator);
  if (blows_up_by_reaction(problem, terms, u, elapsed))
    return fmt::format(
        "The solution itself is blowing up by its reaction, near x = {:g}, where |u| has reached {:.3g}: end "
        "the run before t = {:g}, or change the equation.",
        worst_place(scheme, u), values.magnitude(), from);
  if (terms.diffusivity(with_boundary_values(values, problem.domain, to)).low < 0)
    return "Diffusion runs backwards where D(u) is negative, so the equation has no solution there. If the "
           "data should "
           "keep D(u) from that, the scheme has overshot at a front: use the holistic scheme with its "
           "shock_blend.";
  if (values.magnitude() > 1e100 && values.width() < 1.5 * values.magnitude())
    return "The solution has grown beyond what double precision holds: end the run earlier, or rescale u.";
  return std::nullopt;
}

std::string advice_on_grid(const Problem &problem, double reynolds, double limit, bool has_fixed_step) {
  const auto n_elements = static_cast<double>(problem.domain.n_elements);
  if (reynolds > limit)
    return fmt::format(
        "The cell Reynolds number reached {:.3g}, and this scheme bears {:.3g}: about {:.0f} elements "
        "would do{}{}.",
        reynolds, limit, std::ceil(1.5 * n_elements * reynolds / limit),
        problem.forcing ? " for the flow so far" : "",
        has_fixed_step ? ", with a step that is stable for them" : "");
  return fmt::format(
      "The data are finite, so the grid is probably too coarse for this scheme: try {:.0f} elements{}.",
      std::max(2., std::min(std::ceil(reynolds / 2), 100.)) * n_elements,
      has_fixed_step ? " and time.step: auto" : "");
}

} // namespace holistic
