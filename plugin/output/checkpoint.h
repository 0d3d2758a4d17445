#pragma once

#include "grid/archive.h"
#include "output/directory.h"
#include "output/hdf5_file.h"

#include <functional>
#include <set>

namespace holistic {

/// Something with state. Its arrays are row `member` of `n_members` in a group of the file.
struct CheckpointPart {
  std::string group;
  /// The ranks that hold it.
  MPI_Comm communicator;
  std::function<void(Archive &)> archive;
  std::int64_t member = 0;
  std::int64_t n_members = 1;
  /// Whether it can do without what the checkpoint lacks, as a stepper of another method can.
  bool is_optional = false;
};

/// The checkpoints of a run: the latest, and the one before. Every method is collective, and throws on every
/// rank.
class Checkpoints {
public:
  /// In the order in which to remove them.
  static inline const std::vector<std::string> names{"checkpoint.previous.h5", "checkpoint.h5"};

  explicit Checkpoints(OutputDirectory &directory) : directory(directory) {}

  bool exist() const;

  /// Rank 0 must have a part of each group. `identity` tells what the state belongs to.
  void save(const std::vector<CheckpointPart> &parts, const std::string &identity);

  /// Opens the latest checkpoint that is sound, with a warning for one that is not if it `warns`, and returns
  /// its identity. Throws InputError if none is.
  std::string open(bool warns = true);
  void restore(const std::vector<CheckpointPart> &parts);

private:
  OutputDirectory &directory;
  bool latest_is_sound = false;
  std::filesystem::path opened;
  Hdf5Contents contents;
  std::set<std::string> zeros;
};

} // namespace holistic
