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
  on_all_ranks(communicator, [&] {
    if (!file)
      file.emplace(path, File::Mode::write);
  });
}

void SharedText::append(const std::string &text) {
  on_first_rank(communicator, [&] { file->write(end, text + footer); });
  end += std::ssize(text);
  MPI_Bcast(&end, 1, MPI_INT64_T, 0, communicator);
}

void SharedText::append_rows(std::size_t n_rows,
                             const std::function<void(std::size_t, std::string &)> &format) {
  constexpr std::size_t chunk_bytes = 1 << 20;
  const auto next_chunk = [&](std::size_t &row) {
    std::string text;
    while (row < n_rows && text.size() < chunk_bytes)
      format(row++, text);
    return text;
  };
  std::size_t row = 0;
  std::string chunk = next_chunk(row);

  // A rank starts where those before it end, so all but the last format their later rows twice.
  const int rank = rank_of(communicator);
  std::int64_t size = std::ssize(chunk);
  if (rank + 1 < n_ranks_of(communicator))
    for (std::size_t counted = row; counted < n_rows;)
      size += std::ssize(next_chunk(counted));
  std::int64_t offset = 0;
  MPI_Exscan(&size, &offset, 1, MPI_INT64_T, MPI_SUM, communicator);
  offset = end + (rank == 0 ? 0 : offset);

  on_all_ranks(communicator, [&] {
    for (; !chunk.empty(); chunk = next_chunk(row)) {
      file->write(offset, chunk);
      offset += std::ssize(chunk);
    }
  });
  MPI_Allreduce(&offset, &end, 1, MPI_INT64_T, MPI_MAX, communicator);
}

void SharedText::sync() {
  on_all_ranks(communicator, [&] { file->sync(); });
}

void append_number(std::string &text, double value, char separator) {
  std::array<char, 32> digits;
  // Adding zero turns −0 into 0.
  char *last = fmt::format_to(digits.data(), FMT_COMPILE("{}"), value + 0.);
  *last++ = separator;
  text.append(digits.data(), last);
}

} // namespace holistic
