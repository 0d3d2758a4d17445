#include "stepping/chebyshev_stepper.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "support/dense.h"

#include <cmath>

namespace holistic {

namespace {

/// The stable region is a narrow strip, so a step may turn a wave only by so many radians. Rounding limits
/// the stages.
constexpr double most_radians = 1, most_stages = 2000;

double stages_for(double decay_in_step) {
  return 1 + std::floor(std::sqrt(1 + 1.54 * decay_in_step));
}

/// A Chebyshev polynomial at one point, with its first two derivatives.
struct Chebyshev {
  double value, slope, curvature;
};

std::vector<Chebyshev> chebyshev_polynomials(std::size_t degree, double x) {
  std::vector<Chebyshev> all{{1, 0, 0}, {x, 1, 0}};
  while (all.size() <= degree) {
    const Chebyshev last = all.back(), before = all.end()[-2];
    all.push_back({2 * x * last.value - before.value, 2 * last.value + 2 * x * last.slope - before.slope,
                   4 * last.slope + 2 * x * last.curvature - before.curvature});
  }
  return all;
}

class ChebyshevStepper final : public Stepper {
public:
  ChebyshevStepper(OdeSystem &system, const RateTraits &traits, const SteppingOptions &options)
      : system(system), extent(system.extent()), traits(traits), options(options),
        largest_sizes(extent.n_fields), next_step(options.duration / 1e4) {}

  const TimeMethod &method() const override { return chebyshev_method; }
  bool controls_error() const override { return true; }

  double cost_of_step() const override {
    constexpr double usual_n_steps = 200;
    return (n_steps > 0 ? n_stages / n_steps : stages_for(bounds.decay * options.duration / usual_n_steps)) /
           3;
  }

  double stability_limit(double t, std::span<const double> u) override {
    bounds = system.spectral_bounds(t, u);
    return std::min(most_radians / bounds.oscillation, 0.6 * most_stages * most_stages / bounds.decay);
  }

  // The error estimate cannot see what the forcing does between the ends of a step.
  double proposed_step(double t, std::span<const double> u) override {
    return options.step
               ? *options.step
               : std::min({next_step, 2 * options.pace / traits.forcing_rate, stability_limit(t, u)});
  }

  double advance(double t, double step, double end, std::span<double> u) override {
    bounds = system.spectral_bounds(t, u);
    start.assign(u.begin(), u.end());
    for (std::vector<double> *room : {&start_rate, &rate, &before})
      room->resize(u.size());
    system.evaluate(t, start, start_rate);
    if (std::ranges::count(largest_sizes, 0.) > 0)
      find_first_sizes(t);
    for (double length = step;;) {
      const double reached = length == step ? end : t + length;
      take_stages(t, length, reached, u);
      if (options.step)
        return end;
      const double error = error_of(length, reached, u);
      const double factor = std::isnan(error) ? 0.1 : std::clamp(0.8 / std::cbrt(error), 0.1, 10.);
      if (error <= 1) {
        // A step that was cut short for output must not slow the next ones.
        next_step = factor < 10 ? factor * length : std::max(factor * length, next_step);
        return reached;
      }
      std::ranges::copy(start, u.begin());
      length *= factor;
      if (length < 1e-13 * std::abs(t) || length < 1e-30 * options.duration)
        throw StepFailure(fmt::format(
            "the chebyshev method cannot meet its tolerances at t = {:g}, however short the step", t));
    }
  }

  void archive(Archive &archive) override {
    for (const auto &[name, value] : {std::pair("stepper/next_step", &next_step),
                                      {"stepper/stages", &n_stages},
                                      {"stepper/steps", &n_steps}})
      archive.shared(name, {value, 1});
    archive.shared("stepper/largest_size", largest_sizes);
  }

private:
  /// A field at rest takes its scale from what the data will soon do to it. Its own first values may be
  /// rounding.
  void find_first_sizes(double t) {
    const double soon = std::min(options.duration / 1000, options.start + options.duration - t);
    system.evaluate(t + soon, start, rate);
    for (std::size_t field = 0; field < extent.n_fields; ++field)
      if (const double size =
              global_range(extent.field(field, std::span(rate)), extent.communicator).magnitude() *
              std::min(soon, 1 / bounds.decay);
          largest_sizes[field] == 0 && std::isfinite(size))
        largest_sizes[field] = size;
  }

  /// Stage j is a + b Tⱼ(w₀ + w₁z) for du/dt = zu, and so follows from the two before it. The stages are kept
  /// as changes from the start, lest rounding move a large offset.
  void take_stages(double t, double step, double end, std::span<double> u) {
    const double count = std::min(stages_for(1.05 * bounds.decay * step), most_stages),
                 w0 = 1 + 2 / (13 * count * count);
    const auto last = static_cast<std::size_t>(std::isnan(count) ? 2 : count);
    const std::vector<Chebyshev> at = chebyshev_polynomials(last, w0);
    const double w1 = at[last].slope / at[last].curvature;
    const auto b = [&](std::size_t j) {
      return at[std::max<std::size_t>(j, 2)].curvature / std::pow(at[std::max<std::size_t>(j, 2)].slope, 2);
    };
    const auto time_of = [&](std::size_t j) { return std::min(t + step * w1 * b(j) * at[j].slope, end); };

    latest.resize(u.size());
    for (std::size_t i = 0; i < u.size(); ++i) {
      before[i] = 0;
      latest[i] = step * w1 * b(1) * start_rate[i];
      u[i] = start[i] + latest[i];
    }
    for (std::size_t j = 2; j <= last; ++j) {
      system.evaluate(time_of(j - 1), u, rate);
      const double of_latest = 2 * w0 * b(j) / b(j - 1), of_before = -b(j) / b(j - 2),
                   of_rate = 2 * step * w1 * b(j) / b(j - 1);
      const double of_start_rate = -(1 - b(j - 1) * at[j - 1].value) * of_rate;
      view(before) = of_latest * view(latest) + of_before * view(before) + of_rate * view(rate) +
                     of_start_rate * view(start_rate);
      before.swap(latest);
      as_vector(u) = view(start) + view(latest);
    }
    n_stages += count + 1;
    ++n_steps;
  }

  /// The largest over the tolerance, so that the steps do not depend on the ranks.
  double error_of(double step, double end, std::span<const double> u) {
    system.evaluate(end, u, rate);
    view(rate) = 0.4 * step * (view(start_rate) + view(rate)) - 0.8 * view(latest);
    if (!is_finite_on_all_ranks(rate, extent.communicator))
      return std::nan("");
    double worst = 0;
    std::vector<double> sizes = largest_sizes;
    for (std::size_t field = 0; field < extent.n_fields; ++field) {
      const double size = scale_of(
          traits.with_wall_values(global_range(extent.field(field, u), extent.communicator), field, end),
          step_resolution);
      sizes[field] = std::max(sizes[field], size);
      const double least =
          std::max(sizes[field] / 100, traits.least_scales.empty() ? 0 : traits.least_scales[field]);
      const double tolerance =
          options.relative_tolerance * std::max(size, least) + options.absolute_tolerance.value_or(0);
      // A field that starts from rest may grow as any power of t, whose first step no length makes more
      // accurate.
      if (largest_sizes[field] > 0 || step > options.duration / 1e9)
        worst = std::max(
            worst, relative_error(
                       global_range(extent.field(field, std::span(rate)), extent.communicator).magnitude(),
                       tolerance));
    }
    if (worst <= 1)
      largest_sizes = sizes;
    return worst;
  }

  static Eigen::Map<Eigen::VectorXd> view(std::vector<double> &values) {
    return as_vector(std::span(values));
  }

  OdeSystem &system;
  StateExtent extent;
  RateTraits traits;
  SteppingOptions options;
  SpectralBounds bounds;
  std::vector<double> largest_sizes, start, start_rate, rate, before, latest;
  double next_step, n_stages = 0, n_steps = 0;
};

} // namespace

const TimeMethod chebyshev_method{
    .name = "chebyshev", .start = start_stepper<ChebyshevStepper>, .bytes_per_unknown = 40};

namespace {
const MethodRegistration chebyshev_registration{&chebyshev_method};
}

double cost_of_chebyshev_run(const SpectralBounds &bounds, const RateTraits &traits,
                             const SteppingOptions &options) {
  const double share = std::cbrt(options.relative_tolerance);
  const double pace = std::max(traits.forcing_rate, bounds.coefficients.growth_rate) / (2 * share);
  const double n_steps = 4 / share + options.duration * std::max(bounds.oscillation / most_radians, pace);
  return n_steps * (stages_for(bounds.decay * options.duration / n_steps) + 2) / 3;
}

} // namespace holistic
