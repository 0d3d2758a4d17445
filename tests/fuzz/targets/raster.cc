#include "data/rasters/sources.h"
#include "input.h"

#include <unistd.h>

#include <fstream>

// The first byte chooses the number of axes.
void read_input(const std::string &text) {
  if (text.empty())
    return;
  const std::filesystem::path file =
      std::filesystem::temp_directory_path() / ("raster_" + std::to_string(getpid()));
  std::ofstream(file, std::ios::binary) << text.substr(1);
  const std::size_t dimension = 1 + static_cast<unsigned char>(text[0]) % 3U;
  holistic::Raster raster(holistic::open_raster({file}, "", dimension), dimension, "fuzzed");
  raster.scan();
  if (!(raster.range().low <= raster.range().high))
    std::abort();
}
