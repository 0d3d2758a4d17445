#pragma once

// Files of arrays that are spread over the ranks, and can be read on any number of them. Everything here is
// collective, and throws RunError on every rank.

#include "grid/grid.h"
#include "output/hdf5_file.h"
#include "parallel/messages.h"

#include <list>

namespace holistic {

/// A key as it stands in a file.
std::string spelt(std::uint64_t key);

/// Removes the drafts that killed runs have left of files whose names end so. It is not collective.
void remove_abandoned_drafts(const std::filesystem::path &directory, const std::string &ending);

/// It keeps views of the values that it is given.
class ArrayWriter {
public:
  explicit ArrayWriter(MPI_Comm communicator) : communicator(communicator) {}

  /// Each point of the grid has `per_point` consecutive rows, each of so many columns.
  void add(const std::string &name, const Grid &grid, std::size_t per_point, std::span<const double> values,
           std::size_t n_columns = 1);
  /// The first rank's values.
  void add_shared(const std::string &name, std::span<const double> values);
  /// Records of any lengths. They lie one after another, and NAME_index has each one's subject, start and
  /// length.
  void add_records(const std::string &name, const std::vector<Message> &records);

  /// With the version 1. A reader sees a whole file or none. Unless it `must_last`, a crash of the machine
  /// may leave it damaged.
  void write(const std::filesystem::path &path, std::map<std::string, std::string> texts,
             bool must_last) const;

private:
  struct Array {
    std::string name;
    Grid grid;
    std::size_t per_point, n_columns;
    std::span<const double> values;
  };

  /// Rank after rank. Returns where this rank's rows start.
  std::int64_t add_in_turn(const std::string &name, std::span<const double> values, std::size_t n_columns);

  MPI_Comm communicator;
  std::vector<Array> arrays;
  std::list<std::vector<double>> kept;
};

class ArrayFile {
public:
  /// It must be undamaged, and of a version that is known.
  ArrayFile(std::filesystem::path path, MPI_Comm communicator);

  /// Empty or 0 if there is none of that name.
  std::string text(const std::string &name) const;
  std::size_t size_of(const std::string &name) const;

  /// `per_point` numbers for each owned point. The array must have that size.
  void read(const std::string &name, const Grid &grid, std::size_t per_point, std::span<double> values) const;
  void read_shared(const std::string &name, std::span<double> values) const;
  /// Those of these subjects, which ascend, in the same order.
  std::vector<Message> records(const std::string &name, std::span<const int> subjects) const;

  const std::filesystem::path path;

private:
  Extent extent_of(const std::string &name, std::size_t size) const;

  MPI_Comm communicator;
  Hdf5Contents contents;
};

} // namespace holistic
