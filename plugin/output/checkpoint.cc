#include "output/checkpoint.h"

#include "parallel/logging.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>

namespace holistic {

namespace {

namespace fs = std::filesystem;

constexpr int format_version = 1;

/// The CRC-32 of all that follows the user block. Each rank reads a share.
unsigned long checksum(const fs::path &path, MPI_Comm communicator) {
  constexpr std::int64_t start = hdf5_user_block;
  const int n_ranks = n_ranks_of(communicator);
  std::array<std::int64_t, 2> own{};
  on_all_ranks(communicator, [&] {
    const File file(path, File::Mode::read);
    const std::int64_t share = (file.size() - start) / n_ranks + 1;
    const std::int64_t first = start + share * rank_of(communicator);
    const std::int64_t end = std::min(first + share, file.size());
    for (std::int64_t at = first; at < end; at = first + own[1]) {
      const std::string bytes =
          file.read(at, static_cast<std::size_t>(std::min<std::int64_t>(end - at, 1 << 20)));
      own[0] =
          std::int64_t(crc32_z(uLong(own[0]), reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
      own[1] += std::ssize(bytes);
    }
  });
  std::vector<std::array<std::int64_t, 2>> shares(static_cast<std::size_t>(n_ranks));
  MPI_Allgather(own.data(), 2, MPI_INT64_T, shares.data(), 2, MPI_INT64_T, communicator);
  uLong sum = 0;
  for (const auto &[crc, size] : shares)
    sum = crc32_combine(sum, uLong(crc), size);
  return sum;
}

/// The user block. It can be checked before HDF5 is shown a damaged file.
std::string seal(const fs::path &path, MPI_Comm communicator) {
  std::string text = fmt::format("holistic checkpoint\ncrc32 {:08x}\n", checksum(path, communicator));
  text.resize(hdf5_user_block);
  return text;
}

bool is_sound(const fs::path &path, MPI_Comm communicator) {
  try {
    const std::string expected = seal(path, communicator);
    on_first_rank(communicator, [&] {
      if (File(path, File::Mode::read).read(0, hdf5_user_block) != expected)
        throw RunError("wrong checksum");
    });
    return true;
  } catch (const RunError &) {
    return false;
  }
}

bool exists_on_first_rank(const fs::path &path, MPI_Comm communicator) {
  std::error_code unreadable;
  return max_over_ranks(rank_of(communicator) == 0 && fs::exists(path, unreadable) ? 1 : 0, communicator) > 0;
}

/// An array that a part lists. A shared one has no window.
struct Item {
  std::string name;
  std::int64_t size;
  std::optional<Window> window;
  std::size_t per_point;
  std::span<double> values;
};

/// Hands each array of a part to a function. An error from that is kept for later, as the part may
/// communicate between its arrays.
class Visitor final : public Archive {
public:
  Visitor(const CheckpointPart &part, std::function<void(const Item &)> visit, std::exception_ptr &error)
      : part(part), visit(std::move(visit)), error(error) {}

  void shared(const std::string &name, std::span<double> values) override {
    handle({part.group + '/' + name, std::ssize(values), std::nullopt, 1, values});
  }

  void distributed(const std::string &name, Window window, std::size_t per_point,
                   std::span<double> values) override {
    handle({part.group + '/' + name, part.layout->n_points() * std::int64_t(per_point), window, per_point,
            values});
  }

private:
  void handle(const Item &item) {
    try {
      if (!error)
        visit(item);
    } catch (const std::exception &) {
      error = std::current_exception();
    }
  }

  const CheckpointPart &part;
  std::function<void(const Item &)> visit;
  std::exception_ptr &error;
};

void for_each_item(const std::vector<CheckpointPart> &parts, MPI_Comm communicator,
                   const std::function<void(const CheckpointPart &, const Item &)> &visit) {
  std::exception_ptr error;
  for (const CheckpointPart &part : parts) {
    Visitor visitor(
        part, [&](const Item &item) { visit(part, item); }, error);
    part.archive(visitor);
  }
  on_all_ranks(communicator, [&] {
    if (error)
      std::rethrow_exception(error);
  });
}

/// The values of `count` points from the global index `first` on.
std::span<double> points_of(const Item &item, std::int64_t first, std::int64_t count) {
  return item.values.subspan(std::size_t(first - item.window->first) * item.per_point,
                             std::size_t(count) * item.per_point);
}

void write_item(File &file, const Extent &extent, const CheckpointPart &part, const Item &item) {
  const Window owned = part.layout->owned;
  const std::int64_t row = part.member * item.size;
  if (item.window && owned.size > 0)
    file.write(extent.offset_of(row + owned.first * std::int64_t(item.per_point)),
               points_of(item, owned.first, std::int64_t(owned.size)));
  else if (!item.window && rank_of(part.layout->communicator) == 0)
    file.write(extent.offset_of(row), item.values);
}

void read_item(const File &file, const Extent &extent, const CheckpointPart &part, const Item &item) {
  const std::int64_t row = part.member * item.size;
  if (!item.window)
    return file.read(extent.offset_of(row), item.values);
  const std::int64_t n_points = part.layout->n_points();
  for (std::int64_t point = item.window->first; point < item.window->end();) {
    const std::int64_t image = wrap(point, n_points);
    const std::int64_t count = std::min(item.window->end() - point, n_points - image);
    if (part.layout->domain.periodic() || image == point)
      file.read(extent.offset_of(row + image * std::int64_t(item.per_point)), points_of(item, point, count));
    point += count;
  }
}

} // namespace

bool Checkpoints::exist() const {
  return std::any_of(names.begin(), names.end(), [&](const std::string &name) {
    return exists_on_first_rank(directory.path() / name, directory.communicator());
  });
}

void Checkpoints::save(const std::vector<CheckpointPart> &parts, const std::string &identity) {
  MPI_Comm communicator = directory.communicator();
  const fs::path previous = directory.claim(names[0]);
  const fs::path latest = directory.claim(names[1]);
  const fs::path draft = draft_of(latest);

  Shapes shapes;
  for_each_item(parts, communicator, [&](const CheckpointPart &part, const Item &item) {
    shapes[item.name] = {part.n_members, item.size};
  });
  const std::map<std::string, std::string> texts{{"version", std::to_string(format_version)},
                                                 {"identity", identity}};
  const auto arrays = create_hdf5(draft, shapes, texts, communicator).arrays;
  std::optional<File> file;
  on_all_ranks(communicator, [&] { file.emplace(draft, File::Mode::write); });
  for_each_item(parts, communicator, [&](const CheckpointPart &part, const Item &item) {
    write_item(*file, arrays.at(item.name), part, item);
  });
  on_all_ranks(communicator, [&] { file->sync(); });

  const std::string header = seal(draft, communicator);
  on_first_rank(communicator, [&] {
    file->write(0, header);
    file->sync();
    if (latest_is_sound)
      fs::rename(latest, previous);
    move_file(draft, latest);
  });
  latest_is_sound = true;
}

std::string Checkpoints::open() {
  MPI_Comm communicator = directory.communicator();
  const fs::path previous = directory.path() / names[0];
  const fs::path latest = directory.path() / names[1];
  latest_is_sound = is_sound(latest, communicator);
  if (!latest_is_sound && !is_sound(previous, communicator))
    throw InputError(fmt::format("every checkpoint in {} is damaged; start again with --overwrite",
                                 directory.path().string()));
  if (!latest_is_sound && exists_on_first_rank(latest, communicator))
    warn(communicator,
         fmt::format("{} is damaged, so the run resumes from the previous checkpoint", latest.string()));
  opened = latest_is_sound ? latest : previous;
  contents = inspect_hdf5(opened, communicator);
  if (contents.texts["version"] != std::to_string(format_version))
    throw InputError(fmt::format("{} has version {}, and this program reads version {}", opened.string(),
                                 contents.texts["version"], format_version));
  return contents.texts["identity"];
}

void Checkpoints::restore(const std::vector<CheckpointPart> &parts) {
  std::optional<File> file;
  on_all_ranks(directory.communicator(), [&] { file.emplace(opened, File::Mode::read); });
  for_each_item(parts, directory.communicator(), [&](const CheckpointPart &part, const Item &item) {
    const auto found = contents.arrays.find(item.name);
    if (found != contents.arrays.end() && found->second.size == part.n_members * item.size)
      read_item(*file, found->second, part, item);
    else if (!part.is_optional)
      throw InputError(fmt::format("{} lacks the '{}' that this run needs; start again with --overwrite",
                                   opened.string(), item.name));
  });
}

} // namespace holistic
