#include "baselines/factory.h"
#include "frontends/parameters/recipes.h"

namespace holistic {

namespace {

SchemeRecipe with_post_processing(Parameters &keys, Constructions plain) {
  if (!keys.flag(
          "post_process", false,
          "Solves without the forcing's short waves, and adds their linear response to each frame. The "
          "domain must be periodic."))
    return {std::move(plain)};
  const SchemeMaker make = [on_box = plain.back()](const Problem &problem) { return on_box->make(problem); };
  return {{std::make_shared<BoxConstruction>(plain.back()->name, [make](const Problem &problem) {
    return make_post_processed_scheme(problem, make);
  })}};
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
  return with_post_processing(keys, finite_differences(options));
}

SchemeRecipe read_weno5(Parameters &keys) {
  const auto weights = keys.choice<WenoWeights>(
      "weights", {{"jiang-shu", WenoWeights::jiang_shu}, {"z", WenoWeights::z}},
      "The weights of the stencils: Jiang and Shu's, or the less dissipative ones of WENO-Z.");
  return {weno5(weights)};
}

SchemeRecipe read_spectral(Parameters &keys) {
  const auto plans = keys.choice<FourierPlans>(
      "plans", {{"estimated", FourierPlans::estimated}, {"measured", FourierPlans::measured}},
      "Whether FFTW times its algorithms before it chooses. That is faster for a long run, but the last bits "
      "may then differ from run to run.");
  return with_post_processing(keys, spectral(plans));
}

const Registration<SchemeRecipe> differences("finite-difference",
                                             "Centred differences of grid values, for any equation.",
                                             read_finite_difference);
const Registration<SchemeRecipe>
    weno5_scheme("weno5", "Finite volumes with WENO5 advection, for a conservation law.", read_weno5);
const Registration<SchemeRecipe>
    spectral_scheme("spectral",
                    "Dealiased Fourier modes with exponential steps, on one rank and a periodic domain.",
                    read_spectral);

} // namespace

} // namespace holistic
