#include "baselines/factory.h"
#include "tensor/factory.h"

namespace holistic {

Constructions finite_differences(const FiniteDifferenceOptions &options) {
  const auto on_line = [options](const LineProblem &problem) {
    return make_finite_difference_scheme(problem, options);
  };
  const auto on_box = [options](const Problem &problem) {
    return make_box_differences(problem, options.order, options.hat_weighted);
  };
  return {std::make_shared<LineConstruction>("finite-difference", on_line, LineConstruction::Bytes{48, 48}),
          std::make_shared<BoxConstruction>("finite-difference", on_box)};
}

Constructions weno5(WenoWeights weights) {
  const auto on_line = [weights](const LineProblem &problem) { return make_weno5_scheme(problem, weights); };
  return {std::make_shared<LineConstruction>("weno5", on_line, LineConstruction::Bytes{48, 48})};
}

Constructions spectral(FourierPlans plans) {
  return {std::make_shared<BoxConstruction>(
      "spectral", [plans](const Problem &problem) { return make_spectral_scheme(problem, plans); })};
}

} // namespace holistic
