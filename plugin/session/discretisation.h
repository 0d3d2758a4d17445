#pragma once

#include "measures/flux_field.h"
#include "measures/gauge.h"
#include "schemes/construction.h"
#include "stepping/time_loop.h"

namespace holistic {

/// A problem with the scheme that a construction has made for it. It is the core of a Session: the program's
/// runs and the operators for deal.II all step, show and judge their states through it. It keeps no state.
/// Every method that takes or gives one is collective.
class Discretisation {
public:
  /// Makes the scheme, unless it is given. With a level it solves beneath the problem's grid, and shows its
  /// fields on that. Collective; throws InputError on every rank.
  Discretisation(const Problem &problem, const ConstructionPointer &construction,
                 const std::optional<Level> &level = {}, std::unique_ptr<Scheme> scheme = nullptr);
  Discretisation(const Discretisation &) = delete;
  Discretisation &operator=(const Discretisation &) = delete;

  /// Throws ProblemError on every rank if it is not finite.
  std::vector<double> initial_state() const;

  /// The grid of its own field: the scheme's, or the cells of a medium's lattice.
  Grid solved_grid() const;
  /// Whether that is a raster's own lattice, and so the problem itself.
  bool is_given() const;
  bool shows_own_grid() const { return shown.axes == scheme->shape().grid.axes; }

  /// The fields at the owned points of `shown`, and at those of that grid subdivided into `n_parts`. At the
  /// start the latter are the initial fields themselves.
  std::vector<double> frame(double t, std::span<const double> u) const;
  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) const;

  /// The problem's measures of a state, which are the same on every rank.
  std::vector<double> measures(double t, std::span<const double> u) const;
  /// As FluxField::on().
  std::vector<double> fluxes(double t, std::span<const double> u, const Grid &cells) const;
  std::shared_ptr<FieldView> view(bool has_regions = false) const;
  /// Puts the initial fields in the place of a frame's, wherever they have a value.
  void show_start(const Grid &grid, std::span<double> fields) const;

  /// Fields on the solved grid, as they are on another. `n_nodes` is as for restricted(). Holes are left out.
  std::vector<double> resampled(std::span<const double> fields, const Grid &to, int n_nodes = 8) const;

  /// Moves a state by about these changes of its fields on the solved grid.
  void add(std::span<const double> changes, std::span<double> u) const;

  /// Warns of likely mistakes in the problem, and of what the scheme does not resolve.
  void warn_of_mistakes() const;

  /// As TimeLoop::advance(), for a loop on these dynamics. It warns once if the grid is too coarse for the
  /// flow.
  void advance(TimeLoop &loop, double from, double to, double horizon, const SteppingOptions &options,
               std::span<double> u);

  /// Those that are solved.
  const Problem problem;
  const ConstructionPointer construction;
  const std::unique_ptr<Scheme> scheme;
  const Dynamics dynamics;

  /// The grid of the frames. A scheme on a coarser one shows that.
  const Grid shown;

private:
  Discretisation(const Problem &problem, const ConstructionPointer &construction, const Approach &approach,
                 std::unique_ptr<Scheme> scheme);

  bool keeps_grid = true, has_warned = false;
  /// That which the measures keep.
  double accuracy = Level{}.accuracy;
  /// Each is made when it is first needed.
  mutable std::optional<Gauge> gauge;
  mutable std::unique_ptr<FluxField> flux_field;
};

/// Those warnings that need no scheme, without what a finer grid mends unless the run keeps its own. The same
/// on every rank.
std::vector<std::string> warnings_of(const Problem &problem, const Construction &construction,
                                     bool keeps_grid = true);

} // namespace holistic
