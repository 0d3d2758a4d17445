#pragma once

#include <holistic/deal_ii_types.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <vector>

namespace holistic {

/// Tells whether a program's mesh or its numbering has changed. deal.II announces no renumbering, so cells
/// are compared with what they were. A DoFHandler that is gone cannot mislead anyone, and counts as
/// unchanged.
class MeshWatch {
public:
  explicit MeshWatch(const dealii::DoFHandler<1, 1> &dof_handler);
  MeshWatch(const MeshWatch &) = delete;
  MeshWatch &operator=(const MeshWatch &) = delete;
  ~MeshWatch();

  /// On this rank. Unless it is `thorough` it looks at a few cells, which costs next to nothing.
  bool has_changed(bool thorough) const;

private:
  struct Probe {
    int level;
    int index;
    std::size_t fingerprint;
  };

  std::size_t fingerprint_of_all() const;

  const dealii::DoFHandler<1, 1> *dof_handler;
  mutable std::atomic<bool> exists{false};
  std::array<std::uint64_t, 2> counts;
  std::size_t fingerprint;
  std::vector<Probe> probes;
};

} // namespace holistic
