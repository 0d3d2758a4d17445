#pragma once

#include "output/array_file.h"
#include "reduction/computed/computed_closure.h"

namespace holistic {

/// Keeps a lattice's bases, memories and modes as HDF5 files in a directory, under their keys. Any number of
/// runs may share that. Every method is collective, and a failure is only a warning.
class ClosureStore final : public BasisStore {
public:
  static constexpr const char *closure = "closure", *memories = "memories";

  /// Without a directory it is the user's cache, in which the files least recently used give way to new ones.
  ClosureStore(const std::filesystem::path &directory, Grid elements, std::size_t cells_per_element);

  bool load(std::uint64_t key, Basis &basis) override;
  void save(std::uint64_t key, const Basis &basis) override;

  /// Of either of the two kinds. It returns whether there was such a file, and `read` threw no RunError.
  bool load(const char *kind, std::uint64_t key, const std::function<void(const ArrayFile &)> &read);
  void save(const char *kind, std::uint64_t key, const ArrayWriter &arrays);

  const Grid grid;
  const std::size_t cells_per_element;

private:
  std::filesystem::path path_of(const char *kind, std::uint64_t key) const;

  bool is_cache;
  std::filesystem::path directory;
};

} // namespace holistic
