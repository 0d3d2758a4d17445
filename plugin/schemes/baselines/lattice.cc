#include "schemes/baselines/lattice.h"

#include "schemes/baselines/factory.h"

#include <holistic/errors.h>

namespace holistic {

// A lattice's right side is by definition its centred differences, with the forcing at its points.
std::unique_ptr<LineScheme> make_lattice_scheme(LineProblem problem, std::int64_t refinement) {
  if (!problem.pde.lattice)
    throw InputError("the scheme 'lattice' needs the equation 'lattice-burgers'; for a PDE use "
                     "'finite-difference'");
  if (refinement < 1 || problem.domain.n_elements > std::numeric_limits<std::int64_t>::max() / refinement)
    throw InputError("a lattice's refinement must be positive, and its points must be countable");
  problem.domain.n_elements *= refinement;
  problem.pde.flux.reset();
  return make_finite_difference_scheme(problem, {.order = 2, .hat_weighted = false});
}

} // namespace holistic
