#include "compatibility/format.h"
#include "frontends/plots/csv_reader.h"
#include "frontends/plots/figures.h"

#include <algorithm>
#include <utility>

namespace holistic {

namespace {

/// Adds a point to the curve with this label, which starts with its first point.
Curve &add_point(Chart &chart, const std::string &label, double x, double y) {
  auto curve = std::find_if(chart.curves.begin(), chart.curves.end(),
                            [&](const Curve &old) { return old.label == label; });
  if (curve == chart.curves.end())
    curve = chart.curves.insert(curve, {label, {}, {}, Curve::Style::line_and_points});
  curve->x.push_back(x);
  curve->y.push_back(y);
  return *curve;
}

Figures comparison_figures(CsvReader rows) {
  Chart by_points{"Error against the number of points", "points", "", true, true};
  Chart by_time{"Error against the time spent stepping", "seconds", "", true, true};
  while (rows.next()) {
    by_points.y_label = by_time.y_label = rows.text("norm") + " error";
    add_point(by_points, rows.text("scheme"), rows.number("elements"), rows.number("error"));
    add_point(by_time, rows.text("scheme"), rows.number("seconds"), rows.number("error"));
  }
  return {{"error_against_points", {by_points}}, {"error_against_time", {by_time}}};
}

Figures scaling_figures(CsvReader rows) {
  Chart chart{"Parallel efficiency", "ranks", "efficiency (%)", true};
  while (rows.next()) {
    const bool is_crowded = rows.text("oversubscribed") == "true";
    const std::string label =
        rows.text("study") + ", " + (is_crowded ? "more ranks than cores" : rows.text("source"));
    Curve &curve = add_point(chart, label, rows.number("ranks"), 100 * rows.number("efficiency"));
    curve.colour = (rows.text("study") == "strong" ? 0 : 1) + (is_crowded ? 3 : 0);
    if (rows.text("source") == "predicted")
      curve.style = Curve::Style::dashed;
  }
  return {{"scale", {chart}}};
}

Figures spectrum_figures(CsvReader rows) {
  Chart all{"The lowest eigenvalues of the coupled elements, over all wavenumbers", "coupling γ",
            "eigenvalue"};
  Chart slow{"", "wavenumber", "slow eigenvalue"};
  for (double coupling = -1; rows.next();) {
    const double mode = rows.number("mode");
    // The gap is what matters, and higher modes would squeeze it out of sight.
    if (mode <= 2)
      add_point(all, mode == 0 ? "slow" : "fast", rows.number("coupling"), rows.number("eigenvalue")).style =
          Curve::Style::points;
    if (std::exchange(coupling, rows.number("coupling")) != rows.number("coupling"))
      slow.curves.clear();
    slow.title = fmt::format("At coupling γ = {:g}", coupling);
    if (mode == 0) {
      add_point(slow, "elements", rows.number("wavenumber"), rows.number("eigenvalue"));
      add_point(slow, "closure", rows.number("wavenumber"), rows.number("closure")).style =
          Curve::Style::dashed;
    }
  }
  return {{"spectrum", {all, slow}}};
}

Figures emergence_figures(CsvReader rows) {
  Chart chart{"The elements' approach to the closure's manifold", "t", "distance", false, true};
  while (rows.next())
    add_point(chart, "", rows.number("t"), rows.number("distance"));
  return {{"emergence", {chart}}};
}

} // namespace

Figures study_figures(const std::filesystem::path &directory) {
  Figures figures;
  for (const auto &[name, read] : {std::pair("compare.csv", &comparison_figures),
                                   {"scale.csv", &scaling_figures},
                                   {"spectrum.csv", &spectrum_figures},
                                   {"emergence.csv", &emergence_figures}})
    if (std::filesystem::exists(directory / name))
      figures.merge(read(CsvReader(directory / name)));
  return figures;
}

} // namespace holistic
