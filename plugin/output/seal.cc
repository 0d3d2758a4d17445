#include "output/seal.h"

#include "compatibility/format.h"
#include "grid/grid.h"
#include "output/file.h"
#include "output/hdf5_file.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <zlib.h>

namespace holistic {

namespace {

constexpr std::int64_t sealed_from = hdf5_user_block;

Seal::Stretch read_stretch(const File &file, Window bytes) {
  return {bytes.first, static_cast<std::int64_t>(bytes.size), file.crc(bytes.first, bytes.end())};
}

/// For stretches that follow one another.
std::string user_block(const std::vector<Seal::Stretch> &stretches) {
  uLong sum = 0;
  for (const Seal::Stretch &stretch : stretches)
    sum = crc32_combine(sum, stretch.crc, stretch.size);
  std::string text = fmt::format("holistic checkpoint\ncrc32 {:08x}\n", sum);
  text.resize(hdf5_user_block);
  return text;
}

} // namespace

void Seal::add(std::int64_t offset, std::string_view bytes) {
  stretches.push_back({offset, std::ssize(bytes), crc_of(bytes)});
}

void Seal::put_on(const std::filesystem::path &path, bool must_last) {
  File file(path, File::Mode::write);
  add(file.size(), "");
  std::ranges::sort(stretches, {}, &Stretch::offset);
  std::vector<Stretch> all;
  std::int64_t end = sealed_from;
  for (const Stretch &stretch : stretches) {
    if (stretch.offset > end)
      all.push_back(read_stretch(file, between(end, stretch.offset)));
    all.push_back(stretch);
    end = stretch.offset + stretch.size;
  }
  file.write(0, user_block(all));
  must_last ? file.sync() : file.close();
}

bool is_sealed(const std::filesystem::path &path, MPI_Comm communicator) {
  try {
    Seal::Stretch own{};
    std::string stored;
    on_all_ranks(communicator, [&] {
      const File file(path, File::Mode::read);
      stored = file.read(0, hdf5_user_block);
      const Window share =
          even_share(file.size() - sealed_from, rank_of(communicator), n_ranks_of(communicator));
      own = read_stretch(file, {sealed_from + share.first, share.size});
    });
    std::vector<Seal::Stretch> shares(static_cast<std::size_t>(n_ranks_of(communicator)));
    MPI_Allgather(&own, sizeof own, MPI_BYTE, shares.data(), sizeof own, MPI_BYTE, communicator);
    return max_over_ranks(stored == user_block(shares) ? 0 : 1, communicator) == 0;
  } catch (const RunError &) {
    return false;
  }
}

} // namespace holistic
