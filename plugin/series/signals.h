#pragma once

#include "data/line/source.h"
#include "series/algebra/signal.h"
#include "series/signal_plan.h"

#include <complex>

namespace holistic {

/// The forcing from which signals are computed, in physical units.
struct SignalContext {
  Domain domain;
  SourcePointer forcing;
  std::vector<Functional> functionals;
  DecayRates rates;
  /// Memories are zero until then. Minus infinity gives their long-time state.
  double start = 0;
  /// For waves in closed form, each functional's Fourier symbol for each wave. Otherwise empty.
  std::vector<std::vector<std::complex<double>>> symbols{};
  /// For white noise, the longest tick that resolves the memories.
  double time_resolution = std::numeric_limits<double>::infinity();

  /// Fills `symbols` if the forcing is waves. They do not hold in an element that a boundary cuts.
  void use_closed_forms();
};

/// Field i of the result is sum i, on the window. Sums may be linear or quadratic in the forcing.
std::unique_ptr<ProjectedSource> make_signals(const SignalContext &context, const SignalSums &sums,
                                              Window window);

} // namespace holistic
