#pragma once

#include "grid/layout.h"
#include "output/directory.h"

#include <functional>
#include <memory>

namespace holistic {

/// Some quantities on fixed points, frame after frame.
struct OutputSeries {
  /// The stem of its files.
  std::string name;
  std::vector<std::string> columns;
  std::int64_t n_rows = 0;
  /// This rank's.
  Window rows;
  std::function<double(std::int64_t)> position;
};

/// How far a series has come.
struct WriterStart {
  /// The frames to keep, and the number that there will be in the end.
  std::int64_t n_written = 0;
  std::int64_t n_frames = 0;
  /// What Writer::secure() returned after those frames.
  std::int64_t mark = 0;
};

using Columns = std::vector<std::span<const double>>;

/// Writes a series in one format. Every method is collective, and throws on every rank.
class Writer {
public:
  virtual ~Writer() = default;

  virtual void write(std::int64_t frame, double time, const Columns &columns) = 0;
  /// Puts the frames so far on the disk, and returns a mark from which a restart continues.
  virtual std::int64_t secure() = 0;
};

struct Format {
  /// The endings of its files.
  std::vector<std::string> extensions;
  /// About the size of a row, and of each column in it.
  double bytes_per_row;
  double bytes_per_value;
  std::unique_ptr<Writer> (*open)(const OutputSeries &, OutputDirectory &, WriterStart);
};

Format csv_format();
Format vtu_format();
Format hdf5_format();

inline Format format_named(const std::string &name) {
  return name == "csv" ? csv_format() : name == "vtu" ? vtu_format() : hdf5_format();
}

template <typename Concrete>
std::unique_ptr<Writer> open_writer(const OutputSeries &series, OutputDirectory &directory,
                                    WriterStart start) {
  return std::make_unique<Concrete>(series, directory, start);
}

} // namespace holistic
