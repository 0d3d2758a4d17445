#pragma once

#include "output/file.h"

#include <mpi.h>

#include <optional>
#include <set>
#include <vector>

namespace holistic {

/// A run's output directory. Its manifest lists each file before the run writes it, and is the lock that
/// keeps other runs out. Every method that is not const is collective, and throws on every rank.
class OutputDirectory {
public:
  /// Creates and locks the directory. Throws InputError if that fails.
  OutputDirectory(std::filesystem::path path, MPI_Comm communicator);

  const std::filesystem::path &path() const { return root; }
  MPI_Comm communicator() const { return ranks; }

  /// Throws InputError if one of these files is there, but no run wrote it.
  void require_ours(const std::vector<std::string> &names);
  /// Lists a file, and its draft, as ours. Returns its path.
  std::filesystem::path claim(const std::string &name);
  /// Removes a file if it is ours, and returns whether it was.
  bool remove(const std::string &name);
  /// Removes all our files, those named first before the others.
  void clear(const std::vector<std::string> &first);
  /// Removes the pictures of what a run is about to change.
  void remove_pictures();
  /// Removes all our files, the manifest, and the directory if that leaves it empty.
  void dissolve();

private:
  void read_manifest();
  void refuse_foreign(const std::string &name) const;
  void erase(const std::string &name);

  std::filesystem::path root;
  MPI_Comm ranks;
  // On rank 0 alone.
  std::optional<File> manifest;
  std::set<std::string> names;
};

/// Lists a picture in a run's manifest, if there is one, so that it goes when the results do. The run may
/// still hold the lock.
void list_picture(const std::filesystem::path &picture);

/// Throws InputError if the directory could not be created or written.
void require_writable(const std::filesystem::path &directory);

} // namespace holistic
