#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace holistic {

/// One of our tables, row by row, so that it may be larger than memory. Throws InputError.
class RowSource {
public:
  virtual ~RowSource() = default;
  /// Moves to the next row. What a run may still be writing is left out.
  virtual bool next() = 0;
  virtual const std::vector<std::string> &columns() const = 0;
  /// NaN if it has no value.
  virtual double number(const std::string &column) const = 0;
};

/// The CSV or HDF5 file of a run's series, such as "solution", if it has either.
std::optional<std::filesystem::path> series_file(const std::filesystem::path &directory,
                                                 const std::string &name);

/// Either has a row for each frame and point, with x running fastest.
std::unique_ptr<RowSource> rows_of(const std::filesystem::path &file);

} // namespace holistic
