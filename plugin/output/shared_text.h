#pragma once

#include "output/collect.h"
#include "output/file.h"

#include <optional>

namespace holistic {

/// A text file that rank 0 writes for all. Every method is collective, and throws on every rank.
class SharedText {
public:
  /// Adds the text for a point, with the columns' values there, to a string.
  using RowFormat = std::function<void(const GridPoint &, std::span<const double>, std::string &)>;

  /// Keeps the file's first `length` bytes, followed by `footer`, which always ends it.
  SharedText(const std::filesystem::path &path, MPI_Comm communicator, std::int64_t length = 0,
             std::string footer = "");

  /// Appends rank 0's text.
  void append(const std::string &text);
  /// Appends a row for each point of the grid. The columns hold the owned points' values.
  void append_rows(const Grid &grid, const Columns &columns, const RowFormat &format);
  void sync();
  /// For a file that is not synced while it is open. Nothing may follow.
  void close();

  /// Without the footer.
  std::int64_t length() const { return end; }

private:
  void write(std::string_view text);

  MPI_Comm communicator;
  std::optional<File> file;
  std::int64_t end;
  std::string footer;
};

/// Appends the fewest digits that give the number back, and then `separator`.
void append_number(std::string &text, double value, char separator);

} // namespace holistic
