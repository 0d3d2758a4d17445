#pragma once

#include "schemes/construction.h"
#include "stepping/time_loop.h"

namespace holistic {

/// A problem with the scheme that a construction has made for it. It is the core of a Session: the program's
/// runs and the operators for deal.II all step, show and judge their states through it. It keeps no state.
/// Every method that takes or gives one is collective.
class Discretisation {
public:
  /// Makes the scheme, unless it is given. Collective; throws InputError on every rank.
  Discretisation(Problem problem, ConstructionPointer construction, std::unique_ptr<Scheme> scheme = nullptr);
  Discretisation(const Discretisation &) = delete;
  Discretisation &operator=(const Discretisation &) = delete;

  /// Throws ProblemError on every rank if it is not finite.
  std::vector<double> initial_state() const;

  /// The fields at the owned points, and at those of the grid subdivided into `n_parts`. At the start the
  /// latter are the initial fields themselves.
  std::vector<double> frame(double t, std::span<const double> u) const;
  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) const;

  /// Puts the initial fields in the place of a frame's, wherever they have a value.
  void show_start(const Grid &grid, std::span<double> fields) const;

  /// Warns of likely mistakes in the problem, and of what the scheme does not resolve.
  void warn_of_mistakes() const;

  /// As TimeLoop::advance(), for a loop on these dynamics. It warns once if the grid is too coarse for the
  /// flow.
  void advance(TimeLoop &loop, double from, double to, double horizon, const SteppingOptions &options,
               std::span<double> u);

  const Problem problem;
  const ConstructionPointer construction;
  const std::unique_ptr<Scheme> scheme;
  const Dynamics dynamics;

private:
  bool has_warned = false;
};

/// Those warnings that need no scheme. The same on every rank.
std::vector<std::string> warnings_of(const Problem &problem, const Construction &construction);

} // namespace holistic
