#pragma once

// Our HDF5 files are laid out once, with every array contiguous. Writing values then changes nothing else, so
// a kill cannot corrupt a file, and a viewer can read it meanwhile.

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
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

/// Sizes or indices along an array's axes. The last runs fastest.
using ArrayIndex = std::vector<std::int64_t>;
using Shapes = std::map<std::string, ArrayIndex>;

/// The bytes at the start of a file that HDF5 leaves to us.
inline constexpr std::size_t hdf5_user_block = 512;

/// Creates a file with rank 0's arrays, unwritten, and its texts. Collective; throws RunError on every rank.
Hdf5Contents create_hdf5(const std::filesystem::path &file, const Shapes &shapes,
                         const std::map<std::string, std::string> &texts, MPI_Comm communicator);

/// The contents of such a file. Collective; throws RunError on every rank.
Hdf5Contents inspect_hdf5(const std::filesystem::path &file, MPI_Comm communicator);

/// Such a file, which one process has open for writing. A failure is a RunError with the file and the cause.
class Hdf5File {
public:
  explicit Hdf5File(std::filesystem::path path);
  ~Hdf5File();

  /// Sets the block of `sizes` doubles that starts at `first`. Other processes can then read it.
  void write(const std::string &array, const ArrayIndex &first, const ArrayIndex &sizes,
             std::string_view bytes);
  /// Returns once what was written is on the disk.
  void sync();

private:
  struct Handles;
  std::filesystem::path path;
  std::unique_ptr<Handles> handles;
};

/// Starts the library so that it is never shut down, which crashes it once a file has failed to close. Call
/// it before MPI_Init().
void start_hdf5();

} // namespace holistic
