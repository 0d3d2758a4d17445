#include "baselines/lattice.h"

#include "baselines/factory.h"

#include <holistic/errors.h>

namespace holistic {

// A lattice's right side is by definition its centred differences, with the forcing at its points.
ConstructionPointer whole_lattice(std::int64_t refinement) {
  const auto make = [refinement](LineProblem problem) {
    if (problem.domain.n_elements > std::numeric_limits<std::int64_t>::max() / refinement)
      throw InputError("a lattice's points must be countable");
    problem.domain.n_elements *= refinement;
    return make_finite_difference_scheme(problem, {.order = 2, .hat_weighted = false});
  };
  const double bytes = 48 * static_cast<double>(refinement);
  return std::make_shared<LineConstruction>("lattice", make, LineConstruction::Bytes{bytes, bytes},
                                            LineConstruction::Takes::lattices);
}

} // namespace holistic
