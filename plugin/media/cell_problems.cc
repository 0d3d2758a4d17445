#include "media/cell_problems.h"

#include "fine/lattice/box_multigrid.h"
#include "fine/lattice/medium.h"
#include "grid/ranges.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "support/activity.h"
#include "support/dense.h"

#include <fmt/format.h>

namespace holistic {

namespace {

/// The field is a coordinate plus a correction χ, which is periodic, or zero on the held walls.
class CellProblems {
public:
  CellProblems(const Lattice &lattice, const FieldLattice &matrices)
      : lattice(lattice), walls(matrices.walls), pencil(*matrices.pencil),
        ghosts(pencil.stiffness_rows.ids, pencil.stiffness.ghost_ids, pencil.communicator) {
    constexpr double rough_tolerance = 0.02;
    const bool is_direct =
        factors_for_few_solves(cut_through(lattice.cells.axes, 1), lattice.n_cells(), 2, pencil.communicator);
    inverse = suits_box_multigrid(lattice, pencil) ? box_multigrid(lattice, pencil, rough_tolerance / 10)
                                                   : inverse_of(pencil, is_direct, rough_tolerance);
    if (!inverse->factor(0, 1))
      fail();
  }

  struct Solution {
    std::size_t axis;
    /// With the ghosts.
    std::vector<double> correction;
    double dissipation = 0, error = 0;
  };

  // Each round solves roughly for what the last has left. What it gains is about the error that it started
  // with.
  Solution solve(std::size_t axis, double tolerance) {
    constexpr int most_rounds = 40;
    const Activity activity(fmt::format("Solving along {}", axis_names[axis]));
    Solution found{axis, std::vector<double>(pencil.size() + pencil.stiffness.ghost_ids.size())};
    const auto own = std::span(found.correction).first(pencil.size());
    std::vector<double> change(pencil.size());
    double before = dissipation(found, found, change);
    const double least = least_dissipation(axis);
    for (int round = 0; round < most_rounds; ++round) {
      inverse->solve(change);
      add_multiple(1, change, own);
      ghosts.fetch(std::span<const double>(own), std::span(found.correction).subspan(own.size()));
      const double now = dissipation(found, found, change);
      found.dissipation = now < least ? 0 : now;
      found.error = found.dissipation != 0 ? std::abs(std::exchange(before, now) - now) / now : 0;
      if (found.error <= tolerance)
        return found;
      if (!std::isfinite(now))
        break;
    }
    fail();
  }

  /// The sum of conductance × drop × drop over all links. `inflows` becomes the first field's, into each
  /// cell.
  double dissipation(const Solution &first, const Solution &second, std::span<double> inflows = {}) const {
    double sum = 0;
    std::ranges::fill(inflows, 0.);
    for_each_link([&](std::size_t row, std::optional<std::size_t> other, std::size_t axis, double distance,
                      double conductance) {
      const auto rise = [&](const Solution &one) {
        return (other ? one.correction[*other] : 0) - one.correction[row] + (axis == one.axis ? distance : 0);
      };
      const double inflow = conductance * rise(first);
      sum += (other ? 0.5 : 1) * inflow * rise(second);
      if (!inflows.empty())
        inflows[row] += inflow;
    });
    return sum_over_ranks(sum, pencil.communicator);
  }

private:
  [[noreturn]] static void fail() {
    throw RunError(
        "the medium is singular to double precision; reduce its contrast, or make its least diffusivities 0");
  }

  /// From each owned cell to each of its neighbours, and to a wall where there is none.
  template <typename Visit>
  void for_each_link(const Visit &visit) const {
    const std::vector<Axis> &axes = lattice.cells.axes;
    std::size_t row = 0;
    lattice.for_each_cell([&](const GridPoint &cell) {
      for (std::size_t axis = 0; pencil.mass_rows.values[row] > 0 && axis < axes.size(); ++axis)
        for (const int way : {-1, 1})
          if (const auto link = link_of(lattice, pencil, row, cell, axis, way > 0))
            visit(row, link->place, axis,
                  way * (axes[axis].width(cell[axis]) + axes[axis].width(cell[axis] + way)) / 2,
                  link->conductance);
      ++row;
    });
    for (const WallFaces &faces : walls) {
      const Axis &along = axes[faces.wall.axis];
      const double distance =
          faces.wall.is_high ? along.width(along.n_elements - 1) / 2 : -along.width(0) / 2;
      for (std::size_t i = 0; i < faces.places.size(); ++i)
        if (faces.drain[i] > 0)
          visit(static_cast<std::size_t>(faces.places[i]), std::nullopt, faces.wall.axis, distance,
                faces.drain[i]);
    }
  }

  /// Any path across has more: it is no worse than the weakest link in every cell.
  double least_dissipation(std::size_t axis) const {
    double weakest = infinity;
    for (const double entry : pencil.stiffness_rows.values)
      weakest = entry != 0 ? std::min(weakest, std::abs(entry) / 2) : weakest;
    const Axis &along = lattice.cells.axes[axis];
    return -max_over_ranks(-weakest, pencil.communicator) * std::pow(along.high - along.low, 2) /
           (2 * lattice.n_cells() + 4);
  }

  const Lattice &lattice;
  const std::vector<WallFaces> &walls;
  const Pencil &pencil;
  Ghosts ghosts;
  std::unique_ptr<Inverse> inverse;
};

double mean_over(const Lattice &lattice, std::span<const double> values) {
  std::array<double, 2> sums{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double volume = lattice.cells.uniform_volume > 0 ? 1 : lattice.cells.volume_of(i);
    sums = {sums[0] + volume * values[i], sums[1] + volume};
  }
  sum_over_ranks(sums, lattice.elements.communicator);
  return sums[0] / sums[1];
}

} // namespace

Effective solve_cell_problems(const Lattice &lattice, const Problem &problem, const MediumEquation &equation,
                              std::span<const std::size_t> axes, double tolerance, bool is_upper_bound) {
  const Position none{std::nan(""), std::nan(""), std::nan("")};
  Effective found{{none, none, none}, none, none, 0, lattice.cells.axes};
  std::optional<Activity> activity(std::in_place, "Laying out the lattice");
  FieldLattice matrices(lattice, problem, 0, equation, 0, is_upper_bound, false);
  found.fraction = mean_over(lattice, std::exchange(matrices.material, {}));
  double volume = 1;
  for (const Axis &axis : problem.axes)
    volume *= axis.high - axis.low;
  for (const std::size_t axis : axes)
    found.means[axis] = mean_over(lattice, lattice.cells.averages(equation.diffusivity[axis]));

  CellProblems problems(lattice, matrices);
  activity.reset();
  std::vector<CellProblems::Solution> solutions;
  for (const std::size_t axis : axes) {
    const CellProblems::Solution &latest = solutions.emplace_back(problems.solve(axis, tolerance));
    found.errors[axis] = latest.error;
    for (const CellProblems::Solution &other : solutions)
      found.tensor[axis][other.axis] = found.tensor[other.axis][axis] =
          (&other == &latest                                 ? latest.dissipation
           : latest.dissipation > 0 && other.dissipation > 0 ? problems.dissipation(latest, other)
                                                             : 0) /
          volume;
  }
  return found;
}

} // namespace holistic
