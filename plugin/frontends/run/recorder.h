#pragma once

#include "frontends/parameters/setup.h"
#include "frontends/run/measure_table.h"
#include "session/ensemble.h"

namespace holistic {

/// The series that a run on these points writes: the solution, and the subgrid field or an ensemble's
/// statistics.
std::vector<OutputSeries> series_of(const Setup &setup, const Grid &grid);

/// Writes a run's measures and its frames in every format, and shows them to its observers. Every method is
/// collective.
class Recorder {
public:
  Recorder(const Setup &setup, Ensemble &ensemble);

  /// The files that it will write, but for those of single frames.
  std::vector<std::string> file_names() const;
  /// Opens the files, and keeps the frames that the ensemble has passed.
  void open(OutputDirectory &directory);
  /// Records the output that the ensemble has reached, and passes it.
  void record();
  /// Puts the frames on the disk, as a checkpoint must before it counts on them.
  void secure();
  void archive(Archive &archive);
  const MeasureTable &measures() const { return table; }
  /// Lets the observers finish their files.
  void dismiss_observers() { observers.clear(); }

private:
  void write(std::size_t which, const Frame &frame, const Columns &columns);
  /// A column for each field in each array.
  Columns split(std::initializer_list<std::span<const double>> arrays) const;

  const Setup &setup;
  Ensemble &ensemble;
  std::vector<OutputSeries> series;
  /// For each series, each format.
  std::vector<std::unique_ptr<Writer>> writers;
  std::vector<double> marks;
  std::vector<Observer> observers;
  MeasureTable table;
};

} // namespace holistic
