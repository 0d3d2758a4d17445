#include "compatibility/format.h"
#include "frontends/plots/figures.h"
#include "frontends/plots/slices.h"
#include "grid/places.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

namespace fs = std::filesystem;

Chart chart_of(const Slices &slices, const Slices::Plane &plane, const std::string &prefix = "") {
  const std::string where =
      slices.columns.dimension < 3
          ? ""
          : fmt::format(", {} = {:.4g}", axis_names[plane.normal], slices.through[plane.normal]);
  return {.title = fmt::format("{}t = {:g}{}", prefix, plane.t, where),
          .x_label = axis_names[plane.normal == 0 ? 1 : 0],
          .y_label = axis_names[plane.normal == 2 ? 1 : 2],
          .map = plane.map};
}

void add_maps(const Slices &slices, const std::string &name, Figures &figures) {
  for (const Slices::Plane &plane : slices.planes.at(name)) {
    if (plane.normal == 2)
      figures["maps_" + name].push_back(chart_of(slices, plane));
    if (slices.columns.dimension == 3 && plane.t == slices.times.back())
      figures["slices_" + name].push_back(chart_of(slices, plane));
  }
}

Slices finest_of(const fs::path &directory, const std::vector<double> &place) {
  return {directory / (fs::exists(directory / "subgrid.csv") ? "subgrid.csv" : "solution.csv"), place};
}

/// Its last map of each field, and its values at the probe.
void add_run(const fs::path &directory, const Slices &slices, const std::vector<std::string> &fields,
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

Figures box_figures(const fs::path &directory, const PlotOptions &options) {
  Figures figures;
  const Slices own = finest_of(directory, options.probes);
  const std::vector<std::string> &fields = own.columns.quantities;
  for (const std::string &field : fields) {
    add_maps(own, field, figures);
    figures["probes"].push_back({describe_place(own.through, own.columns.dimension), "t", field});
  }
  add_run(directory, own, fields, !options.beside.empty(), figures);
  for (const fs::path &other : options.beside)
    add_run(other, finest_of(other, {own.through.begin(), own.through.begin() + own.columns.dimension}),
            fields, true, figures);

  if (fs::exists(directory / "ensemble.csv"))
    for (const Slices statistics(directory / "ensemble.csv", options.probes);
         const std::string &name : statistics.columns.quantities)
      if (!name.starts_with("mean_error") && !name.starts_with("variance_error"))
        add_maps(statistics, name, figures);
  return figures;
}

} // namespace holistic
