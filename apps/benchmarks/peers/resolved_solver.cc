#include "peers/resolved_solver.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace holistic::peers {

namespace {

using Vector = std::vector<double>;

class Solver {
public:
  Solver(const UnitProblem &problem, std::size_t n_cells)
      : u(n_cells + (problem.ends ? 1 : 0)), problem(problem), h(1 / static_cast<double>(n_cells)),
        n(u.size()), profile(averages_of(problem.integral_of_profile)) {
    u = averages_of(problem.integral_of_initial);
  }

  void step(double t, double length) {
    constexpr double gamma = 1 - std::numbers::sqrt2 / 2;
    Vector base = u;
    solve_stage(t + gamma * length, gamma * length, base);
    for (std::size_t i = 0; i < n; ++i)
      base[i] += (1 - gamma) / gamma * (u[i] - base[i]);
    // Data at the step's end are those from before any jump there.
    solve_stage(t + (1 - 1e-6) * length, gamma * length, base);
  }

  Vector u;

private:
  Vector averages_of(const UnitProblem::Function &integral) const {
    Vector averages(n);
    for (std::size_t i = 0; i < n; ++i) {
      const double from = std::max((static_cast<double>(i) - 0.5) * h, 0.);
      const double to = std::min((static_cast<double>(i) + 0.5) * h, 1.);
      averages[i] = (integral(to) - integral(from)) / (to - from);
    }
    if (!problem.ends)
      averages[0] = (integral(h / 2) - integral(0) + integral(1) - integral(1 - h / 2)) / h;
    return averages;
  }

  double diffusivity(double v) const { return problem.diffusivity * (1 + problem.growth * v); }
  double carried(double v) const { return v * (problem.speed + problem.alpha * v / 2); }
  double speed(double v) const { return problem.speed + problem.alpha * v; }

  /// Newton's iteration for u = base + scale g(t, u).
  void solve_stage(double t, double scale, const Vector &base) {
    const double signal = problem.signal(t);
    const auto [r1, r2, r3] = problem.reaction;
    for (double change = 1; change > 1e-5;) {
      Vector residual(n), lower(n), diagonal(n), upper(n);
      for (std::size_t i = 0; i < n; ++i) {
        residual[i] = base[i] - u[i] + scale * (u[i] * (r1 + u[i] * (r2 + u[i] * r3)) + profile[i] * signal);
        diagonal[i] = 1 - scale * (r1 + u[i] * (2 * r2 + 3 * u[i] * r3));
      }
      const auto weight = [&](std::size_t i) {
        return scale / h * (problem.ends && (i == 0 || i == n - 1) ? 2 : 1);
      };
      for (std::size_t i = 0; i + (problem.ends ? 1 : 0) < n; ++i) {
        const std::size_t j = i + 1 < n ? i + 1 : 0;
        const double flux =
            (carried(u[i]) + carried(u[j])) / 2 - diffusivity((u[i] + u[j]) / 2) * (u[j] - u[i]) / h;
        const double by_own = speed(u[i]) / 2 + diffusivity(u[i]) / h;
        const double by_next = speed(u[j]) / 2 - diffusivity(u[j]) / h;
        residual[i] -= weight(i) * flux, diagonal[i] += weight(i) * by_own, upper[i] += weight(i) * by_next;
        residual[j] += weight(j) * flux, lower[j] -= weight(j) * by_own, diagonal[j] -= weight(j) * by_next;
      }
      for (std::size_t side = 0; problem.ends && side < 2; ++side) {
        const std::size_t i = side * (n - 1);
        const double datum = (*problem.ends)[side].data(t);
        const double inflow = side == 0 ? weight(i) : -weight(i);
        residual[i] += inflow * (carried(u[i]) - diffusivity(u[i]) * datum);
        diagonal[i] -= inflow * (speed(u[i]) - problem.diffusivity * problem.growth * datum);
        if ((*problem.ends)[side].is_value)
          residual[i] = datum - u[i], diagonal[i] = 1, lower[i] = upper[i] = 0;
      }
      solve_cyclic(lower, diagonal, upper, residual);
      change = 0;
      for (std::size_t i = 0; i < n; ++i) {
        u[i] += residual[i];
        change = std::max(change, std::abs(residual[i]) / (1 + std::abs(u[i])));
      }
    }
  }

  /// Elimination, which carries along the column of the last unknown.
  void solve_cyclic(const Vector &lower, Vector diagonal, const Vector &upper, Vector &values) const {
    const std::size_t last = n - 1;
    Vector column(last);
    column.front() = lower.front();
    column.back() = upper[last - 1];
    for (std::size_t i = 1; i < last; ++i) {
      const double factor = lower[i] / diagonal[i - 1];
      diagonal[i] -= factor * upper[i - 1], values[i] -= factor * values[i - 1],
          column[i] -= factor * column[i - 1];
    }
    for (std::size_t i = last; i-- > 0;) {
      const double above = i + 1 < last ? upper[i] : 0;
      values[i] = (values[i] - above * values[i + 1]) / diagonal[i];
      column[i] = (column[i] - above * column[std::min(i + 1, last - 1)]) / diagonal[i];
    }
    values[last] = (values[last] - upper[last] * values[0] - lower[last] * values[last - 1]) /
                   (diagonal[last] - upper[last] * column[0] - lower[last] * column[last - 1]);
    for (std::size_t i = 0; i < last; ++i)
      values[i] -= column[i] * values[last];
  }

  const UnitProblem &problem;
  double h;
  std::size_t n;
  Vector profile;
};

} // namespace

std::vector<Vector> solve_resolved(const UnitProblem &problem, std::size_t n_cells, const Vector &times) {
  Solver solver(problem, n_cells);
  std::set<double> stops(times.begin(), times.end());
  stops.insert(problem.events.begin(), problem.events.end());
  std::vector<Vector> frames;
  double t = 0;
  for (const double stop : stops) {
    if (stop > times.back() || stop <= t)
      continue;
    // Steps start very short after each stop, in case it was a jump.
    const double longest = std::min(1e-3, (stop - t) / 30);
    for (double length = 1e-4 * longest; t < stop; length = std::min(1.2 * length, longest)) {
      const double end = t + 1.01 * length < stop ? t + length : stop;
      solver.step(t, end - t);
      t = end;
    }
    if (std::ranges::count(times, stop) > 0) {
      frames.push_back(solver.u);
      frames.back().resize(n_cells + 1, solver.u.front());
    }
  }
  return frames;
}

} // namespace holistic::peers
