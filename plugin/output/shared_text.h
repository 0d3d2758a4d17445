#pragma once

#include "output/file.h"

#include <mpi.h>

#include <functional>
#include <optional>

namespace holistic {

/// A text file to which the ranks append in their order. Every method is collective, and throws on all.
class SharedText {
public:
  /// Keeps the file's first `length` bytes, followed by `footer`, which always ends it.
  SharedText(const std::filesystem::path &path, MPI_Comm communicator, std::int64_t length = 0,
             std::string footer = "");

  /// Appends rank 0's text.
  void append(const std::string &text);
  /// Appends each rank's rows, which `format` adds to a string. It holds only a few at a time.
  void append_rows(std::size_t n_rows, const std::function<void(std::size_t, std::string &)> &format);
  void sync();

  /// Without the footer.
  std::int64_t length() const { return end; }

private:
  MPI_Comm communicator;
  std::optional<File> file;
  std::int64_t end;
  std::string footer;
};

/// Appends the fewest digits that give the number back, and then `separator`.
void append_number(std::string &text, double value, char separator);

} // namespace holistic
