#pragma once

// TIFF and PNG. Every function throws InputError, with the file's name and the cause.

#include "formulas/raster.h"

#include <filesystem>
#include <variant>

namespace holistic {

/// Grey values in a file's own precision, row after row from the top.
using Pixels = std::variant<std::vector<std::uint8_t>, std::vector<std::int8_t>, std::vector<std::uint16_t>,
                            std::vector<std::int16_t>, std::vector<std::uint32_t>, std::vector<std::int32_t>,
                            std::vector<float>, std::vector<double>>;

/// One picture of a stack. It is decoded in bands of whole rows, and keeps no file open.
struct ImagePage {
  std::string name;
  std::int64_t width = 0, height = 0, rows_in_band = 1;
  int bits = 8;
  std::function<Pixels(std::int64_t band)> read{};
};

std::vector<ImagePage> tiff_pages(const std::filesystem::path &file);
std::vector<ImagePage> png_pages(const std::filesystem::path &file);

/// For a pixel whose red, green and blue differ.
[[noreturn]] void refuse_colour(const std::string &name, std::int64_t row, std::int64_t column);

/// Whether its first bytes are those of either format.
bool is_image(const std::filesystem::path &file);

/// The pages of these files in turn, along z. Columns run along x, and the first row is at the high end of y.
/// Only the latest bands are kept.
RasterSource open_images(std::span<const std::filesystem::path> files, std::size_t dimension);

} // namespace holistic
