#pragma once

#include "grid/state.h"
#include "schemes/computed/space.h"
#include "schemes/stiff_part.h"

namespace holistic {

/// The amplitudes of all fields, or their loads, laid out as a state.
class Amplitudes {
public:
  Amplitudes(Spaces spaces, StateShape shape) : spaces(std::move(spaces)), shape(std::move(shape)) {}

  template <typename Number>
  std::span<Number> of(std::size_t field, std::span<Number> state) const {
    return state.subspan(field * shape.stride(), spaces[field]->size());
  }

  Spaces spaces;
  StateShape shape;
};

/// The time of a closure's step of imex, in explicit steps, which solve with its mass matrix too.
inline constexpr double imex_cost_of_closure = 8;

/// (BᵀMB) a′ = −(BᵀKB) a + Bᵀ(loads) for each field, as the steppers see it. Every method is collective.
class GalerkinSystem : public StiffPart, public ExactSplit {
public:
  explicit GalerkinSystem(Amplitudes amplitudes);

  /// The right side above, which is the rate before it is divided by the mass.
  void load_of(double t, std::span<const double> u, std::span<double> load);
  void rate_of(double t, std::span<const double> u, std::span<double> rate);

  const Amplitudes amplitudes;

protected:
  /// Of the diffusion, with a reaction's rates. `flows` tells that K is not symmetric.
  SpectralBounds bounds_with(const CoefficientBounds &reaction, bool flows) const;
  double fastest_rate = 0;

private:
  /// Those that hold no field. They go into the implicit stages, with the diffusion that balances them.
  virtual void add_given_loads(double t, std::span<const double> u, std::span<double> load) = 0;
  virtual void add_other_loads(double t, std::span<const double> u, std::span<double> load) = 0;

  void diffusion_load(std::span<const double> u, std::span<double> load) const;
  void divide_by_mass(std::span<double> load) const;

  void stiff_rate(double t, std::span<const double> u, std::span<double> rate) final;
  void rest_rate(double t, std::span<const double> u, std::span<double> rate) final;
  void multiply(std::span<const double> vector, std::span<double> product) final;
  void linearise(double /*t*/, std::span<const double> /*u*/) final {}
  bool factor(double scale) final;
  void apply_inverse(std::span<double> values) final;

  std::vector<std::unique_ptr<Inverse>> inverses;
  double factored = 0;
  std::vector<double> scratch;
};

} // namespace holistic
