#include "parameters/recipes.h"
#include "schemes/baselines/factory.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

/// A lattice is not a PDE, so a scheme for PDEs would quietly solve something else.
SchemeRecipe for_pdes(LineSchemeMaker make, BoxSchemeMaker make_box, double bytes, double forcing_bytes) {
  return {.make =
              [make = std::move(make)](const LineProblem &problem) {
                if (problem.pde.lattice)
                  throw InputError("a lattice equation needs the scheme 'lattice' or 'holistic'");
                return make(problem);
              },
          .make_box = std::move(make_box),
          .bytes_per_element = bytes,
          .forcing_bytes_per_element = forcing_bytes};
}

SchemeRecipe with_post_processing(Parameters &keys, SchemeRecipe plain) {
  if (!keys.flag(
          "post_process", false,
          "Solves without the forcing's short waves, and adds their linear response to each frame. The "
          "domain must be periodic."))
    return plain;
  return {.make_box = [make = std::move(plain.make_box)](const BoxProblem &problem) {
    return make_post_processed_scheme(problem, make);
  }};
}

SchemeRecipe read_finite_difference(Parameters &keys) {
  FiniteDifferenceOptions options;
  options.order =
      static_cast<int>(keys.integer("order", options.order, "The order of accuracy: 2, 4 or 6.", {2, 6}));
  if (options.order % 2 != 0)
    keys.refuse("order", "centred differences have order 2, 4 or 6");
  options.hat_weighted =
      keys.choice<bool>("forcing", {{"sampled", false}, {"hat-weighted", true}},
                        "Whether the forcing is taken at the grid points, or averaged with the hat function. "
                        "One with a switch in x or a narrow peak is always averaged.");
  return with_post_processing(
      keys,
      for_pdes(
          [options](const LineProblem &problem) { return make_finite_difference_scheme(problem, options); },
          [options](const BoxProblem &problem) {
            return make_box_differences(problem, options.order, options.hat_weighted);
          },
          48, 48));
}

SchemeRecipe read_weno5(Parameters &keys) {
  const auto weights = keys.choice<WenoWeights>(
      "weights", {{"jiang-shu", WenoWeights::jiang_shu}, {"z", WenoWeights::z}},
      "The weights of the stencils: Jiang and Shu's, or the less dissipative ones of WENO-Z.");
  return for_pdes([weights](const LineProblem &problem) { return make_weno5_scheme(problem, weights); }, {},
                  48, 48);
}

SchemeRecipe read_spectral(Parameters &keys) {
  const auto plans = keys.choice<FourierPlans>(
      "plans", {{"estimated", FourierPlans::estimated}, {"measured", FourierPlans::measured}},
      "Whether FFTW times its algorithms before it chooses. That is faster for a long run, but the last bits "
      "may then differ from run to run.");
  return with_post_processing(
      keys, for_pdes([plans](const LineProblem &problem) { return make_spectral_scheme(problem, plans); },
                     [plans](const BoxProblem &problem) { return make_box_spectral_scheme(problem, plans); },
                     320, 160));
}

const Registration<SchemeRecipe> differences("finite-difference",
                                             "Centred differences of grid values, for any equation.",
                                             read_finite_difference);
const Registration<SchemeRecipe>
    weno5("weno5", "Finite volumes with WENO5 advection, for a conservation law.", read_weno5);
const Registration<SchemeRecipe>
    spectral("spectral", "Dealiased Fourier modes with exponential steps, on one rank and a periodic domain.",
             read_spectral);

} // namespace

} // namespace holistic
