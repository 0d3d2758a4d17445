#include "stepping/method_choice.h"

#include "stepping/arkode_steppers.h"
#include "stepping/chebyshev_stepper.h"
#include "stepping/explicit_steppers.h"
#include "stepping/steady_solver.h"

#include <algorithm>

namespace holistic {

namespace {

double usual_controlled_step(const RateTraits &traits, const SteppingOptions &options) {
  constexpr double usual_n_steps = 200;
  return std::min(options.pace / traits.forcing_rate, options.duration / usual_n_steps);
}

bool imex_is_cheaper(OdeSystem &system, const RateTraits &traits, const SteppingOptions &options,
                     std::span<const double> u) {
  const double explicit_step =
      plain_method(system).start(system, traits, options)->stability_limit(options.start, u);
  const double imex_step = imex_stability_limit(system, options.start, u);
  if (options.step)
    return *options.step > explicit_step && *options.step <= imex_step;
  return std::min(imex_step, usual_controlled_step(traits, options)) >
         cost_of_step(imex_method, system, traits) * explicit_step;
}

bool gmres_is_cheaper(OdeSystem &system, const RateTraits &traits, const SteppingOptions &options,
                      std::span<const double> u) {

  const double explicit_step = rk4_stability_limit(system.spectral_bounds(options.start, u));
  return options.step ? *options.step > explicit_step
                      : usual_controlled_step(traits, options) >
                            cost_of_step(implicit_method, system, traits) * explicit_step;
}

const TimeMethod &usual_method(OdeSystem &system, const RateTraits &traits, const SteppingOptions &options,
                               std::span<const double> u) {
  if (traits.noise)
    return stochastic_method;
  // A stiff reaction or wall would keep its steps short. A step or a tolerance that the user chose is for a
  // method of few solves, or with error control.
  constexpr double most_radians_of_reaction = 1000;
  const bool is_prescribed = options.step || options.absolute_tolerance ||
                             options.relative_tolerance < SteppingOptions{}.relative_tolerance;
  if (const Capabilities &offers = system.offers();
      offers.exponential_step && offers.split && !traits.stiff_part_varies &&
      !(traits.exponential_solves && is_prescribed) &&
      system.spectral_bounds(options.start, u).coefficients.reaction_rate * options.duration <
          most_radians_of_reaction)
    return exponential_method;
  // A linear part with constant coefficients is no match for a diffusivity that varies, or a stiff reaction.
  if (system.offers().preconditioner &&
      (traits.stiff_part_varies || !imex_is_cheaper(system, traits, options, u)))
    return gmres_is_cheaper(system, traits, options, u) ? implicit_method : plain_method(system);
  if (!offers_linear_part(system) || !imex_is_cheaper(system, traits, options, u))
    return plain_method(system);
  // D(u) changes within a step by as much as the wall does, which imex would leave to its explicit part.
  return traits.walls_move_stiff_part && system.offers().derivatives ? implicit_method : imex_method;
}

const TimeMethod &automatic_method(OdeSystem &system, const RateTraits &traits,
                                   const SteppingOptions &options, std::span<const double> u) {
  const TimeMethod &usual = usual_method(system, traits, options, u);
  if (&usual == &exponential_method || !options.may_be_rough || options.step || traits.noise ||
      traits.has_mass_matrix || !system.offers().preconditioner)
    return usual;
  const double limit = usual.start(system, traits, options)->stability_limit(options.start, u);
  const double step =
      usual.diffusion == Diffusion::solved ? std::min(limit, usual_controlled_step(traits, options)) : limit;
  const double cost = cost_of_step(usual, system, traits) * options.duration / step;
  return 2 * cost_of_chebyshev_run(system.spectral_bounds(options.start, u), traits, options) < cost
             ? chebyshev_method
             : usual;
}

} // namespace

std::unique_ptr<Stepper> make_stepper(OdeSystem &system, const RateTraits &traits,
                                      const SteppingOptions &options, std::span<const double> u) {
  assert(u.size() == system.extent().size());
  const TimeMethod &method = traits.is_steady ? steady_method
                             : options.method ? *options.method
                                              : automatic_method(system, traits, options, u);
  if (traits.noise && !method.takes_noise)
    throw InputError("time.method: white noise needs 'stochastic' or 'auto', as the other methods assume a "
                     "forcing that is smooth in time");
  return method.start(system, traits, options);
}

} // namespace holistic
