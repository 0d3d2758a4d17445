#include "series/signals.h"

#include "data/line/memories.h"
#include "data/line/wave_bank.h"
#include "kernels/kernel.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

double rate_of(const SignalContext &context, Convolution convolution) {
  return context.rates[static_cast<std::size_t>(convolution.wavenumber)];
}

/// Sums that are linear in waves. The projection, the memories and the closure's coefficients all fold into
/// one complex response to each wave.
class WaveSignals final : public ProjectedSource {
public:
  WaveSignals(const SignalContext &context, const std::vector<SignalSum> &sums, Window window)
      : domain(context.domain), window(window), waves(*context.forcing->waves()), start(context.start),
        n_sums(sums.size()) {
    for (std::size_t i = 0; i < n_sums; ++i)
      for (const auto &[signal, coefficient] : sums[i]) {
        const auto [convolution, mode, offset] = signal.slots[0];
        Responses &part =
            parts.try_emplace({rate_of(context, convolution), convolution.depth}, zero()).first->second;
        for (std::size_t w = 0; w < waves.size(); ++w)
          part[i][w] += coefficient * context.symbols[static_cast<std::size_t>(mode)][w] *
                        std::polar(1., waves[w].wavenumber * domain.spacing() * offset);
        if (convolution.depth > 0)
          transient = std::max(transient, n_decay_times_remembered / rate_of(context, convolution));
      }
    settled = bank(std::nullopt);
  }

  void evaluate(double t, Fields &values) override {
    if (transient > 0 && t - start < transient)
      bank(std::max(0., t - start))->evaluate(t, values);
    else
      settled->evaluate(t, values);
  }

  bool evaluates_parts() const override { return transient == 0; }

private:
  using Responses = std::vector<std::vector<std::complex<double>>>;

  Responses zero() const { return {n_sums, std::vector<std::complex<double>>(waves.size())}; }

  /// With s = β + iω, Zⁿ exp(iωt) is exp(iωt) (1 − exp(−sτ) Σ_{m<n} (sτ)^m/m!)/sⁿ, a time τ after the start.
  std::unique_ptr<ProjectedSource> bank(std::optional<double> elapsed) const {
    Responses responses = zero();
    for (const auto &[chain, part] : parts)
      for (std::size_t w = 0; w < waves.size(); ++w) {
        const auto [rate, depth] = chain;
        std::complex<double> gain = 1;
        for (int n = 1; n <= depth; ++n) {
          if (elapsed)
            gain -= impulse_response(rate, n, *elapsed) * std::polar(1., -waves[w].frequency * *elapsed);
          gain /= std::complex(rate, waves[w].frequency);
        }
        for (std::size_t i = 0; i < n_sums; ++i)
          responses[i][w] += gain * part[i][w];
      }
    return make_wave_bank(domain, window, waves, responses);
  }

  Domain domain;
  Window window;
  std::vector<Wave> waves;
  double start;
  std::size_t n_sums;
  /// By the rate and depth of their convolution.
  std::map<std::pair<double, int>, Responses> parts;
  double transient = 0;
  std::unique_ptr<ProjectedSource> settled;
};

/// Ticks for memories of the forcing itself, or of products of its memories, which vary faster.
MemoryClock clock_for(const SignalContext &context, double noise_tick, bool of_products) {
  if (noise_tick > 0)
    return {context.start, noise_tick, context.forcing->noise() && !of_products ? 1 : 3};
  const double longest = (of_products ? 2 : n_decay_times_remembered / 4) / context.rates[1];
  const std::vector<Variation> variations = context.forcing->variations(context.domain);
  return {context.start, std::min(longest, (of_products ? 0.5 : 1) / Schedule(variations).steady_rate()), 8,
          variations};
}

/// Evaluates sums as a stencil of their factors, and of their convolved products.
class SignalStencil final : public ProjectedSource {
public:
  SignalStencil(const SignalContext &context, const SignalSums &sums, Window window)
      : n_sums(sums.sums.size()), product_values(sums.plan().convolutions.size(), window),
        kernel(*sums.plan().kernel) {
    const SignalSums::Plan &plan = sums.plan();
    make_factors(context, plan.factor_numbers, window.widened(plan.reach));
    if (!plan.convolved)
      return;
    std::vector<Memory> memories;
    memories.reserve(plan.convolutions.size());
    for (const Convolution convolution : plan.convolutions)
      memories.push_back({memories.size(), rate_of(context, convolution), convolution.depth});
    std::unique_ptr<ProjectedSource> source = make_signals(context, *plan.convolved, window);
    const MemoryClock clock = clock_for(context, source->tick(), true);
    products = make_memories(std::move(source), memories.size(), window, memories, clock);
  }

  void evaluate(double t, Fields &values) override {
    const Window window = product_values.window();
    pointers.clear();
    for (const auto &[source, fields] :
         {std::pair{factors.get(), &factor_values}, {products.get(), &product_values}}) {
      if (source)
        source->evaluate(t, *fields);
      for (std::size_t i = 0; i < fields->n_fields(); ++i)
        pointers.push_back(fields->at(i, window.first));
    }
    const std::size_t n_inputs = pointers.size();
    for (std::size_t i = 0; i < n_sums; ++i)
      pointers.push_back(values[i]);
    kernel(pointers.data(), pointers.data() + n_inputs, window.size);
  }

  double tick() const override { return noise_tick; }

  void list_memories(std::vector<MemoryState *> &states) override {
    for (ProjectedSource *source : {factors.get(), products.get()})
      if (source)
        source->list_memories(states);
  }

private:
  void make_factors(const SignalContext &context, const std::map<ForcingFactor, std::size_t> &factor_numbers,
                    Window window) {
    factor_values = Fields(factor_numbers.size(), window);
    if (factor_numbers.empty())
      return;
    std::vector<SignalSum> sums(factor_numbers.size());
    std::vector<Memory> memories(sums.size());
    // One functional for each factor if none is convolved, and else one for each mode.
    std::vector<Functional> bare(sums.size());
    bool any_convolved = false;
    for (const auto &[factor, number] : factor_numbers) {
      const std::size_t mode = static_cast<unsigned char>(factor.mode);
      sums[number][Signal::of(factor)] = 1;
      memories[number] = {mode, rate_of(context, factor.convolution), factor.convolution.depth};
      bare[number] = context.functionals[mode];
      any_convolved |= factor.convolution.depth > 0;
    }

    if (!context.symbols.empty()) {
      factors = std::make_unique<WaveSignals>(context, sums, window);
    } else if (!any_convolved) {
      factors = context.forcing->project({context.domain, window, bare, context.time_resolution});
      noise_tick = factors->tick();
    } else {
      auto amplitudes =
          context.forcing->project({context.domain, window, context.functionals, context.time_resolution});
      noise_tick = amplitudes->tick();
      factors = make_memories(std::move(amplitudes), context.functionals.size(), window, memories,
                              clock_for(context, noise_tick, false));
    }
  }

  std::size_t n_sums = 0;
  double noise_tick = 0;
  std::unique_ptr<ProjectedSource> factors;
  std::unique_ptr<ProjectedSource> products;
  Fields factor_values;
  Fields product_values;
  Kernel kernel;
  std::vector<double *> pointers;
};

} // namespace

void SignalContext::use_closed_forms() {
  symbols.clear();
  if (const std::optional<std::vector<Wave>> waves = forcing->waves())
    for (const Functional &functional : functionals) {
      std::vector<std::complex<double>> &row = symbols.emplace_back();
      for (const Wave &wave : *waves)
        row.push_back(fourier_symbol(functional, wave.wavenumber * domain.spacing()));
    }
}

std::unique_ptr<ProjectedSource> make_signals(const SignalContext &context, const SignalSums &sums,
                                              Window window) {
  if (!context.symbols.empty() && sums.are_linear)
    return std::make_unique<WaveSignals>(context, sums.sums, window);
  return std::make_unique<SignalStencil>(context, sums, window);
}

} // namespace holistic
