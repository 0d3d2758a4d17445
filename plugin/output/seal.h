#pragma once

// A checkpoint's user block holds the CRC-32 of all that follows it. So damage is found before HDF5 is shown
// the file.

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <vector>

namespace holistic {

/// Takes the sum of a file's values from memory. A sum that was read back would approve whatever was lost.
class Seal {
public:
  /// Notes bytes that have been written at `offset`.
  void add(std::int64_t offset, std::string_view bytes);
  /// Writes the user block, and puts the file on the disk if it `must_last`. Only HDF5's own bytes are read
  /// back.
  void put_on(const std::filesystem::path &file, bool must_last = true);

  /// The sum of some consecutive bytes.
  struct Stretch {
    std::int64_t offset;
    std::int64_t size;
    std::uint64_t crc;
  };

private:
  std::vector<Stretch> stretches;
};

/// Whether the file is there, and matches its seal. Each rank reads a share. Collective.
bool is_sealed(const std::filesystem::path &file, MPI_Comm communicator);

} // namespace holistic
