#include "frontends/run/recorder.h"

#include "fine/lattice/lattice.h"
#include "frontends/parameters/plugins.h"
#include "schemes/line/line_problem.h"
#include "session/frames.h"

namespace holistic {

std::vector<OutputSeries> series_of(const Setup &setup, const Grid &grid) {
  // With one field the other columns go without its name.
  const auto of_field = [&](const std::string &column, const std::string &field) {
    return setup.fields().size() == 1 ? column : column + '_' + field;
  };
  std::vector<OutputSeries> series{{"solution", setup.fields(), grid}};
  std::vector<std::string> statistics;
  for (const std::string &field : setup.fields()) {
    series.front().columns.push_back(of_field("amplitude", field));
    for (const std::string &statistic : Ensemble::statistics)
      statistics.push_back(of_field(statistic, field));
  }
  if (setup.n_members)
    series.push_back({"ensemble", statistics, grid});
  else if (setup.output.subgrid_points > 0)
    series.push_back({"subgrid", setup.fields(), grid.subdivided(setup.output.subgrid_points)});
  if (setup.output.has_fluxes) {
    const auto n_parts = static_cast<std::size_t>(std::max(setup.output.subgrid_points, 1));
    OutputSeries fluxes{
        "flux",
        {},
        Grid(refined(grid.axes, {n_parts, n_parts, n_parts}), Form::finite_volume, grid.communicator)};
    for (const std::string &field : setup.fields()) {
      fluxes.vectors.push_back(of_field("flux", field));
      for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
        fluxes.columns.push_back(fmt::format("{}_{}", fluxes.vectors.back(), axis_names[axis]));
    }
    series.push_back(std::move(fluxes));
  }
  return series;
}

Recorder::Recorder(const Setup &setup, Ensemble &ensemble)
    : setup(setup), ensemble(ensemble), series(series_of(setup, ensemble.grid())),
      marks(series.size() * setup.output.formats.size()), table(setup) {}

std::vector<std::string> Recorder::file_names() const {
  std::vector<std::string> names;
  for (const OutputSeries &one : series)
    for (const std::string &format : setup.output.formats)
      for (const std::string &extension : formats().at(format).extensions)
        names.push_back(one.name + extension);
  if (!setup.outline.measures.empty())
    names.emplace_back(MeasureTable::file_name);
  return names;
}

void Recorder::open(OutputDirectory &directory) {
  const std::int64_t n_written = ensemble.front().n_frames();
  const std::int64_t n_frames = n_written + ensemble.front().clock().n_outputs_left();
  for (const OutputSeries &one : series)
    for (const std::string &format : setup.output.formats)
      writers.push_back(formats().at(format).open(
          one, directory, {n_written, n_frames, static_cast<std::int64_t>(marks[writers.size()])}));
  table.open(directory);
  for (const ObserverRecipe &make : setup.observers)
    observers.push_back(make({domain_of(setup.outline), directory.communicator(), directory.path(), n_written,
                              as_box_axes(setup.axes()), setup.fields()}));
}

void Recorder::write(std::size_t which, const Frame &frame, const Columns &columns) {
  const std::size_t n_formats = setup.output.formats.size();
  for (std::size_t format = 0; format < n_formats; ++format)
    writers[which * n_formats + format]->write(frame.index, frame.time, columns);
}

Columns Recorder::split(std::initializer_list<std::span<const double>> arrays) const {
  Columns columns;
  for (const std::span<const double> fields : arrays)
    for (std::size_t field = 0, size = fields.size() / setup.fields().size(); field < setup.fields().size();
         ++field)
      columns.push_back(fields.subspan(field * size, size));
  return columns;
}

void Recorder::record() {
  Simulation &first = ensemble.front();
  if (first.clock().is_sample() && !setup.outline.measures.empty())
    table.add_row(first.output_time(), ensemble.measures());
  if (!first.clock().is_frame() || (writers.empty() && observers.empty()))
    return ensemble.pass_output({});
  ensemble.pass_output([&](const Frame &frame, const Columns &statistics) {
    write(0, frame, split({frame.fields, frame.amplitudes}));
    if (setup.n_members)
      write(1, frame, statistics);
    else if (setup.output.subgrid_points > 0 && !writers.empty())
      write(1, frame, split({ensemble.front().subgrid_frame(setup.output.subgrid_points)}));
    if (setup.output.has_fluxes && !writers.empty()) {
      const Grid &cells = series.back().points;
      const std::vector<double> fluxes =
          first.trajectory().discretisation.fluxes(first.clock().time(), first.state(), cells);
      Columns components;
      while (components.size() < series.back().columns.size())
        components.push_back(
            std::span(fluxes).subspan(components.size() * cells.owned.size(), cells.owned.size()));
      write(series.size() - 1, frame, components);
    }
    show_in_full(frame, series.front().points, observers);
  });
}

void Recorder::archive(Archive &archive) {
  archive.shared("output_marks", marks);
  table.archive(archive);
}

void Recorder::secure() {
  table.secure();
  for (std::size_t i = 0; i < writers.size(); ++i)
    marks[i] = static_cast<double>(writers[i]->secure());
}

} // namespace holistic
