#pragma once

#include "tensor/load.h"
#include "tensor/point_formulas.h"

#include <optional>
#include <vector>

namespace holistic {

/// How each term of a system's rate is to be evaluated:
///
///     dU/dt = Σ linear terms + Σ (difference) P (formula at some stations) + inflows + Pφ.
class RatePlan {
public:
  /// A multiple of a tensor product, which is added to a field's rate.
  struct Use {
    std::size_t field;
    TensorProduct product;
    double scale = 1;
  };
  struct Linear {
    std::size_t of;
    Use use;
  };
  /// Formulas that are evaluated together, each with its use. Those of a wall act on its points alone.
  struct Group {
    Stations stations;
    std::optional<Wall> wall;
    std::vector<Formula> formulas{};
    std::vector<Use> uses{};
  };

  /// Terms with at most one derivative are evaluated at `n_points` along each axis, or at more if their
  /// coefficients are rough. With 0 they are always evaluated at the grid points. If it `expects_jumps`, an
  /// oblique diffusion is kept from ringing at them.
  RatePlan(const Problem &problem, const TensorGrid &grid, std::size_t n_points, Load::Rule rule,
           Inputs &inputs, bool expects_jumps);

  /// Adds a derivative of a formula, which is evaluated at equally spaced stations and then projected.
  void add(std::size_t field, const Orders &orders, const Formula &formula, const Stations &stations = {});

  std::vector<Linear> linear;
  std::vector<Group> groups;

private:
  void add_term(std::size_t field, const RateTerm &term, bool keeps_reaction_whole, std::size_t n_points);
  void add_flux(std::size_t field, std::size_t axis, const Formula &flux);
  void add_inflow(const Wall &wall, Load::Rule rule, Inputs &inputs);
  void add(const Stations &stations, const std::optional<Wall> &wall, const Formula &formula, const Use &use);
  Stations stations_for(const Formula &formula, std::size_t n_points,
                        std::optional<std::size_t> flat_axis = std::nullopt) const;
  TensorProduct projection(const Phases &counts, const Orders &orders) const;

  const Problem &problem;
  const TensorGrid &grid;
  bool resolves_coefficients;
};

} // namespace holistic
