#pragma once

// Each reader throws InputError, with the file's name and the cause, unless it finds real numbers along the
// axes that it is asked for. A cell without data is NaN.

#include "formulas/raster.h"
#include "support/delimited_text.h"

#include <filesystem>

namespace holistic {

/// Tells the format by the contents. Several files are the slices of a scan. `dataset` is for HDF5, and may
/// be empty if the file has only one. `missing` takes the place of NaN.
RasterSource open_raster(const std::vector<std::filesystem::path> &files, const std::string &dataset,
                         std::size_t dimension, std::optional<double> missing = {});

RasterSource open_npy(const std::filesystem::path &file, std::size_t dimension);
/// Nothing if the file is not HDF5.
std::optional<RasterSource> open_hdf5_raster(const std::filesystem::path &file, std::string dataset,
                                             std::size_t dimension);
/// Rows of numbers. On three axes, a blank line ends each plane. A gap is refused at once, with its line,
/// unless `allows_gaps`.
RasterSource read_rows(DelimitedText text, std::size_t dimension, bool allows_gaps = false);
/// Nothing unless the text starts as an ASCII grid of ESRI or GRASS.
std::optional<RasterSource> read_gis_grid(DelimitedText text, std::size_t dimension);

/// The cells along x, y and z of an array whose last index runs along x. Spare axes of length 1 are dropped,
/// and `axes` is set to the array's axis for each that is kept.
CellIndex shape_on_axes(const std::vector<std::int64_t> &sizes, const std::string &name,
                        std::size_t dimension, std::vector<std::size_t> &axes);

/// Such an array in memory.
RasterSource held_array(std::vector<double> values, const std::vector<std::int64_t> &sizes,
                        const std::string &name, std::size_t dimension);

/// A periodic Gaussian field of mean 0 and variance 1, with the correlation exp(−Σ (d/ℓ)²/2) between cells
/// that are d apart. ℓ is in cells, and may be 0. A value depends on its cell and the seed alone.
RasterSource gaussian_field(const CellIndex &shape, const Position &lengths, std::uint64_t seed);

} // namespace holistic
