#include "solvers/pencil.h"

#include "parallel/messages.h"
#include "solvers/pockets.h"
#include "support/hash.h"

#include <numeric>

namespace holistic {

Pencil::Pencil(SparseRows given_mass, SparseRows given_stiffness, bool is_symmetric, MPI_Comm communicator,
               std::optional<std::uint64_t> given_key)
    : is_symmetric(is_symmetric), communicator(communicator), mass(std::move(given_mass), communicator),
      stiffness(std::move(given_stiffness), communicator,
                is_symmetric && mass.rows.values.size() == mass.rows.size()),
      key(given_key ? *given_key : key_of(mass.rows.hash(), stiffness.rows.hash(), communicator)) {}

std::uint64_t Pencil::key_of(std::uint64_t of_mass, std::uint64_t of_stiffness, MPI_Comm communicator) {
  of_mass = sum_over_ranks(of_mass, communicator);
  return mixed(of_mass, sum_over_ranks(of_stiffness, communicator));
}

const Pockets &Pencil::pockets() const {
  if (!known_pockets)
    known_pockets = std::make_shared<Pockets>(*this);
  return *known_pockets;
}

SparseRows Pencil::combined(double a, double b) const {
  SparseRows rows = combination(a, mass_rows, b, stiffness_rows);
  if (a == 0)
    pockets().ties.for_each([&](std::size_t row, double tie) {
      const std::span<const int> columns = rows.columns_of(row);
      rows.values[static_cast<std::size_t>(&*std::ranges::find(columns, rows.ids[row]) -
                                           rows.columns.data())] += b * tie;
    });
  return rows;
}

SparseRows in_rank_order(const Pencil &pencil, double a, double b) {
  SparseRows rows = pencil.combined(a, b);
  const int first = sum_before(static_cast<int>(rows.size()), pencil.communicator);
  std::vector<int> wanted = pencil.mass.ghost_ids;
  std::ranges::copy(pencil.stiffness.ghost_ids, std::back_inserter(wanted));
  sort_once(wanted);
  std::vector<double> own(rows.size()), theirs(wanted.size());
  std::iota(own.begin(), own.end(), first);
  Ghosts(rows.ids, wanted, pencil.communicator).fetch(own, theirs);
  const Numbering owned(rows.ids), foreign(wanted);
  for (int &column : rows.columns) {
    const auto place = owned.place_of(column);
    column = static_cast<int>(place ? own[*place] : theirs[foreign.place_of(column).value()]);
  }
  std::iota(rows.ids.begin(), rows.ids.end(), first);
  return rows;
}

} // namespace holistic
