#pragma once

#include "frontends/deal_ii/mesh_watch.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"

#include <cstdint>
#include <string>
#include <vector>

namespace holistic {

/// How the entries of a vector are spread over the ranks.
struct Distribution {
  MPI_Comm communicator = MPI_COMM_SELF;
  std::uint64_t size = 0;
  /// In ascending order.
  std::vector<std::uint64_t> owned{};
  /// In any order, and perhaps repeated.
  std::vector<std::uint64_t> ghosts{};
};

/// The DoFs of a program's DoFHandler, which an `int` can number.
struct ProgramDofs : Distribution {
  /// A vector that the program passed, and the entries that it should have on this rank.
  struct Argument {
    const char *name;
    std::size_t size, expected;
  };

  /// Throws InputError on every rank if the mesh has changed, or if a vector has another size on any.
  void require_fit(bool thorough, std::initializer_list<Argument> vectors = {}) const;

  std::vector<int> ids() const { return {owned.begin(), owned.end()}; }
  /// Its place among the owned ones, or their number if it is another rank's.
  std::size_t place_of(std::int64_t dof) const;
  bool owns(std::int64_t dof) const { return place_of(dof) < owned.size(); }
  /// Those of some DoFs that other ranks own, in ascending order and once each.
  std::vector<int> foreign(std::span<const int> dofs) const;
  /// The entries of a vector at such DoFs. Collective, as is the next.
  std::map<int, double> entries_at(const std::vector<int> &dofs, std::span<const double> vector) const;
  Owners owners_of(const std::vector<int> &dofs) const;

  std::shared_ptr<const MeshWatch> watch;
  /// What must be made again once the mesh has changed.
  std::string made_from;
};

} // namespace holistic
