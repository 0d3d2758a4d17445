#pragma once

#include "grid/state.h"
#include "schemes/computed/mass_balance.h"
#include "schemes/stiff_part.h"

#include <functional>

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
  /// A fixed load on a field's amplitudes, times a signal if it has one.
  void add_separated(std::size_t field, std::vector<double> load, std::function<double(double)> signal = {});
  /// Adds all the loads.
  void add_loads(double t, std::span<const double> u, std::span<double> load);

  double fastest_rate = 0;

private:
  struct Separated {
    std::size_t field;
    std::function<double(double)> signal;
    /// The rate is the load divided by the mass, once a stage has needed it.
    std::vector<double> load;
    std::optional<std::vector<double>> rate{};
  };

  /// The further loads that hold no field. They go into the implicit stages as the separated ones do, with
  /// the diffusion that balances them.
  virtual bool has_given_loads() const { return false; }
  virtual void add_given_loads(double /*t*/, std::span<const double> /*u*/, std::span<double> /*load*/) {}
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
  /// For each field whose mass K conserves.
  std::vector<std::optional<MassBalance>> balances;
  double factored = 0;
  std::vector<double> scratch;
  std::vector<Separated> separated;
  /// The latest state whose stiff rate was asked for, and the part of that rate that is its diffusion.
  std::optional<std::vector<double>> diffused;
  std::vector<double> diffusion_rate;
};

} // namespace holistic
