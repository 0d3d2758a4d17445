#pragma once

#include "frontends/plots/chart.h"

#include <map>

namespace holistic {

/// The panels of each picture, by its file's name without ".png".
using Figures = std::map<std::string, std::vector<Chart>>;

struct PlotOptions {
  /// On a line, the x of each time series; by default there are three. On a box, the one place of the time
  /// series and the slices.
  std::vector<double> probes{};
  /// Other runs, whose profiles and time series are drawn with this one's.
  std::vector<std::filesystem::path> beside{};
};

/// Each is empty unless the directory holds its CSV files. They throw InputError for a damaged one.
Figures run_figures(const std::filesystem::path &directory, const PlotOptions &options);
Figures study_figures(const std::filesystem::path &directory);

/// The coefficients of a run on a medium. Throws InputError if its rasters can no longer be read.
Figures medium_figures(const std::filesystem::path &directory, const PlotOptions &options);

/// What run_figures() gives for two or three axes.
Figures box_figures(const std::filesystem::path &directory, const PlotOptions &options);

/// For legends.
std::string name_of_run(const std::filesystem::path &directory);

/// Draws the figures into the directory, and returns their paths.
std::vector<std::filesystem::path> draw_figures(const Figures &figures,
                                                const std::filesystem::path &directory);

} // namespace holistic
