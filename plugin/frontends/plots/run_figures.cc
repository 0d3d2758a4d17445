#include "compatibility/format.h"
#include "frontends/plots/figures.h"
#include "frontends/plots/history.h"
#include "frontends/plots/series_rows.h"
#include "frontends/plots/slices.h"
#include "output/summary.h"
#include "support/activity.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace holistic {

namespace {

namespace fs = std::filesystem;
using Style = Curve::Style;

/// More markers than this would hide the curve.
constexpr std::size_t max_markers = 70;

struct Run {
  fs::path directory;
  std::string name, column;
  History field;
  History amplitude;
  std::optional<History> subgrid;

  /// `suffix` tells the field among several.
  Run(const fs::path &directory, const RecordedMedium &medium, const std::string &column,
      const std::string &suffix, const std::vector<double> &probes)
      : directory(directory), name(name_of_run(directory)), column(column),
        field(read_history(solution_of(directory), column, probes)),
        amplitude(read_history(solution_of(directory), "amplitude" + suffix, probes)),
        subgrid(subgrid_history(directory, column, amplitude)) {
    for (History *history : {&field, &amplitude, subgrid ? &*subgrid : &field})
      medium.blank_holes(column, history->x, history->rows);
  }

  const History &finest() const { return subgrid ? *subgrid : field; }
};

Chart space_time_map(const History &history, const std::string &title, const std::string &label) {
  ColourMap map{label, history.x, history.t, {}};
  for (const auto &row : history.rows)
    map.values.insert(map.values.end(), row.begin(), row.end());
  return {.title = title, .x_label = "x", .y_label = "t", .map = std::move(map)};
}

std::set<std::size_t> profile_frames(const History &history) {
  std::set<std::size_t> frames;
  for (const double fraction : {0., 0.25, 0.5, 1.})
    frames.insert(history.frame_near(std::lerp(history.t.front(), history.t.back(), fraction)));
  return frames;
}

void add_profile(Chart &chart, const Run &run, double t, const std::string &label, std::size_t colour,
                 bool is_beside = false) {
  const History &fine = run.finest();
  const bool has_markers = run.field.x.size() <= max_markers;
  chart.curves.push_back({label, fine.x, fine.rows[fine.frame_near(t)],
                          is_beside && !has_markers ? Style::band : Style::line, colour});
  if (has_markers)
    chart.curves.push_back({"", run.field.x, run.field.rows[run.field.frame_near(t)], Style::points, colour});
}

Chart profiles(const std::vector<Run> &runs) {
  const Run &own = runs.front();
  Chart chart{own.name, "x", own.column};
  if (runs.size() == 1) {
    if (own.subgrid && own.field.x.size() <= max_markers)
      chart.title += ": values on the grid, and the field between them";
    for (std::size_t colour = 0; const std::size_t frame : profile_frames(own.field))
      add_profile(chart, own, own.field.t[frame], describe_frame(own.directory, own.field.t[frame]),
                  colour++);
    return chart;
  }
  const double t = own.field.t.back();
  chart.title = describe_frame(own.directory, t);
  for (std::size_t i = runs.size(); i-- > 0;) {
    const double other = runs[i].field.t[runs[i].field.frame_near(t)];
    add_profile(chart, runs[i], t,
                other == t ? runs[i].name : fmt::format("{}, t = {:g}", runs[i].name, other), i, i > 0);
  }
  return chart;
}

Chart time_series(const std::vector<Run> &runs, double probe) {
  const Run &own = runs.front();
  const std::size_t place = own.field.place_near(probe);
  const double x = own.field.x[place];
  const double tolerance = 1e-6 * (own.field.x.back() - own.field.x.front());
  Chart chart{fmt::format("x = {:.5g}", x), "t", own.column};
  for (std::size_t i = runs.size(); i-- > 0;) {
    const bool is_on_grid = std::abs(runs[i].field.x[runs[i].field.place_near(x)] - x) <= tolerance;
    const History &history = is_on_grid ? runs[i].field : runs[i].finest();
    const std::size_t nearest = history.place_near(x);
    const std::string where =
        std::abs(history.x[nearest] - x) <= tolerance ? "" : fmt::format(", x = {:.5g}", history.x[nearest]);
    chart.curves.push_back({runs[i].name + where, history.t, history.at_place(nearest),
                            history.t.size() <= 20 ? Style::line_and_points : Style::line, i});
  }
  if (const std::vector<double> amplitude = own.amplitude.at_place(place);
      amplitude != own.field.at_place(place))
    chart.curves.push_back({"its amplitude U", own.field.t, amplitude, Style::dashed, 0});
  return chart;
}

std::vector<double> checked_probes(const std::vector<double> &x, const std::vector<double> &wanted) {
  if (wanted.empty())
    return {x[x.size() / 4], x[x.size() / 2], x[3 * x.size() / 4]};
  const double spacing = x.size() > 1 ? 1.01 * (x[1] - x[0]) : std::numeric_limits<double>::infinity();
  for (const double probe : wanted)
    if (probe < x.front() - spacing || probe > x.back() + spacing)
      throw InputError(fmt::format("--probes: {:g} is outside the run's points, from {:g} to {:g}", probe,
                                   x.front(), x.back()));
  return wanted;
}

void add_ensemble(const fs::path &file, const std::string &field, const std::string &suffix,
                  Figures &figures) {
  for (const std::string column : {"mean", "variance"}) {
    const History history = read_history(file, column + suffix);
    const History error = read_history(file, fmt::format("{}_error{}", column, suffix));
    Chart chart{fmt::format("The ensemble's {}, give or take a standard error", column), "x",
                fmt::format("{} of {}", column, field)};
    for (std::size_t colour = 0; const std::size_t frame : profile_frames(history)) {
      chart.curves.push_back(
          {fmt::format("t = {:g}", history.t[frame]), history.x, history.rows[frame], Style::line, colour});
      for (const double sign : {-1, 1}) {
        std::vector<double> bound = history.rows[frame];
        for (std::size_t i = 0; i < bound.size(); ++i)
          bound[i] += sign * error.rows[frame][i];
        chart.curves.push_back({"", history.x, bound, Style::dashed, colour});
      }
      ++colour;
    }
    figures["ensemble_profiles"].push_back(std::move(chart));
    figures["ensemble_space_time"].push_back(
        space_time_map(history, "The ensemble's " + column, fmt::format("{} of {}", column, field)));
  }
}

} // namespace

std::string name_of_run(const fs::path &directory) {
  return fs::weakly_canonical(directory / "solution.csv").parent_path().filename().string();
}

fs::path solution_of(const fs::path &directory) {
  return series_file(directory, "solution").value_or(directory / "solution.csv");
}

std::string describe_frame(const fs::path &directory, double t) {
  return read_summary(directory / "summary.json", "method") == "steady" ? "the steady state"
                                                                        : fmt::format("t = {:g}", t);
}

Figures run_figures(const fs::path &directory, const RecordedMedium &medium, const PlotOptions &options) {
  const Activity activity("Reading the frames");
  if (!series_file(directory, "solution"))
    return {};
  const SeriesColumns columns(solution_of(directory));
  if (columns.dimension > 1)
    return box_figures(directory, medium, options);

  Figures figures;
  // A file without any field is refused for lacking u.
  for (const std::string &field :
       columns.quantities.empty() ? std::vector<std::string>{"u"} : columns.quantities) {
    const std::string suffix = columns.quantities.size() > 1 ? "_" + field : "";
    if (const auto file = series_file(directory, "ensemble"))
      add_ensemble(*file, field, suffix, figures);
    std::vector<Run> runs{{directory, medium, field, suffix, options.probes}};
    const std::vector<double> probes = checked_probes(runs.front().field.x, options.probes);
    for (const fs::path &other : options.beside)
      runs.emplace_back(other, medium, field, suffix, probes);
    figures["profiles"].push_back(profiles(runs));
    if (runs.front().field.t.size() == 1)
      continue;
    for (const Run &run : runs)
      figures["space_time"].push_back(space_time_map(run.finest(), run.name, field));

    for (const double probe : probes)
      figures["probes" + suffix].push_back(time_series(runs, probe));
  }
  return figures;
}

std::vector<fs::path> draw_figures(const Figures &figures, const fs::path &directory) {
  std::vector<fs::path> pictures;
  Activity activity("Drawing", "pictures", std::ssize(figures));
  for (const auto &[name, panels] : figures) {
    draw(panels, pictures.emplace_back(directory / (name + ".png")));
    activity.finish_part();
  }
  return pictures;
}

} // namespace holistic
