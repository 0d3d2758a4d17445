#pragma once

#include "frontends/plots/chart.h"
#include "frontends/plots/medium_maps.h"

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

/// Each is empty unless the directory holds its files. They throw InputError for a damaged one.
Figures run_figures(const std::filesystem::path &directory, const RecordedMedium &medium,
                    const PlotOptions &options);
Figures measure_figures(const std::filesystem::path &directory, const PlotOptions &options);
Figures study_figures(const std::filesystem::path &directory);

/// The coefficients that vary.
Figures medium_figures(const RecordedMedium &medium, const PlotOptions &options);

/// What run_figures() gives for two or three axes.
Figures box_figures(const std::filesystem::path &directory, const RecordedMedium &medium,
                    const PlotOptions &options);

/// The file of its frames, which may be missing.
std::filesystem::path solution_of(const std::filesystem::path &directory);
/// Such as "t = 2", or for a run that has only that, "the steady state".
std::string describe_frame(const std::filesystem::path &directory, double t);
/// For legends.
std::string name_of_run(const std::filesystem::path &directory);

/// Draws the figures into the directory, and returns their paths.
std::vector<std::filesystem::path> draw_figures(const Figures &figures,
                                                const std::filesystem::path &directory);

} // namespace holistic
