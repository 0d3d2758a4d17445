#include "simulation/multiplied_forcing.h"

#include <algorithm>

namespace holistic {

bool multiplies_forcing(const Setup &setup) {
  return setup.forcing && (setup.is_box() ? !setup.system().forcing_factor.is_given()
                                          : multiplies_forcing(make_pde(setup.equation, setup.definitions)));
}

double step_to_follow(double pace, const Case &problem, Scheme &scheme, std::span<const double> u) {
  const auto noise = problem.traits(scheme).noise;
  return std::min(pace / scheme.spectral_bounds(0, u).coefficients.reaction_pace,
                  pace * pace / 4 / (noise ? noise->rate : 0));
}

} // namespace holistic
