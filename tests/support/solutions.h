#pragma once

#include <mpi.h>

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace holistic::testing {

/// The frames of a run, whole on every rank.
struct Solution {
  std::vector<double> times;
  std::vector<double> x;
  std::vector<std::vector<double>> u;
  std::vector<std::vector<double>> amplitude;
  std::string construction, kernel;
  std::map<std::string, double> figures;
};

using Overrides = std::vector<std::string>;
using ExactSolution = std::function<double(double x, double t)>;

/// Runs the text of a parameter file.
Solution solve(const std::string &parameters, const Overrides &overrides = {},
               MPI_Comm communicator = MPI_COMM_WORLD);

/// The exact values at a solution's times and places.
Solution sampled_like(Solution solution, const ExactSolution &exact);
/// The values of a `t,x,u` file in tests/data, which has no frame at t = 0.
Solution read_solution(const std::string &name, std::size_t n_points);
/// Every few of the grid values, or the means of every few cells.
Solution thinned(Solution solution, std::size_t n_points);
Solution coarsened(Solution solution, std::size_t n_cells);

/// Errors over the frames after the first. The relative one is the RMS difference over the RMS deviation of
/// the truth from its spatial mean.
double relative_error(const Solution &solution, const Solution &truth);
double mean_error(const Solution &solution, const Solution &truth);
double max_error(const Solution &solution, const Solution &truth);

/// The Cole–Hopf solution of Burgers' equation from `amplitude` sin(`wavenumber` x). With a positive
/// `cell_width` it gives averages over cells centred at x.
ExactSolution cole_hopf(double viscosity, double alpha, double amplitude, double wavenumber = 1,
                        double cell_width = 0);

/// A `forcing=` override with a wave of each wavenumber. Amplitudes and frequencies are uniform within ±
/// these.
std::string random_waves(unsigned seed, const std::vector<int> &wavenumbers, double amplitude,
                         double frequency);

} // namespace holistic::testing
