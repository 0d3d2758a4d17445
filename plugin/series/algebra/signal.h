#pragma once

#include "series/algebra/shape.h"

#include <array>
#include <map>
#include <span>

namespace holistic {

/// Z_k applied `depth` times, where Z_k f = exp(−β_k t) ⋆ f. Partial fractions leave one rate to a chain.
struct Convolution {
  Small wavenumber = 0;
  Small depth = 0;

  auto operator<=>(const Convolution &) const = default;
};

/// The amplitude of one mode of the forcing in the element `offset` places away, perhaps convolved.
struct ForcingFactor {
  Convolution convolution{};
  Small mode = 0;
  Small offset = 0;

  auto operator<=>(const ForcingFactor &) const = default;
};

/// The part of a term that depends on time alone: 1, a factor, or a product of two that may be convolved.
struct Signal {
  Small n_factors = 0;
  /// In ascending order.
  std::array<ForcingFactor, 2> slots{};
  /// Of a product as a whole.
  Convolution outer{};

  auto operator<=>(const Signal &) const = default;

  static Signal of(ForcingFactor factor) { return {1, {factor}}; }

  std::span<const ForcingFactor> factors() const {
    return {slots.data(), static_cast<std::size_t>(n_factors)};
  }
  std::span<ForcingFactor> factors() { return {slots.data(), static_cast<std::size_t>(n_factors)}; }

  /// Whether every path to the forcing passes through a convolution, so that the signal is differentiable.
  bool is_memory() const;
};

/// The product must have at most two factors.
Signal operator*(const Signal &a, const Signal &b);

struct SignalTerm {
  Signal signal;
  double coefficient;
};

/// A linear combination of signals.
using SignalSum = std::map<Signal, double>;

/// The decay rate β_k at index k.
using DecayRates = std::vector<double>;

/// Z_k of a signal.
std::vector<SignalTerm> convolve(Signal signal, Small wavenumber, const DecayRates &rates);

/// A memory S obeys dS/dt = −rate S + the sum of its inputs, each of which has one convolution fewer.
struct MemoryEquation {
  double rate = 0;
  std::vector<Signal> inputs{};
};

MemoryEquation memory_equation(const Signal &memory, const DecayRates &rates);

} // namespace holistic
