#include "stepping/stepper.h"

namespace holistic {

std::map<std::string, const TimeMethod *> &time_methods() {
  static std::map<std::string, const TimeMethod *> all;
  return all;
}

double cost_of_step(const TimeMethod &method, const OdeSystem &system, const RateTraits &traits) {
  // Six stages, each with a solve and its error control, against four evaluations. Explicit steps are the
  // dearer if they solve with a mass matrix too, or transform to modes and back.
  constexpr double with_solves = 60, beside_mass_solves = 8, beside_transforms = 5, with_iterations = 200;
  if (method.diffusion != Diffusion::solved)
    return method.cost;
  if (method.solves_whole_rate && !system.offers().derivatives)
    return with_iterations;
  return system.offers().exponential_step ? beside_transforms
         : traits.has_mass_matrix         ? beside_mass_solves
                                          : with_solves;
}

} // namespace holistic
