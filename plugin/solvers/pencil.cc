#include "solvers/pencil.h"

#include "parallel/messages.h"
#include "support/hash.h"

namespace holistic {

Pencil::Pencil(SparseRows given_mass, SparseRows given_stiffness, bool is_symmetric, MPI_Comm communicator)
    : mass_rows(std::move(given_mass)), stiffness_rows(std::move(given_stiffness)),
      is_symmetric(is_symmetric), communicator(communicator), mass(mass_rows, communicator),
      stiffness(stiffness_rows, communicator, is_symmetric && mass_rows.values.size() == mass_rows.size()),
      key(key_of(mass_rows, stiffness_rows, communicator)) {}

std::uint64_t Pencil::key_of(const SparseRows &mass, const SparseRows &stiffness, MPI_Comm communicator) {
  const std::uint64_t of_mass = sum_over_ranks(mass.hash(), communicator);
  return mixed(of_mass, sum_over_ranks(stiffness.hash(), communicator));
}

} // namespace holistic
