#include "output/checkpoint.h"

#include "compatibility/format.h"
#include "output/checkpoint_versions.h"
#include "output/collect.h"
#include "output/seal.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <utility>

namespace holistic {

namespace {

namespace fs = std::filesystem;

bool exists_on_first_rank(const fs::path &path, MPI_Comm communicator) {
  std::error_code unreadable;
  return max_over_ranks(rank_of(communicator) == 0 && fs::exists(path, unreadable) ? 1 : 0, communicator) > 0;
}

/// An array that a part lists. A shared one has no grid.
struct Item {
  std::string name;
  /// The length of a member's row.
  std::int64_t size;
  const Grid *grid;
  std::size_t per_point;
  std::span<double> values;

  /// Where a point's numbers start in that row.
  std::int64_t index_of(const GridPoint &point) const {
    return static_cast<std::int64_t>(grid->all().offset_of(point) * per_point);
  }
};

using ItemVisitor = std::function<void(const CheckpointPart &, const Item &)>;

enum class Direction { save, restore };

/// Hands each array of a part to a function.
class Visitor final : public Archive {
public:
  Visitor(const CheckpointPart &part, const ItemVisitor &visit, Direction direction)
      : part(part), visit(visit), direction(direction) {}

  bool restores() const override { return direction == Direction::restore; }

  void shared(const std::string &name, std::span<double> values) override {
    visit(part, {part.group + '/' + name, std::ssize(values), nullptr, 1, values});
  }

  void distributed(const std::string &name, const Grid &grid, std::size_t per_point,
                   std::span<double> values) override {
    assert(values.size() == grid.owned.size() * per_point);
    visit(part,
          {part.group + '/' + name, std::int64_t(grid.all().size() * per_point), &grid, per_point, values});
  }

private:
  const CheckpointPart &part;
  const ItemVisitor &visit;
  Direction direction;
};

/// `visit` must not throw, as a part may communicate between its arrays.
void for_each_item(const std::vector<CheckpointPart> &parts, Direction direction, const ItemVisitor &visit) {
  for (const CheckpointPart &part : parts) {
    Visitor visitor(part, visit, direction);
    part.archive(visitor);
  }
}

/// Consecutive numbers in a member's row of an array.
struct Piece {
  std::string array;
  std::array<std::int64_t, 2> member_and_index;
  std::string_view bytes;
};

using PieceWriter = std::function<void(const Piece &)>;

/// Gives the first rank of each part all its pieces.
void collect_pieces(const std::vector<CheckpointPart> &parts, const PieceWriter &write) {
  for_each_item(parts, Direction::save, [&](const CheckpointPart &part, const Item &item) {
    if (item.grid)
      collect(*item.grid, item.per_point, item.values, [&](const Box &slab, std::string_view bytes) {
        write({item.name, {part.member, item.index_of(slab.first())}, bytes});
      });
    else if (rank_of(part.communicator) == 0 && !item.values.empty())
      write({item.name, {part.member, 0}, bytes_of(item.values)});
  });
}

/// Gives rank 0 the pieces of every part. It calls the other groups of ranks one by one, so that their
/// messages do not pile up.
void collect_all_pieces(const std::vector<CheckpointPart> &parts, MPI_Comm communicator,
                        const PieceWriter &write) {
  std::vector<CheckpointPart> of_all, of_group;
  std::ranges::partition_copy(
      parts, std::back_inserter(of_all), std::back_inserter(of_group),
      [&](const CheckpointPart &part) { return n_ranks_of(part.communicator) == n_ranks_of(communicator); });
  collect_pieces(of_all, write);
  if (rank_of(communicator) == 0) {
    collect_pieces(of_group, write);
    for (int rank = 1; rank < n_ranks_of(communicator); ++rank) {
      send_text("", rank, communicator);
      for (Piece piece; !(piece.array = receive_text(rank, communicator)).empty();) {
        MPI_Recv(piece.member_and_index.data(), 2, MPI_INT64_T, rank, text_tag, communicator,
                 MPI_STATUS_IGNORE);
        const std::string bytes = receive_text(rank, communicator);
        piece.bytes = bytes;
        write(piece);
      }
    }
    return;
  }
  auto await_call = [&, is_called = false]() mutable {
    if (!std::exchange(is_called, true))
      receive_text(0, communicator);
  };
  collect_pieces(of_group, [&](const Piece &piece) {
    await_call();
    send_text(piece.array, 0, communicator);
    MPI_Send(piece.member_and_index.data(), 2, MPI_INT64_T, 0, text_tag, communicator);
    send_text(piece.bytes, 0, communicator);
  });
  await_call();
  send_text("", 0, communicator);
}

void read_item(const File &file, const Extent &extent, const CheckpointPart &part, const Item &item) {
  const std::int64_t row = part.member * item.size;
  if (!item.grid)
    return file.read(extent.offset_of(row), item.values);
  const Box &owned = item.grid->owned;
  for_each_row(owned, [&](const GridPoint &point) {
    file.read(extent.offset_of(row + item.index_of(point)),
              item.values.subspan(owned.offset_of(point) * item.per_point, owned[0].size * item.per_point));
  });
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
  const Draft draft(latest, rank_of(communicator) == 0);

  Shapes shapes;
  for_each_item(parts, Direction::save, [&](const CheckpointPart &part, const Item &item) {
    shapes[item.name] = {part.n_members, item.size};
  });
  const std::map<std::string, std::string> texts{{"version", std::to_string(checkpoint_version)},
                                                 {"identity", identity}};
  const auto arrays = create_hdf5(draft.path, shapes, texts, communicator).arrays;
  std::optional<Hdf5File> file;
  on_first_rank(communicator, [&] { file.emplace(draft.path); });
  Seal seal;
  DeferredError error;
  collect_all_pieces(parts, communicator, [&](const Piece &piece) {
    error.attempt([&] {
      const auto [member, index] = piece.member_and_index;
      file->write(piece.array, {member, index}, {1, std::ssize(piece.bytes) / std::int64_t{sizeof(double)}},
                  piece.bytes);
      seal.add(arrays.at(piece.array).offset_of(member * shapes.at(piece.array)[1] + index), piece.bytes);
    });
  });
  error.throw_on_all(communicator);

  on_first_rank(communicator, [&] {
    file->sync();
    file.reset();
    seal.put_on(draft.path);
    if (latest_is_sound)
      fs::rename(latest, previous);
    move_file(draft.path, latest);
  });
  latest_is_sound = true;
}

std::string Checkpoints::open(bool warns) {
  MPI_Comm communicator = directory.communicator();
  const fs::path previous = directory.path() / names[0];
  const fs::path latest = directory.path() / names[1];
  latest_is_sound = is_sealed(latest, communicator);
  if (!latest_is_sound && !is_sealed(previous, communicator))
    throw InputError(fmt::format("every checkpoint in {} is damaged; start again with --overwrite",
                                 directory.path().string()));
  if (warns && !latest_is_sound && exists_on_first_rank(latest, communicator))
    warn(communicator,
         fmt::format("{} is damaged, so the run resumes from the previous checkpoint", latest.string()));
  opened = latest_is_sound ? latest : previous;
  contents = inspect_hdf5(opened, communicator);
  zeros = migrate_checkpoint(contents);
  if (contents.texts["version"] != std::to_string(checkpoint_version))
    throw InputError(fmt::format("{} has version {}, and this program reads versions up to {}",
                                 opened.string(), contents.texts["version"], checkpoint_version));
  return contents.texts["identity"];
}

void Checkpoints::restore(const std::vector<CheckpointPart> &parts) {
  std::optional<File> file;
  on_all_ranks(directory.communicator(), [&] { file.emplace(opened, File::Mode::read); });
  DeferredError error;
  for_each_item(parts, Direction::restore, [&](const CheckpointPart &part, const Item &item) {
    error.attempt([&] {
      const auto found = contents.arrays.find(item.name);
      if (found != contents.arrays.end() && found->second.size == part.n_members * item.size)
        read_item(*file, found->second, part, item);
      else if (zeros.contains(item.name))
        std::ranges::fill(item.values, 0.);
      else if (!part.is_optional)
        throw InputError(fmt::format("{} lacks the '{}' that this run needs; start again with --overwrite",
                                     opened.string(), item.name));
    });
  });
  error.throw_on_all(directory.communicator());
}

} // namespace holistic
