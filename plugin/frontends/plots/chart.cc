#include "frontends/plots/chart.h"

#include "compatibility/format.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace holistic {

namespace {

/// Okabe and Ito's colours and the viridis map, which colour-blind readers can tell apart.
constexpr std::array colours{"0072B2", "D55E00", "000000", "009E73", "E69F00", "CC79A7", "56B4E9"};
constexpr const char *viridis =
    "(0 '#440154', 1 '#472D7B', 2 '#3B528B', 3 '#2C728E', 4 '#21918C', 5 '#28AE80', "
    "6 '#5EC962', 7 '#ADDC30', 8 '#FDE725')";
constexpr std::array markers{7, 5, 9, 13, 11, 6, 4, 8, 12};

/// A gnuplot string without the characters that could end it or run a command.
std::string literal(std::string_view text) {
  std::string result = "'";
  for (const char c : text)
    if (c == '\'' || c == '`' || c == '"')
      result += "’";
    else
      result += c == '\\' ? '/' : static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  return result + "'";
}

std::string style_of(const Curve &curve, std::size_t index) {
  constexpr std::array styles{"lines lw 2", "lines lw 7", "lines lw 2 dt 2", "points ps 1.2",
                              "linespoints lw 2 ps 1.2"};
  const std::size_t colour = curve.colour.value_or(index);
  const bool has_markers = curve.style >= Curve::Style::points;
  return fmt::format("with {}{} lc rgb '#{}{}'", styles.at(static_cast<std::size_t>(curve.style)),
                     has_markers ? fmt::format(" pt {}", markers[colour % markers.size()]) : "",
                     curve.style == Curve::Style::band ? "B0" : "", colours[colour % colours.size()]);
}

/// Fits an axis to its data. Gnuplot cannot fit one to a single value, or a logarithmic one to none.
std::string axis_range(const Chart &chart, std::vector<double> Curve::*axis, bool is_log, double margin) {
  double least = std::numeric_limits<double>::infinity();
  double most = -least;
  for (const Curve &curve : chart.curves)
    for (const double value : curve.*axis)
      if (const double place = is_log ? std::log10(value) : value; std::isfinite(place)) {
        least = std::min(least, place);
        most = std::max(most, place);
      }
  if (least > most)
    least = most = 0;
  const double room =
      most - least > 1e-12 * std::abs(most) ? margin * (most - least) : 0.1 * std::max(1., std::abs(most));
  const auto end = [is_log](double place) { return is_log ? std::pow(10., place) : place; };
  return fmt::format("[{:.12e}:{:.12e}]", end(least - room), end(most + room));
}

/// A study has a few sizes, which may not span the decade that gnuplot would mark.
std::string x_ticks(const Chart &chart) {
  std::set<double> sizes;
  for (const Curve &curve : chart.curves)
    sizes.insert(curve.x.begin(), curve.x.end());
  if (!chart.log_x || sizes.empty() || sizes.size() > 10 ||
      !std::all_of(sizes.begin(), sizes.end(), [](double x) { return x == std::floor(x); }))
    return "autofreq";
  std::string list;
  for (const double size : sizes)
    list += fmt::format("{}{:e}", list.empty() ? "(" : ", ", size);
  return list + ")";
}

/// The maps of one picture share their colours.
std::string colour_range(const std::vector<Chart> &panels, const std::string &label) {
  Chart all;
  for (const Chart &chart : panels)
    if (chart.map && chart.map->label == label)
      all.curves.push_back({"", {}, chart.map->values});
  return axis_range(all, &Curve::y, false, 0);
}

std::string plot_curves(const Chart &chart) {
  std::string script = fmt::format("set grid lc rgb '#CCCCCC'\nset xrange {}\nset yrange {}\nplot ",
                                   axis_range(chart, &Curve::x, chart.log_x, chart.log_x ? 0.04 : 0),
                                   axis_range(chart, &Curve::y, chart.log_y, 0.05));
  std::string data;
  for (std::size_t index = 0; index < chart.curves.size(); ++index) {
    const Curve &curve = chart.curves[index];
    script +=
        fmt::format("$curve{} using 1:2 {} title {}, ", index, style_of(curve, index), literal(curve.label));
    data += fmt::format("$curve{} << END\n", index);
    for (std::size_t i = 0; i < curve.x.size(); ++i)
      data += std::isfinite(curve.y[i]) ? fmt::format("{:.12e} {:.12e}\n", curve.x[i], curve.y[i]) : "\n";
    data += "END\n";
  }
  return data + script + "NaN notitle\n";
}

std::size_t nearest(const std::vector<double> &places, double place) {
  const auto after = std::lower_bound(places.begin(), places.end() - 1, place);
  const bool is_before = after != places.begin() && place - after[-1] < *after - place;
  return static_cast<std::size_t>(after - places.begin()) - (is_before ? 1 : 0);
}

// An image needs equal spacings, which the last frame of a run may break. Each pixel takes the nearest value.
std::string plot_map(const ColourMap &map, const std::string &range) {
  const auto pixels = [&map](const std::vector<double> &places) {
    const std::size_t n = std::clamp<std::size_t>(4 * places.size(), 2, 600);
    const double rim = map.is_of_space && places.size() > 1 ? (places[1] - places[0]) / 2 : 0,
                 length = places.size() > 1 ? places.back() - places.front() + 2 * rim : 1;
    std::vector<double> centres;
    centres.reserve(n);
    for (std::size_t i = 0; i < n; ++i)
      centres.push_back(places.front() - rim +
                        length * (static_cast<double>(i) + 0.5) / static_cast<double>(n));
    return centres;
  };
  const std::vector<double> x = pixels(map.x);
  const std::vector<double> y = pixels(map.y);
  // The first row and column give the places. A formula for them would cost gnuplot seconds.
  std::string script = fmt::format("$map << END\n{}", x.size());
  for (const double column : x)
    script += fmt::format(" {:.15e}", column);
  for (const double row : y) {
    script += fmt::format("\n{:.15e}", row);
    const double *values = &map.values[nearest(map.y, row) * map.x.size()];
    for (const double column : x)
      if (const double value = values[nearest(map.x, column)]; std::isfinite(value))
        script += fmt::format(" {:.12e}", value);
      else
        script += " NaN";
  }
  // The frame stands off a map of space, or it would hide a thin layer along a wall.
  const auto span = [&](const std::vector<double> &places) {
    return axis_range({.curves = {{"", places, {}}}}, &Curve::x, false, map.is_of_space ? 0.015 : 0);
  };
  return script + fmt::format("\nEND\nset palette defined {}\nset cblabel {}\nset cbrange {}\nset xrange {}\n"
                              "set yrange {}\nplot $map nonuniform matrix with image notitle\n",
                              viridis, literal(map.is_of_space ? "" : map.label), range, span(x), span(y));
}

constexpr std::size_t map_panel_width = 580, map_panel_height = 440;

/// A round step that leaves room for so many labels.
double tick_step(const std::vector<double> &places, double n_labels) {
  const double least = places.size() > 1 ? (places.back() - places.front()) / std::max(n_labels, 1.5) : 1,
               decade = std::pow(10., std::floor(std::log10(least)));
  return decade * (least > 5 * decade ? 10 : least > 2 * decade ? 5 : 2);
}

/// Lays out a map and its colour bar in pixels, so that no label meets a neighbour's. The map keeps its
/// proportions, unless that would make it a sliver.
std::string shape_of(const ColourMap &map, std::size_t panel, std::size_t n_columns, std::size_t n_rows) {
  constexpr double side = 320, left_room = 110, bottom_room = 70, digit = 10;
  const double ratio = (map.y.back() - map.y.front()) / (map.x.back() - map.x.front()),
               shown = ratio > 0 ? std::clamp(ratio, 0.3, 2.5) : 1;
  const double width = side / std::max(shown, 1.), height = width * shown;
  const std::size_t column = panel % n_columns, rows_below = n_rows - 1 - panel / n_columns;
  const double left = static_cast<double>(column * map_panel_width) + left_room + (side - width) / 2,
               bottom =
                   static_cast<double>(rows_below * map_panel_height) + bottom_room + (side - height) / 2;
  const auto x = [&](double pixels) { return pixels / static_cast<double>(n_columns * map_panel_width); };
  const auto y = [&](double pixels) { return pixels / static_cast<double>(n_rows * map_panel_height); };
  const double step = tick_step(map.x, 5);
  const std::size_t n_digits =
      std::max(fmt::format("{:.7g}", std::ceil(map.x.front() / step) * step).size(),
               fmt::format("{:.7g}", std::floor(map.x.back() / step) * step + step).size());
  return fmt::format(
      "set lmargin at screen {:f}\nset rmargin at screen {:f}\nset bmargin at screen {:f}\nset tmargin at "
      "screen {:f}\n"
      "set colorbox user origin screen {:f}, {:f} size screen {:f}, {:f}\nset format '%.7g'\nset xtics "
      "{:e}\nset ytics {:e}\nset label 1 {} at screen {:f}, {:f} center rotate by 90\n",
      x(left), x(left + width), y(bottom), y(bottom + height), x(left + width + 12), y(bottom), x(14),
      y(std::max(height, 200.)),
      tick_step(map.x, width / (digit * static_cast<double>(std::max<std::size_t>(n_digits, 3)) + 20)),
      tick_step(map.y, height / 40), literal(map.label), x(left + width + 130),
      y(bottom + std::max(height, 200.) / 2));
}

/// Panels keep one right margin, so that their axes line up whatever their legends.
std::size_t legend_width(const std::vector<Chart> &panels) {
  std::size_t longest = 0;
  for (const Chart &chart : panels)
    for (const Curve &curve : chart.curves)
      longest = std::max(longest, curve.label.size());
  return longest == 0 ? 0 : 70 + 9 * std::min<std::size_t>(longest, 80);
}

} // namespace

std::string gnuplot_script(const std::vector<Chart> &panels) {
  constexpr std::size_t axes_width = 860;
  const std::size_t width = axes_width + legend_width(panels);
  const double right_edge = (axes_width - 20.) / static_cast<double>(width);
  const bool is_grid = !panels.empty() && panels.front().map && panels.front().map->is_of_space;
  const std::size_t n_columns = !is_grid             ? 1
                                : panels.size() == 4 ? 2
                                                     : std::min<std::size_t>(panels.size(), 3);
  const std::size_t n_rows = (panels.size() + n_columns - 1) / std::max<std::size_t>(n_columns, 1);
  std::string script = fmt::format("set encoding utf8\nset terminal pngcairo noenhanced size {},{} font "
                                   "'sans,12'\nset multiplot layout {},{}\n",
                                   is_grid ? map_panel_width * n_columns : width,
                                   is_grid       ? map_panel_height * n_rows
                                   : n_rows == 1 ? 560
                                                 : 340 * n_rows,
                                   n_rows, n_columns);
  for (const Chart &chart : panels) {
    script += fmt::format("set title {}\nset xlabel {}\nset ylabel {}\nset tics out nomirror\nunset "
                          "logscale\nunset grid\nset autoscale\nset lmargin 12\n",
                          literal(chart.title), literal(chart.x_label), literal(chart.y_label));
    script += fmt::format("{}set format y '{}'\n", chart.log_y ? "set logscale y\n" : "",
                          chart.log_y ? "%.0e" : "%g");
    script += fmt::format("{}set format x '%g'\nset xtics {}\n", chart.log_x ? "set logscale x\n" : "",
                          x_ticks(chart));
    if (is_grid)
      script +=
          shape_of(chart.map.value(), static_cast<std::size_t>(&chart - panels.data()), n_columns, n_rows);
    else if (chart.map)
      script += "set rmargin at screen 0.82\n";
    else
      script += fmt::format("set rmargin at screen {:.4f}\nset key at graph 1.01, 1 left top Left reverse "
                            "samplen 3 spacing 1.2\n",
                            right_edge);
    script += chart.map ? plot_map(*chart.map, colour_range(panels, chart.map->label)) : plot_curves(chart);
  }
  return script + "unset multiplot\n";
}

} // namespace holistic
