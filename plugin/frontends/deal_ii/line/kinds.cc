#include "baselines/factory.h"
#include "baselines/lattice.h"
#include "frontends/deal_ii/line/forcing_description.h"
#include "frontends/deal_ii/line/implementation.h"
#include "frontends/deal_ii/line/spectral_line.h"
#include "series/factory.h"
#include "series/overlapping/scheme.h"

#include <holistic/baseline_operator.h>
#include <holistic/errors.h>
#include <holistic/holistic_operator.h>
#include <holistic/overlapping_element_operator.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

Problem problem_of(const MacroGrid &grid, const Equation &equation, const Forcing &forcing) {
  const Domain &domain = grid.domain();
  Problem problem{.system = system_of(equation),
                  .axes = {axis_of(domain)},
                  .forcing = {forcing.description()},
                  .communicator = grid.communicator()};
  for (const bool is_high : domain.periodic() ? std::vector<bool>{} : std::vector{false, true}) {
    const auto &[kind, data] = is_high ? domain.boundaries->right : domain.boundaries->left;
    const bool is_value = kind == BoundaryCondition::Kind::value;
    const std::string name = is_high ? "right" : "left";
    const Data::Product uniform = modulated(formula_profile(Expression("1")), data);
    problem.walls.push_back({.is_high = is_high,
                             .name = name,
                             .kind = is_value ? Wall::Kind::value : Wall::Kind::gradient,
                             .key = "domain.boundary." + name + (is_value ? ".value" : ".gradient"),
                             .shift = {.products = {uniform}}});
  }
  return problem;
}

std::shared_ptr<Operator::Implementation> holistic_operator(const MacroGrid &grid, const Problem &problem,
                                                            HolisticOptions options) {
  if (!options.form)
    options.form = grid.form();
  FieldSampling sampling{.n_nodes = static_cast<std::size_t>(std::max(24, 12 + 2 * options.highest_mode))};
  if (problem.system.is_lattice)
    sampling = {.n_pieces = static_cast<std::size_t>(std::pow(options.refinement, options.levels)),
                .n_nodes = 2};
  return std::make_shared<Operator::Implementation>(grid, problem,
                                                    std::make_shared<SeriesConstruction>(options), sampling);
}

ConstructionPointer baseline_for(const Equation &equation, const BaselineOptions &options) {
  if (std::holds_alternative<LatticeBurgers>(equation)) {
    if (options.type != Baseline::finite_difference || options.order != 2 || options.hat_weighted)
      throw InputError("a lattice equation has just one baseline, which the default options give");
    return whole_lattice(1);
  }
  if (options.type == Baseline::spectral)
    return spectral_on_line();
  return (options.type == Baseline::weno5 ? weno5()
                                          : finite_differences({options.order, options.hat_weighted}))
      .front();
}

} // namespace

BaselineOperator::BaselineOperator(const MacroGrid &grid, const Equation &equation, const Forcing &forcing,
                                   const BaselineOptions &options)
    : Operator(std::make_shared<Implementation>(grid, problem_of(grid, equation, forcing),
                                                baseline_for(equation, options), FieldSampling{})) {}

HolisticOperator::HolisticOperator(const MacroGrid &grid, const Equation &equation, const Forcing &forcing,
                                   const HolisticOptions &options)
    : Operator(holistic_operator(grid, problem_of(grid, equation, forcing), options)) {}

OverlappingElementOperator::OverlappingElementOperator(const MacroGrid &grid, const Equation &equation,
                                                       const Forcing &forcing,
                                                       const OverlappingOptions &options)
    : Operator(std::make_shared<Implementation>(
          grid, problem_of(grid, equation, forcing), std::make_shared<OverlappingConstruction>(options),
          FieldSampling{.n_pieces = 1, .n_nodes = static_cast<std::size_t>(options.points) + 1})) {}

} // namespace holistic
