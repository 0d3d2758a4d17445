#include "series/algebra/signal.h"

#include <algorithm>
#include <cassert>

namespace holistic {

namespace {

Convolution &outermost(Signal &signal) {
  return signal.n_factors == 1 ? signal.slots[0].convolution : signal.outer;
}

/// Takes off one convolution, and returns its rate.
double peel(Convolution &convolution, const DecayRates &rates) {
  const double rate = rates[static_cast<std::size_t>(convolution.wavenumber)];
  if (--convolution.depth == 0)
    convolution.wavenumber = 0;
  return rate;
}

} // namespace

bool Signal::is_memory() const {
  const auto convolved = [](const ForcingFactor &factor) { return factor.convolution.depth > 0; };
  return outer.depth > 0 || (n_factors > 0 && std::ranges::all_of(factors(), convolved));
}

Signal operator*(const Signal &a, const Signal &b) {
  if (a.n_factors == 0 || b.n_factors == 0)
    return a.n_factors == 0 ? b : a;
  assert(a.n_factors == 1 && b.n_factors == 1);
  return {2, {std::min(a.slots[0], b.slots[0]), std::max(a.slots[0], b.slots[0])}};
}

// Z_k Z_l = (Z_l − Z_k)/(β_k − β_l), applied until the chain of Z_l is used up.
std::vector<SignalTerm> convolve(Signal signal, Small wavenumber, const DecayRates &rates) {
  std::vector<SignalTerm> terms;
  Convolution &chain = outermost(signal);
  double scale = 1;
  while (chain.depth > 0 && chain.wavenumber != wavenumber) {
    const Signal longer = signal;
    scale /= rates[static_cast<std::size_t>(wavenumber)] - peel(chain, rates);
    terms.push_back({longer, scale});
    scale = -scale;
  }
  chain = {wavenumber, narrow(chain.depth + 1)};
  terms.push_back({signal, scale});
  return terms;
}

MemoryEquation memory_equation(const Signal &memory, const DecayRates &rates) {
  MemoryEquation equation;
  if (memory.n_factors == 1 || memory.outer.depth > 0) {
    equation.rate = peel(outermost(equation.inputs.emplace_back(memory)), rates);
    return equation;
  }
  for (std::size_t i = 0; i < 2; ++i) {
    ForcingFactor peeled = memory.slots[i];
    equation.rate += peel(peeled.convolution, rates);
    equation.inputs.push_back(Signal::of(peeled) * Signal::of(memory.slots[1 - i]));
  }
  return equation;
}

} // namespace holistic
