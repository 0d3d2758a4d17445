#include "formulas/raster.h"

#include "support/activity.h"

#include <holistic/errors.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

namespace holistic {

namespace {

/// A tile has 128 kB. So many hold a plane of a rank's share of any likely medium.
constexpr std::size_t max_tiles = 512;
constexpr std::array<CellIndex, 3> tile_shapes{{{16384, 1, 1}, {128, 128, 1}, {32, 32, 16}}};

std::map<std::string, std::unique_ptr<Raster>, std::less<>> &registry() {
  static std::map<std::string, std::unique_ptr<Raster>, std::less<>> rasters;
  return rasters;
}

std::size_t product(const CellIndex &sizes) {
  return static_cast<std::size_t>(sizes[0] * sizes[1] * sizes[2]);
}

} // namespace

Raster::Raster(RasterSource given, std::size_t dimension, std::string name)
    : word(std::move(name)), operation{word, dimension, nullptr, this}, source(std::move(given)),
      tile_sizes(tile_shapes[dimension - 1]) {
  if (source.n_cells() > std::numeric_limits<int>::max())
    throw InputError(fmt::format("{} has {} cells, and the limit is 2^31; crop or coarsen it", source.name,
                                 fmt::join(std::span(source.shape).first(dimension), " × ")));
}

Raster &Raster::define(RasterSource source, std::size_t dimension) {
  const std::string word = fmt::format("raster_{}_at", registry().size());
  auto raster = std::make_unique<Raster>(std::move(source), dimension, word);
  return *(registry()[word] = std::move(raster));
}

const Raster *Raster::named(std::string_view name) {
  const auto found = registry().find(name);
  return found == registry().end() ? nullptr : found->second.get();
}

std::string Raster::text() const {
  return fmt::format("{}({})", word, fmt::join(coordinate_names.substr(0, operation.arity), ", "));
}

CellIndex Raster::sizes_of_tile(const CellIndex &first) const {
  CellIndex sizes{};
  for (std::size_t axis = 0; axis < sizes.size(); ++axis)
    sizes[axis] = std::min(tile_sizes[axis], shape()[axis] - first[axis]);
  return sizes;
}

void Raster::scan() {
  if (source.range)
    return;
  const Activity activity("Reading " + source.name);
  Interval found{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  std::vector<double> values;
  for (CellIndex first{}; first[2] < shape()[2];) {
    const CellIndex sizes = sizes_of_tile(first);
    values.resize(product(sizes));
    source.read(first, sizes, values);
    const auto cell_of = [&](std::int64_t i) {
      return CellIndex{first[0] + i % sizes[0], first[1] + i / sizes[0] % sizes[1],
                       first[2] + i / sizes[0] / sizes[1]};
    };
    if (const auto bad = std::ranges::find_if(values, [](double value) { return !std::isfinite(value); });
        bad != values.end())
      throw InputError(describe_cell(cell_of(bad - values.begin())) +
                       (std::isnan(*bad)
                            ? std::string(" is NaN, or is marked as having no data") + advice_on_gaps
                            : " is infinite; every value must be a finite number"));
    const auto [least, greatest] = std::ranges::minmax_element(values);
    if (*least < found.low)
      lowest = cell_of(least - values.begin());
    found = {std::min(found.low, *least), std::max(found.high, *greatest)};
    for (std::size_t axis = 0; (first[axis] += sizes[axis]) == shape()[axis] && axis < 2; ++axis)
      first[axis] = 0;
  }
  source.range = found;
}

std::optional<Position> Raster::lowest_place() const {
  if (!lowest)
    return std::nullopt;
  Position place{};
  for (std::size_t axis = 0; axis < operation.arity; ++axis) {
    const double share = (static_cast<double>((*lowest)[axis]) + 0.5) / static_cast<double>(shape()[axis]);
    place[axis] = std::lerp(box[axis].low, box[axis].high, source.is_reversed[axis] ? 1 - share : share);
  }
  return place;
}

std::int64_t Raster::index_along(std::size_t axis, double place) const {
  const auto count = static_cast<double>(shape()[axis]);
  const double index = (place - box[axis].low) * (count / box[axis].width());
  const std::int64_t from_low = index > 0 ? static_cast<std::int64_t>(std::min(index, count - 1)) : 0;
  return source.is_reversed[axis] ? shape()[axis] - 1 - from_low : from_low;
}

const std::vector<double> &Raster::tile_at(const CellIndex &first) const {
  const std::int64_t key = first[0] + shape()[0] * (first[1] + shape()[1] * first[2]);
  if (const auto known = tiles.find(key); known != tiles.end())
    return known->second;
  if (tiles.size() == max_tiles)
    tiles.clear();
  std::vector<double> &values = tiles[key];
  values.resize(product(sizes_of_tile(first)));
  try {
    source.read(first, sizes_of_tile(first), values);
  } catch (const InputError &) {
    // Only this rank would throw. Every rank hears of a value that is not finite.
    std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
  }
  return values;
}

void Raster::look_up(double *operands, std::size_t stride, std::size_t n_points) const {
  const double *values = nullptr;
  CellIndex first{}, sizes{};
  for (std::size_t i = 0; i < n_points; ++i) {
    CellIndex cell{};
    bool is_in_tile = values != nullptr;
    for (std::size_t axis = 0; axis < operation.arity; ++axis) {
      cell[axis] = index_along(axis, operands[axis * stride + i]);
      is_in_tile = is_in_tile && first[axis] <= cell[axis] && cell[axis] < first[axis] + sizes[axis];
    }
    if (!is_in_tile) {
      for (std::size_t axis = 0; axis < operation.arity; ++axis)
        first[axis] = cell[axis] - cell[axis] % tile_sizes[axis];
      sizes = sizes_of_tile(first);
      values = tile_at(first).data();
    }
    operands[i] =
        values[cell[0] - first[0] + sizes[0] * (cell[1] - first[1] + sizes[1] * (cell[2] - first[2]))];
  }
}

std::string Raster::describe_cell(const CellIndex &cell) const {
  return fmt::format("cell [{}] of {}",
                     fmt::join(cell.rend() - static_cast<int>(operation.arity), cell.rend(), ", "),
                     source.name);
}

std::string Raster::describe_cell(const Position &place) const {
  return describe_cell(
      CellIndex{index_along(0, place[0]), index_along(1, place[1]), index_along(2, place[2])});
}

std::vector<const Raster *> rasters_in(const Expression &formula) {
  std::vector<const Raster *> found;
  for (const Token &token : formula.postfix())
    if (token.operation && token.operation->raster && std::ranges::count(found, token.operation->raster) == 0)
      found.push_back(token.operation->raster);
  return found;
}

} // namespace holistic
