#include "compatibility/format.h"
#include "frontends/plots/figures.h"
#include "frontends/plots/series_rows.h"
#include "frontends/plots/slices.h"
#include "grid/places.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

namespace fs = std::filesystem;

/// The slices of a run's finest frames, or of another of its series.
struct RunSlices : Slices {
  RunSlices(const fs::path &directory, const RecordedMedium &medium, const std::vector<double> &place,
            const std::optional<fs::path> &file = {})
      : Slices(file.value_or(series_file(directory, "subgrid").value_or(solution_of(directory))), place),
        directory(directory) {
    for (auto &[name, own] : planes)
      for (Plane &plane : own) {
        // An ensemble's column is a statistic, and with several fields then a field's name.
        const std::string field = !file                       ? name
                                  : medium.fields.size() == 1 ? medium.fields.front()
                                                              : name.substr(name.find('_') + 1);
        medium.blank_holes(field, plane.normal, through, plane.map);
      }
  }

  fs::path directory;
};

Chart chart_of(const RunSlices &slices, const Slices::Plane &plane, const std::string &prefix = "") {
  const std::string where =
      slices.columns.dimension < 3
          ? ""
          : fmt::format(", {} = {:.4g}", axis_names[plane.normal], slices.through[plane.normal]);
  return {.title = prefix + describe_frame(slices.directory, plane.t) + where,
          .x_label = axis_names[plane.normal == 0 ? 1 : 0],
          .y_label = axis_names[plane.normal == 2 ? 1 : 2],
          .map = plane.map};
}

void add_maps(const RunSlices &slices, const std::string &name, Figures &figures) {
  for (const Slices::Plane &plane : slices.planes.at(name)) {
    if (plane.normal == 2)
      figures["maps_" + name].push_back(chart_of(slices, plane));
    if (slices.columns.dimension == 3 && plane.t == slices.times.back())
      figures["slices_" + name].push_back(chart_of(slices, plane));
  }
}

/// Its last map of each field, and its values at the probe.
void add_run(const fs::path &directory, const RunSlices &slices, const std::vector<std::string> &fields,
             bool compares, Figures &figures) {
  const std::string label = name_of_run(directory);
  for (std::size_t f = 0; f < fields.size(); ++f) {
    if (!slices.series.contains(fields[f]))
      throw InputError(fmt::format("--beside: {} has no field {}", directory.string(), fields[f]));
    figures["probes"][f].curves.push_back(
        {label, slices.times, slices.series.at(fields[f]),
         slices.times.size() <= 20 ? Curve::Style::line_and_points : Curve::Style::line});
    for (const Slices::Plane &plane : slices.planes.at(fields[f]))
      if (compares && plane.normal == 2 && plane.t == slices.times.back())
        figures["beside_" + fields[f]].push_back(chart_of(slices, plane, label + ", "));
  }
}

} // namespace

Figures box_figures(const fs::path &directory, const RecordedMedium &medium, const PlotOptions &options) {
  Figures figures;
  const RunSlices own(directory, medium, options.probes);
  const std::vector<std::string> &fields = own.columns.quantities;
  for (const std::string &field : fields) {
    add_maps(own, field, figures);
    figures["probes"].push_back({describe_place(own.through, own.columns.dimension), "t", field});
  }
  add_run(directory, own, fields, !options.beside.empty(), figures);
  for (const fs::path &other : options.beside)
    add_run(other,
            RunSlices(other, medium, {own.through.begin(), own.through.begin() + own.columns.dimension}),
            fields, true, figures);

  if (own.times.size() == 1)
    figures.erase("probes");
  if (const auto file = series_file(directory, "ensemble"))
    for (const RunSlices statistics(directory, medium, options.probes, file);
         const std::string &name : statistics.columns.quantities)
      if (!name.starts_with("mean_error") && !name.starts_with("variance_error"))
        add_maps(statistics, name, figures);
  return figures;
}

} // namespace holistic
