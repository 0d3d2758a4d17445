#pragma once

#include "output/collect.h"
#include "output/directory.h"

#include <map>
#include <memory>

namespace holistic {

/// Some quantities on a grid's points, frame after frame.
struct OutputSeries {
  /// The stem of its files.
  std::string name;
  std::vector<std::string> columns;
  Grid points;
  /// The names of the vectors, if the columns are their components along each axis in turn.
  std::vector<std::string> vectors{};
};

/// How far a series has come.
struct WriterStart {
  /// The frames to keep, and the number that there will be in the end.
  std::int64_t n_written = 0;
  std::int64_t n_frames = 0;
  /// What Writer::secure() returned after those frames.
  std::int64_t mark = 0;
};

/// Writes a series in one format. Every method is collective, and throws on every rank.
class Writer {
public:
  virtual ~Writer() = default;

  /// Each column holds the values on the owned points.
  virtual void write(std::int64_t frame, double time, const Columns &columns) = 0;
  /// Puts the frames so far on the disk, and returns a mark from which a restart continues.
  virtual std::int64_t secure() = 0;
};

/// A choice for `output.formats`.
struct Format {
  std::string name;
  /// The endings of its files.
  std::vector<std::string> extensions;
  /// About the size of a row, and of each column in it.
  double bytes_per_row;
  double bytes_per_value;
  std::unique_ptr<Writer> (*open)(const OutputSeries &, OutputDirectory &, WriterStart);
  bool has_file_per_frame = false;
};

/// By name.
inline std::map<std::string, Format> &formats() {
  static std::map<std::string, Format> all;
  return all;
}

/// As a constant at namespace scope, adds a format.
struct FormatRegistration {
  explicit FormatRegistration(const Format &format) { formats().emplace(format.name, format); }
};

template <typename Concrete>
std::unique_ptr<Writer> open_writer(const OutputSeries &series, OutputDirectory &directory,
                                    WriterStart start) {
  return std::make_unique<Concrete>(series, directory, start);
}

} // namespace holistic
