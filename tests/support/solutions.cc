#include "support/solutions.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "support/data.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace holistic::testing {

namespace {

std::vector<double> gathered(std::span<const double> part, const Grid &grid) {
  std::vector<double> whole(grid.all().size());
  std::ranges::copy(part, whole.begin() + grid.owned[0].first);
  MPI_Allreduce(MPI_IN_PLACE, whole.data(), int(whole.size()), MPI_DOUBLE, MPI_SUM, grid.communicator);
  return whole;
}

std::vector<double> differences(const Solution &solution, const Solution &truth) {
  if (solution.u.size() != truth.u.size() || solution.u.back().size() != truth.u.back().size())
    throw std::runtime_error("the solutions have different frames or grids");
  std::vector<double> result;
  for (std::size_t frame = 1; frame < truth.u.size(); ++frame)
    for (std::size_t i = 0; i < truth.u[frame].size(); ++i)
      result.push_back(std::abs(solution.u[frame][i] - truth.u[frame][i]));
  return result;
}

Solution reduced(Solution solution, std::size_t n_points, bool average) {
  for (std::vector<double> &frame : solution.u) {
    const std::size_t stride = frame.size() / n_points;
    const std::size_t count = average ? stride : 1;
    for (std::size_t i = 0; i * stride < frame.size(); ++i)
      frame[i] = std::accumulate(&frame[i * stride], &frame[i * stride] + count, 0.) / double(count);
    frame.resize((frame.size() + stride - 1) / stride);
  }
  return solution;
}

} // namespace

Solution solve(const std::string &parameters, const Overrides &overrides, MPI_Comm communicator) {
  Simulation simulation(task_of(parse_setup(parameters, "parameters.yaml", overrides), communicator));
  const Grid grid = simulation.scheme().shape().grid;
  Solution solution;
  simulation.run([&](const Frame &frame) {
    solution.times.push_back(frame.time);
    solution.x = gathered(frame.x, grid);
    solution.u.push_back(gathered(frame.u, grid));
    solution.amplitude.push_back(gathered(frame.amplitude, grid));
  });
  solution.construction = simulation.construction().name;
  solution.kernel = simulation.scheme().kernel_name();
  solution.figures = simulation.diagnostics().figures;
  return solution;
}

Solution sampled_like(Solution solution, const ExactSolution &exact) {
  for (std::size_t frame = 1; frame < solution.times.size(); ++frame)
    for (std::size_t i = 0; i < solution.x.size(); ++i)
      solution.u[frame][i] = exact(solution.x[i], solution.times[frame]);
  return solution;
}

Solution read_solution(const std::string &name, std::size_t n_points) {
  Solution solution{.u = {std::vector<double>(n_points)}};
  for (const auto &row : read_csv(source_path("tests/data/" + name))) {
    if (solution.u.back().size() == n_points)
      solution.u.emplace_back();
    solution.u.back().push_back(std::stod(row[2]));
  }
  return solution;
}

Solution thinned(Solution solution, std::size_t n_points) {
  return reduced(std::move(solution), n_points, false);
}

Solution coarsened(Solution solution, std::size_t n_cells) {
  return reduced(std::move(solution), n_cells, true);
}

double relative_error(const Solution &solution, const Solution &truth) {
  const std::vector<double> errors = differences(solution, truth);
  double deviation = 0;
  for (const auto &frame : std::span(truth.u).subspan(1)) {
    const double mean = std::accumulate(frame.begin(), frame.end(), 0.) / double(frame.size());
    for (const double value : frame)
      deviation += (value - mean) * (value - mean);
  }
  return std::sqrt(std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.) / deviation);
}

double mean_error(const Solution &solution, const Solution &truth) {
  const std::vector<double> errors = differences(solution, truth);
  return std::accumulate(errors.begin(), errors.end(), 0.) / double(errors.size());
}

double max_error(const Solution &solution, const Solution &truth) {
  return std::ranges::max(differences(solution, truth));
}

// u = −(2ν/α) ∂ log θ/∂x, where θ is the heat kernel's integral of exp(−(α/2ν) ∫u).
ExactSolution cole_hopf(double viscosity, double alpha, double amplitude, double wavenumber,
                        double cell_width) {
  const auto integrals = [=](double x, double t) {
    const double spread = std::sqrt(2 * viscosity * t);
    const double reach = std::abs(alpha * amplitude) * t + 10 * spread;
    std::array<double, 2> sums{};
    for (int i = -1000; i <= 1000; ++i) {
      const double z = reach * i / 1000;
      const double weight =
          std::exp(alpha * amplitude * std::cos(wavenumber * (x - z)) / (2 * viscosity * wavenumber) -
                   z * z / (2 * spread * spread));
      sums = {sums[0] + weight, sums[1] + weight * z / (alpha * t)};
    }
    return sums;
  };
  return [=](double x, double t) {
    if (cell_width == 0)
      return integrals(x, t)[1] / integrals(x, t)[0];
    return -2 * viscosity / (alpha * cell_width) *
           std::log(integrals(x + cell_width / 2, t)[0] / integrals(x - cell_width / 2, t)[0]);
  };
}

std::string random_waves(unsigned seed, const std::vector<int> &wavenumbers, double amplitude,
                         double frequency) {
  std::mt19937 generator(seed);
  const auto within = [&](double size) { return size * (double(generator()) / 2147483648. - 1); };
  std::string waves;
  for (const int wavenumber : wavenumbers) {
    const std::array draws{within(amplitude), within(frequency), within(std::numbers::pi)};
    waves += fmt::format("{{amplitude: {}, wavenumber: {}, frequency: {}, phase: {}}},", draws[0], wavenumber,
                         draws[1], draws[2]);
  }
  return "forcing={type: waves, waves: [" + waves + "]}";
}

} // namespace holistic::testing
