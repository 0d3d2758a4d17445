#pragma once

#include "formulas/expression.h"
#include "formulas/interval.h"

#include <cstdint>
#include <functional>
#include <unordered_map>

namespace holistic {

/// A cell of a raster, or a number of cells, along x, y and z.
using CellIndex = std::array<std::int64_t, 3>;

/// Where a raster's values come from.
struct RasterSource {
  /// For messages, such as a file's name.
  std::string name;
  CellIndex shape{1, 1, 1};
  /// Sets the values of the block of `sizes` cells from `first` on, with x running fastest. Throws
  /// InputError.
  std::function<void(const CellIndex &first, const CellIndex &sizes, std::span<double> values)> read{};
  /// The memory that it holds.
  double bytes = 0;
  /// Bounds on its values, if they are known without reading them.
  std::optional<Interval> range{};
  /// Whether index 0 is at the high end of each axis, as the first row of a map is.
  std::array<bool, 3> is_reversed{};

  double n_cells() const {
    return static_cast<double>(shape[0]) * static_cast<double>(shape[1]) * static_cast<double>(shape[2]);
  }
};

inline constexpr const char *advice_on_gaps =
    "; give the value for cells without data as `missing`, such as a diffusivity of 0 for holes";

/// Values that are constant on equal cells, which fill a box. It is an operation on the coordinates, and so
/// can stand in any formula. It reads a tile at a time, and keeps only the latest few.
class Raster {
public:
  /// It lives as long as the program, since formulas point to their operations. Throws InputError if it has
  /// too many cells. Nothing is read yet, so that a run that cannot hold it is refused at once.
  static Raster &define(RasterSource source, std::size_t dimension);
  /// Null unless this is the name of a raster's operation.
  static const Raster *named(std::string_view name);

  /// The formula for its value at a place.
  std::string text() const;
  /// Definitions are read before the domain is, so its ends come later.
  void fill(std::size_t axis, Interval ends) { box[axis] = ends; }

  const CellIndex &shape() const { return source.shape; }
  const std::string &name() const { return source.name; }
  double n_cells() const { return source.n_cells(); }
  /// Reads through it once. Throws InputError, with the cell, for a value that is not finite.
  void scan();
  /// The whole line until it has been scanned.
  Interval range() const { return source.range.value_or(Interval::whole()); }
  Interval ends(std::size_t axis) const { return box[axis]; }
  /// The centre of a cell with the least value, if all have been read.
  std::optional<Position> lowest_place() const;

  /// As Operation::apply(). A tile that can no longer be read gives NaN.
  void look_up(double *operands, std::size_t stride, std::size_t n_points) const;
  /// Such as "cell [3, 17] of rock.npy", with the indices in the file's order.
  std::string describe_cell(const Position &place) const;

  Raster(RasterSource source, std::size_t dimension, std::string word);
  const std::string word;
  const Operation operation;

private:
  std::int64_t index_along(std::size_t axis, double place) const;
  std::string describe_cell(const CellIndex &cell) const;
  CellIndex sizes_of_tile(const CellIndex &first) const;
  const std::vector<double> &tile_at(const CellIndex &first) const;

  RasterSource source;
  CellIndex tile_sizes;
  std::optional<CellIndex> lowest;
  std::array<Interval, 3> box{{{0, 1}, {0, 1}, {0, 1}}};
  mutable std::unordered_map<std::int64_t, std::vector<double>> tiles;
};

/// The distinct rasters in a formula.
std::vector<const Raster *> rasters_in(const Expression &formula);

} // namespace holistic
