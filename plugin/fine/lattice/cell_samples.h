#pragma once

#include "data/data.h"
#include "fine/lattice/tracer.h"
#include "formulas/formula.h"
#include "formulas/raster.h"

namespace holistic {

/// A formula's values at the centres of the equal parts of a cell, with x running fastest.
struct CellSamples {
  Phases counts{1, 1, 1};
  std::vector<double> values{};
  /// Whether it has more layers than the lattice can follow.
  bool is_crowded = false;

  double mean() const;
  /// The diffusivity of the low or the high half along an axis: in series along it, and then in parallel
  /// across. The other order is an upper bound. The two agree for layers that follow the axes.
  double conduction(std::size_t axis, bool is_high, bool is_upper_bound) const;
};

/// What is done with the cells that their centres do not stand for. Each is given cells that differ only
/// along axes on which the formula does not depend.
struct CellVisitor {
  /// For waves, for rasters that do not fit the cells, and where layers are too many to follow. It may be
  /// empty.
  std::function<void(const Box &, const CellSamples &)> sampled;
  /// For jumps and thin layers. The tracer holds within CutCells::reach of the cells.
  std::function<void(const Box &, const std::shared_ptr<const Tracer> &)> traced;
  /// As for a Tracer.
  Tracer::Check check{};
};

/// Visits those of the cells that their centres do not stand for. Interval arithmetic finds them.
void visit_cut_cells(const Expression &formula, const std::vector<Axis> &axes, double t, const Box &cells,
                     const CellVisitor &visitor);

/// Sets a block within the domain to a formula's values at the centres of its cells, and then visits those.
void sample_cells(const Expression &formula, const std::vector<Axis> &axes, double t, Block &centres,
                  const CellVisitor &visitor);

/// Whether each of the raster's cells is made of whole cells of these axes.
bool is_aligned(const Raster &raster, const std::vector<Axis> &axes);

/// Whether a formula holds only such rasters, and so is uniform in each cell.
bool is_uniform_in_cells(const Expression &formula, const std::vector<Axis> &axes);

/// Some cells of a grid, in an order of their own.
struct CellList {
  std::vector<Axis> axes;
  Box box = Box();
  /// Of each, among the box's cells.
  std::vector<std::uint32_t> offsets{};

  /// That of each, if it is known that they are equal.
  double uniform_volume = 0;

  std::size_t size() const { return offsets.size(); }
  GridPoint point_of(std::size_t index) const;
  Position centre_of(std::size_t index) const;
  double volume_at(const GridPoint &cell) const;
  double volume_of(std::size_t index) const {
    return uniform_volume > 0 ? uniform_volume : volume_at(point_of(index));
  }

  /// Of a coefficient, which may jump in many cells. It is its value at the centre wherever that will do.
  std::vector<double> averages(const Formula &given, double t = 0) const;
  /// Of data, which may be narrow or a delta function. They are found with more care if `is_final`, as on a
  /// raster, which no finer lattice checks.
  std::vector<double> averages(const Profile &profile, double t = 0, bool is_final = false) const;
  /// But for its white noise.
  std::vector<double> averages(Data source, double t) const;

private:
  std::vector<double> listed(const Block &values) const;
};

/// Such as "x = 1, y = 0.5, in cell [3, 17] of rock.npy", for the rasters that a formula holds.
std::string describe_place_in(const Formula &formula, const Position &place, std::size_t dimension);

} // namespace holistic
