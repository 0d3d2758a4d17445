#include "simulation/recorder.h"

namespace holistic {

std::vector<OutputSeries> series_of(const Setup &setup, const Grid &grid) {
  std::vector<OutputSeries> series{{"solution", {"u", "amplitude"}, grid}};
  if (setup.n_members)
    series.push_back({"ensemble", Ensemble::statistics, grid});
  else if (setup.output.subgrid_points > 0)
    series.push_back({"subgrid", {"u"}, grid.subdivided(setup.output.subgrid_points)});
  return series;
}

Recorder::Recorder(const Setup &setup, Ensemble &ensemble)
    : setup(setup), ensemble(ensemble), series(series_of(setup, ensemble.layout().grid())),
      marks(series.size() * setup.output.formats.size()) {}

std::vector<std::string> Recorder::file_names() const {
  std::vector<std::string> names;
  for (const OutputSeries &one : series)
    for (const std::string &format : setup.output.formats)
      for (const std::string &extension : formats().at(format).extensions)
        names.push_back(one.name + extension);
  return names;
}

void Recorder::open(OutputDirectory &directory) {
  const std::int64_t n_written = ensemble.front().n_frames();
  const std::int64_t n_frames = n_written + ensemble.front().clock().n_outputs_left();
  for (const OutputSeries &one : series)
    for (const std::string &format : setup.output.formats)
      writers.push_back(formats().at(format).open(
          one, directory, {n_written, n_frames, static_cast<std::int64_t>(marks[writers.size()])}));
  for (const ObserverRecipe &make : setup.observers)
    observers.push_back(make({setup.domain, directory.communicator(), directory.path(), n_written}));
}

void Recorder::write(std::size_t which, const Frame &frame, const Columns &columns) {
  const std::size_t n_formats = setup.output.formats.size();
  for (std::size_t format = 0; format < n_formats; ++format)
    writers[which * n_formats + format]->write(frame.index, frame.time, columns);
}

std::vector<double> Recorder::sample_subgrid_field() {
  const auto n = static_cast<std::size_t>(setup.output.subgrid_points);
  std::vector<double> fractions(n + 1);
  for (std::size_t q = 0; q <= n; ++q)
    fractions[q] = static_cast<double>(q) / static_cast<double>(n);
  std::vector<double> values = ensemble.front().subgrid_field(fractions);
  // An element's right end is the next one's left, and is kept only in the last cell of a bounded domain.
  const std::size_t n_rows = series.back().points.owned.size();
  for (std::size_t row = 0; row < n_rows; ++row)
    values[row] = values[std::min(row + row / n, values.size() - 1)];
  values.resize(n_rows);
  return values;
}

void Recorder::record() {
  if (writers.empty() && observers.empty())
    return ensemble.pass_output({});
  ensemble.pass_output([&](const Frame &frame, const Columns &statistics) {
    write(0, frame, {frame.u, frame.amplitude});
    if (setup.n_members)
      write(1, frame, statistics);
    else if (series.size() > 1 && !writers.empty())
      write(1, frame, {sample_subgrid_field()});
    for (const Observer &observe : observers)
      observe(frame);
  });
}

void Recorder::secure() {
  for (std::size_t i = 0; i < writers.size(); ++i)
    marks[i] = static_cast<double>(writers[i]->secure());
}

} // namespace holistic
