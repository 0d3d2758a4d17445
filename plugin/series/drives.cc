#include "series/drives.h"

#include "series/weak_model.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

// White noise is constant on a tick. A memory of rate β then lacks about (β tick)²/12 of its variance, and
// its product with the noise about β tick/4 of its mean.
constexpr double slowest_decay_per_tick = 0.25;
constexpr double fastest_decay_per_tick = 1;
constexpr double refinement_for_products = 8;
/// In units of H²/ν. Near the stability limit of 0.46, the grid's shortest waves would lose most of their
/// variance.
constexpr double longest_evolution_tick = 0.125;

void add_to(Fields &sum, const Fields &addend, double weight) {
  for (std::size_t i = 0; i < addend.n_fields(); ++i)
    for (std::size_t j = 0; j < addend.window().size; ++j)
      sum[i][j] += weight * addend[i][j];
}

/// The linear signals, plus the replacement of the quadratic ones: steady, or sampled at each time.
class WeakDrives final : public ProjectedSource {
public:
  WeakDrives(std::unique_ptr<ProjectedSource> linear, Fields quadratic,
             std::unique_ptr<ProjectedSource> sampler = nullptr)
      : linear(std::move(linear)), quadratic(std::move(quadratic)), sampler(std::move(sampler)) {}

  void evaluate(double t, Fields &values) override {
    linear->evaluate(t, values);
    if (sampler)
      sampler->evaluate(t, quadratic);
    add_to(values, quadratic, 1);
  }

  void list_memories(std::vector<MemoryState *> &states) override { linear->list_memories(states); }

private:
  std::unique_ptr<ProjectedSource> linear;
  Fields quadratic;
  std::unique_ptr<ProjectedSource> sampler;
};

class StepAverage final : public ProjectedSource {
public:
  StepAverage(std::unique_ptr<ProjectedSource> signals, Fields scratch, double step)
      : signals(std::move(signals)), scratch(std::move(scratch)), step(step) {}

  void evaluate(double t, Fields &values) override {
    const double n_ticks = std::round(step / signals->tick());
    for (std::size_t i = 0; i < scratch.n_fields(); ++i)
      std::fill_n(values[i], scratch.window().size, 0.);
    for (std::int64_t tick = 0; tick < static_cast<std::int64_t>(n_ticks); ++tick) {
      signals->evaluate((std::floor(t / step) + (static_cast<double>(tick) + 0.5) / n_ticks) * step, scratch);
      add_to(values, scratch, 1 / n_ticks);
    }
  }

  void list_memories(std::vector<MemoryState *> &states) override { signals->list_memories(states); }

private:
  std::unique_ptr<ProjectedSource> signals;
  Fields scratch;
  double step;
};

bool has_quadratic_terms(const Closure &closure) {
  return std::ranges::any_of(closure.interior.evolution,
                             [](const auto &part) { return part.first.forcing > 1; });
}

} // namespace

DriveFactory::DriveFactory(const Model &model, double start_time)
    : model(model), interior{model.problem.domain, model.problem.forcing, model.functionals,
                             decay_rates(model.specification()), start_time} {
  for (double &rate : interior.rates)
    rate /= model.time_unit;
  if (interior.rates.size() > 1)
    interior.time_resolution =
        std::min(slowest_decay_per_tick / interior.rates[1], fastest_decay_per_tick / interior.rates.back());
  interior.use_closed_forms();
  tick = interior.forcing->noise_tick(longest_evolution_tick * model.time_unit).value_or(0);

  const Specification &specification = model.specification();
  if (interior.forcing->has_noise(Calculus::ito) && has_quadratic_terms(*model.closure) &&
      multiplies_forcing(model.problem.pde))
    throw InputError("forcing_order: the terms quadratic in the noise are Stratonovich's; use forcing_order: "
                     "1 with Itô's");
  const bool has_noise_model = interior.forcing->noise() && specification.refinement == 0;
  if ((specification.quadratic == QuadraticModel::weak || specification.quadratic == QuadraticModel::drift) &&
      !interior.forcing->waves() && !has_noise_model)
    throw InputError(
        "quadratic: a weak or drift model replaces products of the forcing by their long-time effect, which "
        "is known only for waves alone, or for white noise alone on a continuum; use quadratic: strong");
}

std::unique_ptr<ProjectedSource> DriveFactory::make(const DriveSums &sums, Window window, bool at_edge,
                                                    bool over_step) const {
  SignalContext context = interior;
  if (at_edge)
    context.symbols.clear();
  if (over_step && tick > 0)
    context.time_resolution = tick * (1 + 1e-9);
  if (!sums.has_quadratic)
    return make_signals(context, *sums.evaluated, window);

  const QuadraticModel kind = model.specification().quadratic;
  if (kind == QuadraticModel::strong) {
    if (!over_step || !context.forcing->is_stochastic())
      return make_signals(context, *sums.evaluated, window);
    context.time_resolution =
        std::min(context.time_resolution, interior.time_resolution / refinement_for_products);
    return std::make_unique<StepAverage>(make_signals(context, *sums.evaluated, window),
                                         Fields(sums.size(), window), tick);
  }

  const std::vector<SignalSum> &quadratic = sums.replaced;
  std::unique_ptr<ProjectedSource> linear = make_signals(context, *sums.evaluated, window);
  if (kind == QuadraticModel::unit_drift)
    return std::make_unique<WeakDrives>(std::move(linear),
                                        unit_noise_mean(model.problem.epsilon, quadratic, window));
  if (context.forcing->waves())
    return std::make_unique<WeakDrives>(std::move(linear), harmonic_mean(context, quadratic, window));
  // An element at a boundary has its own sums, and so its own noises: it keeps the drift alone.
  WeakNoise noise = weak_noise(context, quadratic, kind == QuadraticModel::weak && !at_edge);
  return std::make_unique<WeakDrives>(
      std::move(linear), Fields(sums.size(), window),
      sample_weak_noise(context, std::move(noise), sums.size(), window, tick));
}

} // namespace holistic
