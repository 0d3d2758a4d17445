#pragma once

// A basis is stored with a row for each fine unknown. Each point of a grid has `per_point` consecutive ones.
// Everything here is collective, and throws RunError on every rank.

#include "grid/grid.h"
#include "output/hdf5_file.h"
#include "reduction/computed/basis.h"

namespace holistic {

/// A key as it stands in a file.
std::string spelt(std::uint64_t key);

/// A reader sees a whole file or none.
void write_basis(const std::filesystem::path &path, std::map<std::string, std::string> texts,
                 const Grid &grid, std::size_t per_point, const Basis &basis);

/// Removes the drafts that killed runs have left of files whose names end so. It is not collective.
void remove_abandoned_drafts(const std::filesystem::path &directory, const std::string &ending);

class BasisFile {
public:
  /// It must be undamaged, and of a version that is known.
  BasisFile(std::filesystem::path path, MPI_Comm communicator);

  /// Empty if there is none of that name.
  std::string text(const std::string &name) const;
  void read(const Grid &grid, std::size_t per_point, Basis &basis) const;

  const std::filesystem::path path;

private:
  Hdf5Contents contents;
};

} // namespace holistic
