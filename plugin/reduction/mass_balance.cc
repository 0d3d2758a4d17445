#include "reduction/mass_balance.h"

#include "parallel/messages.h"
#include "support/dense.h"

namespace holistic {

MassBalance::MassBalance(const Space &space) : space(space), masses(space.size()) {
  const Pencil &fine = space.fine_system();
  std::vector<double> fine_masses(fine.size());
  fine.mass.multiply(std::vector(fine.size(), 1.), fine_masses);
  space.from_fine(fine_masses, masses);
  constant = masses;
  space.divide_by_mass(constant);
  total_mass = dot(constant, masses);
}

double MassBalance::dot(std::span<const double> a, std::span<const double> b) const {
  const std::size_t n_owned = space.n_owned(), n_shared = space.n_memories();
  return sum_over_ranks(as_vector(a.first(n_owned)).dot(as_vector(b.first(n_owned))),
                        space.fine_system().communicator) +
         as_vector(a.last(n_shared)).dot(as_vector(b.last(n_shared)));
}

double MassBalance::total_of(std::span<const double> load) const {
  return dot(constant, load);
}

void MassBalance::cancel_total(std::span<double> load) const {
  add_multiple(-total_of(load) / total_mass, masses, load);
}

void MassBalance::set_mass(std::span<double> amplitudes, double mass) const {
  add_multiple((mass - dot(masses, amplitudes)) / total_mass, constant, amplitudes);
}

} // namespace holistic
