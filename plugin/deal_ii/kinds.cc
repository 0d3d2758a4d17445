#include "deal_ii/implementation.h"
#include "schemes/baselines/factory.h"
#include "schemes/baselines/lattice.h"
#include "schemes/overlapping/scheme.h"
#include "schemes/series/factory.h"

#include <holistic/baseline_operator.h>
#include <holistic/errors.h>
#include <holistic/holistic_operator.h>
#include <holistic/overlapping_element_operator.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

LineProblem problem_of(const MacroGrid &grid, const Equation &equation, const Forcing &forcing) {
  return {make_pde(equation), grid.domain(), forcing.source(), grid.communicator()};
}

std::shared_ptr<Operator::Implementation> holistic_operator(const MacroGrid &grid, const LineProblem &problem,
                                                            HolisticOptions options) {
  if (!options.form)
    options.form = grid.form();
  FieldSampling sampling{.n_nodes = static_cast<std::size_t>(std::max(24, 12 + 2 * options.highest_mode))};
  if (problem.pde.lattice)
    sampling = {.n_pieces = static_cast<std::size_t>(std::pow(options.refinement, options.levels)),
                .n_nodes = 2};
  return std::make_shared<Operator::Implementation>(
      grid, problem, [options](const LineProblem &any) { return make_holistic_scheme(any, options); },
      sampling);
}

std::shared_ptr<Operator::Implementation>
overlapping_operator(const MacroGrid &grid, const LineProblem &problem, const OverlappingOptions &options) {
  return std::make_shared<Operator::Implementation>(
      grid, problem, [options](const LineProblem &any) { return make_overlapping_scheme(any, options); },
      FieldSampling{.n_pieces = 1, .n_nodes = static_cast<std::size_t>(options.points) + 1});
}

std::unique_ptr<LineScheme> baseline_scheme(const LineProblem &problem, const BaselineOptions &options) {
  if (problem.pde.lattice) {
    if (options.type != Baseline::finite_difference || options.order != 2 || options.hat_weighted)
      throw InputError("a lattice equation has just one baseline, which the default options give");
    return make_lattice_scheme(problem, 1);
  }
  if (options.type == Baseline::finite_difference)
    return make_finite_difference_scheme(problem, {options.order, options.hat_weighted});
  return options.type == Baseline::weno5 ? make_weno5_scheme(problem) : make_spectral_scheme(problem);
}

std::shared_ptr<Operator::Implementation> baseline_operator(const MacroGrid &grid, const LineProblem &problem,
                                                            const BaselineOptions &options) {
  return std::make_shared<Operator::Implementation>(
      grid, problem, [options](const LineProblem &any) { return baseline_scheme(any, options); },
      FieldSampling{});
}

} // namespace

BaselineOperator::BaselineOperator(const MacroGrid &grid, const Equation &equation, const Forcing &forcing,
                                   const BaselineOptions &options)
    : Operator(baseline_operator(grid, problem_of(grid, equation, forcing), options)) {}

HolisticOperator::HolisticOperator(const MacroGrid &grid, const Equation &equation, const Forcing &forcing,
                                   const HolisticOptions &options)
    : Operator(holistic_operator(grid, problem_of(grid, equation, forcing), options)) {}

OverlappingElementOperator::OverlappingElementOperator(const MacroGrid &grid, const Equation &equation,
                                                       const Forcing &forcing,
                                                       const OverlappingOptions &options)
    : Operator(overlapping_operator(grid, problem_of(grid, equation, forcing), options)) {}

} // namespace holistic
