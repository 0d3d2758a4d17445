#pragma once

#include "formulas/expression.h"
#include "frontends/plots/chart.h"

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace holistic {

/// The columns of a series: t, its axes, and then its quantities.
struct SeriesColumns {
  explicit SeriesColumns(const std::filesystem::path &file);

  std::size_t dimension = 0;
  /// But for the amplitudes.
  std::vector<std::string> quantities;
};

/// A series on a rectangle or a box, thinned to what a picture can show.
struct Slices {
  /// Reads the planes through the grid point nearest to `place`, which is the middle along axes that it
  /// leaves out. Throws InputError for a damaged file, or a place outside.
  Slices(const std::filesystem::path &file, const std::vector<double> &place);

  struct Plane {
    double t;
    /// The axis across it. A rectangle has only z.
    std::size_t normal;
    ColourMap map;
  };

  SeriesColumns columns;
  Position through{};
  std::vector<double> times;
  /// For each quantity: its values at that point, and its planes. Those across z are at up to four times from
  /// the first to the last, and the others at the last.
  std::map<std::string, std::vector<double>> series;
  std::map<std::string, std::vector<Plane>> planes;
};

} // namespace holistic
