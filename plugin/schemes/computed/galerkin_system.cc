#include "schemes/computed/galerkin_system.h"

#include "parallel/ranks.h"
#include "schemes/computed/dense.h"

#include <algorithm>
#include <cmath>

namespace holistic {

GalerkinSystem::GalerkinSystem(Amplitudes given)
    : amplitudes(std::move(given)), scratch(amplitudes.shape.size()) {
  for (const auto &space : amplitudes.spaces) {
    fastest_rate = std::max(fastest_rate, space->fastest_rate());
    balances.push_back(is_conservative(space->fine_system()) ? std::optional(MassBalance(*space))
                                                             : std::nullopt);
  }
}

// With a flow the fastest modes may turn too, and the stable region is narrower in between.
SpectralBounds GalerkinSystem::bounds_with(const CoefficientBounds &reaction, bool flows) const {
  return {.decay = (flows ? 1.1 : 1) * fastest_rate + reaction.reaction_rate,
          .coefficients = reaction,
          .unsolved = std::array{reaction.reaction_rate, 0.}};
}

void GalerkinSystem::diffusion_load(std::span<const double> u, std::span<double> load) const {
  std::ranges::fill(load, 0.);
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field) {
    const std::span<double> own = amplitudes.of(field, load);
    amplitudes.spaces[field]->stiffness_times(amplitudes.of(field, u), own);
    std::ranges::transform(own, own.begin(), std::negate{});
    if (const auto &balance = balances[field])
      balance->cancel_total(own);
  }
}

void GalerkinSystem::divide_by_mass(std::span<double> load) const {
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field)
    amplitudes.spaces[field]->divide_by_mass(amplitudes.of(field, load));
}

void GalerkinSystem::add_separated(std::size_t field, std::vector<double> load,
                                   std::function<double(double)> signal) {
  separated.push_back({field, std::move(signal), std::move(load)});
}

void GalerkinSystem::add_loads(double t, std::span<const double> u, std::span<double> load) {
  for (const Separated &one : separated)
    add_multiple(one.signal ? one.signal(t) : 1, one.load, amplitudes.of(one.field, load));
  add_given_loads(t, u, load);
  add_other_loads(t, u, load);
}

void GalerkinSystem::load_of(double t, std::span<const double> u, std::span<double> load) {
  diffusion_load(u, load);
  add_loads(t, u, load);
}

void GalerkinSystem::rate_of(double t, std::span<const double> u, std::span<double> rate) {
  load_of(t, u, rate);
  divide_by_mass(rate);
}

// Every stage of a step starts from the same state. So with separated loads, only the first solves with the
// mass matrix.
void GalerkinSystem::stiff_rate(double t, std::span<const double> u, std::span<double> rate) {
  if (has_given_loads()) {
    diffusion_load(u, rate);
    add_given_loads(t, u, rate);
    divide_by_mass(rate);
  } else {
    const bool is_known = diffused && std::ranges::equal(u, *diffused);
    if (max_over_ranks(is_known ? 0 : 1, amplitudes.shape.grid.communicator) > 0) {
      diffused.emplace(u.begin(), u.end());
      diffusion_rate.resize(u.size());
      multiply(u, diffusion_rate);
    }
    std::ranges::copy(diffusion_rate, rate.begin());
  }
  for (Separated &one : separated) {
    if (!one.rate)
      amplitudes.spaces[one.field]->divide_by_mass(one.rate.emplace(one.load));
    add_multiple(one.signal ? one.signal(t) : 1, *one.rate, amplitudes.of(one.field, rate));
  }
}

void GalerkinSystem::rest_rate(double t, std::span<const double> u, std::span<double> rate) {
  std::ranges::fill(rate, 0.);
  add_other_loads(t, u, rate);
  divide_by_mass(rate);
}

void GalerkinSystem::multiply(std::span<const double> vector, std::span<double> product) {
  diffusion_load(vector, scratch);
  std::ranges::copy(scratch, product.begin());
  divide_by_mass(product);
}

// The linear part never changes, so an update leaves its factors as they are.
bool GalerkinSystem::factor(double scale) {
  if (std::abs(scale - factored) <= 1e-11 * scale)
    return true;
  factored = 0;
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field) {
    if (field == inverses.size())
      inverses.push_back(amplitudes.spaces[field]->inverse());
    if (!inverses[field]->factor(1, scale))
      return false;
  }
  factored = scale;
  return true;
}

void GalerkinSystem::apply_inverse(std::span<double> values) {
  for (std::size_t field = 0; field < amplitudes.spaces.size(); ++field) {
    const std::span<double> own = amplitudes.of(field, values),
                            load = amplitudes.of(field, std::span(scratch));
    amplitudes.spaces[field]->mass_times(own, load);
    const auto &balance = balances[field];
    const double mass = balance ? balance->total_of(load) : 0;
    inverses[field]->solve(load);
    if (balance)
      balance->set_mass(load, mass);
    std::ranges::copy(load, own.begin());
  }
}

} // namespace holistic
