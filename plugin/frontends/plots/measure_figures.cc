#include "frontends/plots/csv_reader.h"
#include "frontends/plots/figures.h"
#include "session/ensemble.h"

#include <fmt/format.h>

namespace holistic {

namespace {

/// Once a curve is too long to draw, each four of its points give way to their least and their greatest.
void thin_out(Curve &curve) {
  std::size_t kept = 0;
  for (auto first = curve.y.begin(); first != curve.y.end(); first += 4) {
    const auto [least, greatest] = std::minmax_element(first, first + 4);
    for (const auto point : {std::min(least, greatest), std::max(least, greatest)}) {
      curve.x[kept] = curve.x[static_cast<std::size_t>(point - curve.y.begin())];
      curve.y[kept++] = *point;
    }
  }
  curve.x.resize(kept);
  curve.y.resize(kept);
}

/// One for each column after the time, in the file's order.
std::vector<Curve> curves_in(const std::filesystem::path &directory) {
  CsvReader reader(directory / "measures.csv");
  std::vector<Curve> curves;
  for (const std::string &name : std::span(reader.columns()).subspan(1))
    curves.push_back({name, {}, {}});
  while (reader.next())
    for (const double t = reader.number("t"); Curve & curve : curves) {
      curve.x.push_back(t);
      curve.y.push_back(reader.text(curve.label) == "nan" ? std::nan("") : reader.number(curve.label));
    }
  return curves;
}

Curve drawn(Curve curve, std::string label, std::size_t colour, Curve::Style style) {
  constexpr std::size_t most_points = 8000, most_markers = 20;
  while (curve.x.size() > most_points) {
    for (std::vector<double> *values : {&curve.x, &curve.y})
      values->resize((values->size() + 3) / 4 * 4, double{values->back()});
    thin_out(curve);
  }
  return {std::move(label), curve.x, curve.y,
          style == Curve::Style::line && curve.x.size() <= most_markers ? Curve::Style::line_and_points
                                                                        : style,
          colour};
}

} // namespace

Figures measure_figures(const std::filesystem::path &directory, const PlotOptions &options) {
  constexpr std::size_t panels_in_picture = 4;
  if (!std::filesystem::exists(directory / "measures.csv"))
    return {};
  const std::vector<Curve> own = curves_in(directory);
  std::vector<std::vector<Curve>> others;
  others.reserve(options.beside.size());
  for (const std::filesystem::path &other : options.beside)
    others.push_back(std::filesystem::exists(other / "measures.csv") ? curves_in(other)
                                                                     : std::vector<Curve>{});
  const bool is_ensemble =
      !own.empty() && own.back().label == own[std::max<std::size_t>(own.size() / 4, 1) - 1].label + '_' +
                                              Ensemble::statistics.back();
  const std::size_t count = is_ensemble ? own.size() / Ensemble::statistics.size() : own.size();

  Figures figures;
  for (std::size_t k = 0; k < count && own[k].x.size() > 1; ++k) {
    Chart chart{is_ensemble ? "The ensemble's mean, give or take a standard error" : "", "t", own[k].label};
    chart.curves.push_back(
        drawn(own[k], others.empty() ? "" : name_of_run(directory), 0, Curve::Style::line));
    for (const double sign : is_ensemble ? std::vector{-1., 1.} : std::vector<double>{}) {
      Curve bound = own[k];
      std::ranges::transform(bound.y, own[2 * count + k].y, bound.y.begin(),
                             [sign](double mean, double error) { return mean + sign * error; });
      chart.curves.push_back(drawn(std::move(bound), "", 0, Curve::Style::dashed));
    }
    for (std::size_t i = 0; i < others.size(); ++i)
      if (const auto same = std::ranges::find(others[i], own[k].label, &Curve::label);
          same != others[i].end())
        chart.curves.push_back(drawn(*same, name_of_run(options.beside[i]), i + 1, Curve::Style::line));
    figures[k < panels_in_picture ? "measures" : fmt::format("measures_{}", k / panels_in_picture + 1)]
        .push_back(std::move(chart));
  }
  return figures;
}

} // namespace holistic
