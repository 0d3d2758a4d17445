#pragma once

// A plain solver on a very fine grid, which shares no code with the library, to tell what is right.

#include <array>
#include <functional>
#include <optional>
#include <vector>

namespace holistic::peers {

/// u_t = (D(u) u_x)_x − F(u)_x + r(u) + profile(x) signal(t), on 0 ≤ x ≤ 1 and 0 ≤ t ≤ 1.
struct UnitProblem {
  using Function = std::function<double(double)>;
  struct End {
    bool is_value;
    Function data;
  };

  /// D = diffusivity (1 + growth u), F = speed u + alpha u²/2, and r = Σ reaction[n] uⁿ⁺¹.
  double diffusivity = 1;
  double growth = 0;
  double speed = 0;
  double alpha = 0;
  std::array<double, 3> reaction{};
  /// Empty for a periodic problem.
  std::optional<std::array<End, 2>> ends{};
  /// Integrals in x, so that a cell gets its exact share of a narrow feature.
  Function integral_of_initial = [](double) { return 0.; };
  Function integral_of_profile = [](double) { return 0.; };
  Function signal = [](double) { return 0.; };
  /// The times of jumps, and of the start, peak and end of each pulse.
  std::vector<double> events{};
};

/// The values at x = i/n_cells, for i up to n_cells, at each of the ascending times. It takes second-order
/// finite volumes round those points, and an L-stable Runge–Kutta method of second order.
std::vector<std::vector<double>> solve_resolved(const UnitProblem &problem, std::size_t n_cells,
                                                const std::vector<double> &times);

} // namespace holistic::peers
