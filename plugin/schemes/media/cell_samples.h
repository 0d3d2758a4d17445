#pragma once

#include "forcing/box_source.h"
#include "formulas/formula.h"
#include "formulas/raster.h"

namespace holistic {

/// A formula's values at the centres of the equal parts of a cell, with x running fastest.
struct CellSamples {
  Phases counts{1, 1, 1};
  std::vector<double> values{};

  double mean() const;
  /// The diffusivity of the low or the high half along an axis: in series along it, and in parallel across.
  double conduction(std::size_t axis, bool is_high) const;
};

/// Sets a block within the domain to a formula's values at the centres of its cells. Then calls `cut` for
/// each cell that its centre does not stand for, as where a jump passes through it. Interval arithmetic finds
/// those.
void sample_cells(const Expression &formula, const std::vector<Axis> &axes, double t, Block &centres,
                  const std::function<void(const GridPoint &, const CellSamples &)> &cut);

/// Whether each of the raster's cells is made of whole cells of these axes.
bool is_aligned(const Raster &raster, const std::vector<Axis> &axes);

/// Some cells of a uniform grid, in an order of their own.
struct CellList {
  std::vector<Axis> axes;
  Box box = Box();
  /// Of each, among the box's cells.
  std::vector<std::size_t> offsets{};

  std::size_t size() const { return offsets.size(); }
  Position centre_of(std::size_t index) const;

  /// Of a coefficient, which may jump in many cells. It is its value at the centre wherever that will do.
  std::vector<double> averages(const Formula &given, double t = 0) const;
  /// Of data, which may be narrow or a delta function.
  std::vector<double> averages(const Profile &profile, double t = 0) const;
  /// But for its white noise.
  std::vector<double> averages(BoxSource source, double t) const;

private:
  std::vector<double> listed(const Block &values) const;
};

/// Such as "x = 1, y = 0.5, in cell [3, 17] of rock.npy", for the rasters that a formula holds.
std::string describe_place_in(const Formula &formula, const Position &place, std::size_t dimension);

} // namespace holistic
