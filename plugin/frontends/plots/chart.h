#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace holistic {

struct Curve {
  /// A band is wide and pale, so that a line on top of it still shows.
  enum class Style { line, band, dashed, points, line_and_points };

  /// Empty for a curve that the legend leaves out.
  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  Style style = Style::line;
  /// Curves with one number share a colour and a marker. By default each has its own.
  std::optional<std::size_t> colour{};
};

/// values[n x.size() + i] is the value at x[i] and y[n]. A NaN is left blank.
struct ColourMap {
  std::string label{};
  std::vector<double> x{}, y{}, values{};
  /// Whether both axes are lengths, so that it keeps its shape and stands beside others.
  bool is_of_space = false;
};

struct Chart {
  std::string title{};
  std::string x_label{};
  std::string y_label{};
  bool log_x = false;
  bool log_y = false;
  std::vector<Curve> curves{};
  std::optional<ColourMap> map{};
};

/// The gnuplot script that writes the charts, one above the other or side by side, to standard output as a
/// PNG.
std::string gnuplot_script(const std::vector<Chart> &panels);

/// Throws RunError if gnuplot fails, or says what to install if it is missing.
void draw(const std::vector<Chart> &panels, const std::filesystem::path &png);

} // namespace holistic
