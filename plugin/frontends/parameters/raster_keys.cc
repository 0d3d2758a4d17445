#include "frontends/parameters/raster_keys.h"

#include "compatibility/format.h"
#include "data/rasters/sources.h"
#include "frontends/parameters/file_patterns.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

namespace {

/// Nothing unless there is one number, or one for each axis.
template <typename Number>
std::optional<std::array<Number, 3>> on_each_axis(Parameters &keys, const std::string &key,
                                                  const std::vector<Number> &given, Number elsewhere) {
  const std::size_t dimension = keys.record().reading->dimension();
  if (given.size() != 1 && given.size() != dimension) {
    keys.check(key, [&] {
      throw InputError(fmt::format("give one number, or one for each of the {} axes", dimension));
    });
    return std::nullopt;
  }
  std::array<Number, 3> numbers{elsewhere, elsewhere, elsewhere};
  for (std::size_t axis = 0; axis < dimension; ++axis)
    numbers[axis] = given[axis % given.size()];
  return numbers;
}

std::optional<RasterSource> read_random_field(Parameters &keys) {
  keys.choice("random", required, {"gaussian"},
              "In place of a file: a periodic random field, with mean 0 and variance 1.");
  const auto shape = on_each_axis<std::int64_t>(
      keys, "cells", keys.integers("cells", {}, "Its cells along every axis, or along each.", {1, 1e6}), 1);
  const auto lengths = on_each_axis<double>(
      keys, "correlation",
      keys.numbers(
          "correlation", {0},
          "Its correlation length ℓ in cells, along every axis or along each. Cells that are d apart "
          "have the correlation exp(−d²/2ℓ²).",
          {0, keys.record().reading->dimension() == 3 ? 32. : 256.}),
      0);
  const auto seed = static_cast<std::uint64_t>(keys.integer("seed", 1, "Chooses its values.", {.least = 0}));
  return shape && lengths ? std::optional(gaussian_field(*shape, *lengths, seed)) : std::nullopt;
}

std::optional<RasterSource> read_file(Parameters &keys) {
  const std::vector<std::filesystem::path> files = read_file_pattern(
      keys, "file",
      "A TIFF stack, a PNG, slices such as slices/*.png, a NumPy .npy file, HDF5, netCDF-4, a MATLAB 7.3 "
      "file, an ESRI or GRASS ASCII grid, or rows of numbers in text.");
  const std::string dataset = keys.text("dataset", "auto", "The array in an HDF5 file that has several.");
  const std::optional<double> missing = keys.optional_number(
      "missing", "none", "The value of the cells that have no data. With none, such a cell is refused.");
  std::optional<RasterSource> source;
  keys.check("file", [&] {
    source =
        open_raster(files, dataset == "auto" ? "" : dataset, keys.record().reading->dimension(), missing);
  });
  return source;
}

} // namespace

std::string read_raster(Parameters keys) {
  Reading &reading = *keys.record().reading;
  if (reading.describing)
    read_file(keys);
  const bool is_random = reading.describing || keys.has("random");
  std::optional<RasterSource> source = is_random ? read_random_field(keys) : read_file(keys);
  // As for any definition with a mistake.
  std::string text = "1";
  if (source)
    keys.check(is_random ? "random" : "file", [&] {
      reading.memory.push_back({keys.record().locate(""), source->bytes, false});
      Raster &raster = Raster::define(std::move(*source), reading.dimension());
      reading.rasters.push_back({keys.record().locate(is_random ? "random" : "file"), &raster});
      text = raster.text();
    });
  return text;
}

void place_rasters(Reading &reading) {
  for (const auto &[place, raster] : reading.rasters)
    for (std::size_t axis = 0; axis < reading.axes.size(); ++axis)
      raster->fill(axis, {reading.axes[axis].low, reading.axes[axis].high});
}

} // namespace holistic
