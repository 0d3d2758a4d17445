#include "output/shared_text.h"

#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <fmt/compile.h>

#include <array>

namespace holistic {

SharedText::SharedText(const std::filesystem::path &path, MPI_Comm communicator, std::int64_t length,
                       std::string footer)
    : communicator(communicator), end(length), footer(std::move(footer)) {
  on_first_rank(communicator, [&] {
    file.emplace(path, File::Mode::write);
    if (file->size() < length)
      throw InputError(
          fmt::format("{} has lost part of what the run had written; put it back, or start again "
                      "with --overwrite",
                      path.string()));
    file->resize(length);
    file->write(length, this->footer);
  });
}

// A write that fails leaves the file as it was, so that it still ends in a whole row and its footer.
void SharedText::write(std::string_view text) {
  try {
    file->write(end, footer.empty() ? text : std::string_view(std::string(text) + footer));
  } catch (const RunError &) {
    file->resize(end + std::ssize(footer));
    file->write(end, footer);
    throw;
  }
  end += std::ssize(text);
}

void SharedText::append(const std::string &text) {
  on_first_rank(communicator, [&] { write(text); });
  MPI_Bcast(&end, 1, MPI_INT64_T, 0, communicator);
}

void SharedText::append_rows(const Grid &grid, const Columns &columns, const RowFormat &format) {
  const auto encode = [&](const Box &slab, const Columns &values) {
    std::string text;
    std::vector<double> row(values.size());
    std::size_t index = 0;
    for_each_point(slab, [&](const GridPoint &point) {
      for (std::size_t c = 0; c < row.size(); ++c)
        row[c] = values[c][index];
      ++index;
      format(point, row, text);
    });
    return text;
  };
  collect(grid, 1, columns, encode, [&](const Box &, std::string_view text) { write(text); });
  MPI_Bcast(&end, 1, MPI_INT64_T, 0, communicator);
}

void SharedText::sync() {
  on_first_rank(communicator, [&] { file->sync(); });
}

void SharedText::close() {
  on_first_rank(communicator, [&] { file->close(); });
}

void append_number(std::string &text, double value, char separator) {
  std::array<char, 32> digits;
  // Adding zero turns −0 into 0.
  char *last = fmt::format_to(digits.data(), FMT_COMPILE("{}"), value + 0.);
  *last++ = separator;
  text.append(digits.data(), last);
}

} // namespace holistic
