#pragma once

// The HDF5 library lays a file out on one rank, with every array contiguous. The ranks then write their own
// parts in place. The structure never changes afterwards, so a kill cannot corrupt it.

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace holistic {

/// Where an array of doubles lies in its file.
struct Extent {
  std::int64_t offset = 0;
  std::int64_t size = 0;

  std::int64_t offset_of(std::int64_t index) const { return offset + index * std::int64_t{sizeof(double)}; }
};

struct Hdf5Contents {
  std::map<std::string, Extent> arrays{};
  std::map<std::string, std::string> texts{};
};

using Shapes = std::map<std::string, std::vector<std::int64_t>>;

/// The bytes at the start of a file that HDF5 leaves to us.
inline constexpr std::size_t hdf5_user_block = 512;

/// Creates a file with rank 0's arrays, unwritten, and its texts. Collective; throws RunError on every rank.
Hdf5Contents create_hdf5(const std::filesystem::path &file, const Shapes &shapes,
                         const std::map<std::string, std::string> &texts, MPI_Comm communicator);

/// The contents of such a file. Collective; throws RunError on every rank.
Hdf5Contents inspect_hdf5(const std::filesystem::path &file, MPI_Comm communicator);

/// Whether either has failed. The library may then crash when MPI_Finalize() shuts it down.
bool hdf5_has_failed();

} // namespace holistic
