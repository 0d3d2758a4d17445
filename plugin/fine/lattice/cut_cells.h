#pragma once

#include "fine/lattice/tracer.h"

#include <map>
#include <memory>

namespace holistic {

/// The conduction between cells that an interface or a thin layer of the diffusivity k passes through, at any
/// angle. docs/media.md explains the rules.
///
/// - Flow along a conductor, thick or thin, is exact if a face conducts as the mean of k over it.
/// - Flow across a resistor is exact if a link resists as the mean of 1/k between the two cells' *nodes*, the
///   points that their values stand for. So that is the rule for a face that is not cut, and for every link
///   that meets a thin barrier.
class CutCells {
public:
  CutCells(const Expression &diffusivity, std::vector<Axis> axes);

  /// Notes cells that differ only along axes on which k does not depend. The tracer must hold within `reach`
  /// cells of them.
  void add(const GridPoint &first, std::shared_ptr<const Tracer> tracer);
  static constexpr double reach = 4;

  /// The diffusivity of the low or high half of a cell. It must have been added, and its neighbour if that is
  /// cut.
  double half(const GridPoint &cell, std::size_t axis, bool is_high);

private:
  struct Cell {
    std::shared_ptr<const Tracer> tracer{};
    Position centre{};
    /// The greatest mean of k along a diagonal, and the greatest value that is not just a thin layer's.
    double mean = 0, bulk = 0;
    /// Beside a thin barrier, the value below which k counts as part of it.
    std::optional<double> barrier_level{};
    /// The centre, or if that is within a thin barrier the nearest point outside.
    Position node{};
    /// In that case, the barrier's resistance along each axis, with lengths in cells.
    Position barrier_resistance{};
    /// Along each axis, from a centre in the poorer conductor to the better one; or 0.
    Position to_conductor{};
    /// In place of that way, along an axis on which it is too long to find.
    Position further_resistance{};
  };

  GridPoint key_of(GridPoint cell) const;
  std::pair<Position, Position> within_domain(const Position &centre, const Position &direction,
                                              double &middle) const;
  void look_along_diagonals(Cell &cell, const Tracer &tracer) const;
  void leave_barrier(Cell &cell, const Tracer &tracer) const;
  void find_conductor(Cell &cell, const Tracer &tracer) const;

  /// Between two cells in either order, or from a cell to its face.
  double link(const Cell &own, const Cell *next, std::size_t axis, double direction) const;
  static double resistivity_between(const Cell &own, const Cell &far, std::size_t axis);
  double link_at_barrier(const Cell &own, const Cell &far, std::size_t axis, const Position &face) const;

  std::vector<Axis> axes;
  std::array<bool, max_dimension> varies{};
  std::map<GridPoint, Cell> cells;
  std::map<std::tuple<GridPoint, std::size_t, bool>, double> links;
};

} // namespace holistic
