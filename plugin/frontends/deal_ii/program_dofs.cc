#include "frontends/deal_ii/program_dofs.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "solvers/sparse_matrix.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

void ProgramDofs::require_fit(bool thorough, std::initializer_list<Argument> vectors) const {
  on_all_ranks(communicator, [&] {
    if (watch->has_changed(thorough))
      throw InputError(
          fmt::format("the mesh has been refined or moved, or its DoFs renumbered, since the {0} "
                      "was made; make a new {0}",
                      made_from));
    for (const Argument &vector : vectors)
      if (vector.size != vector.expected)
        throw InputError(
            fmt::format("{} has {} entries on rank {}, and should have {}. It must have its size already",
                        vector.name, vector.size, rank_of(communicator), vector.expected));
  });
}

std::size_t ProgramDofs::place_of(std::int64_t id) const {
  const auto dof = static_cast<std::uint64_t>(id);
  // Most programs own one run.
  if (!owned.empty() && dof - owned.front() < owned.size() && owned[dof - owned.front()] == dof)
    return dof - owned.front();
  const auto found = std::ranges::lower_bound(owned, dof);
  return found != owned.end() && *found == dof ? static_cast<std::size_t>(found - owned.begin())
                                               : owned.size();
}

std::vector<int> ProgramDofs::foreign(std::span<const int> dofs) const {
  std::vector<int> found;
  std::ranges::copy_if(dofs, std::back_inserter(found), [&](int dof) { return !owns(dof); });
  sort_once(found);
  return found;
}

std::map<int, double> ProgramDofs::entries_at(const std::vector<int> &dofs,
                                              std::span<const double> vector) const {
  std::vector<double> values(dofs.size());
  Ghosts(ids(), dofs, communicator).fetch(vector, values);
  std::map<int, double> entries;
  for (std::size_t i = 0; i < dofs.size(); ++i)
    entries.emplace_hint(entries.end(), dofs[i], values[i]);
  return entries;
}

Owners ProgramDofs::owners_of(const std::vector<int> &dofs) const {
  return [ranks = entries_at(dofs, std::vector<double>(owned.size(), rank_of(communicator)))](int dof) {
    return static_cast<int>(ranks.at(dof));
  };
}

} // namespace holistic
