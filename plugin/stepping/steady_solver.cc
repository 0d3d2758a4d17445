#include "stepping/steady_solver.h"

#include "grid/ranges.h"
#include "parallel/messages.h"
#include "schemes/stiff_part.h"
#include "stepping/gmres.h"
#include "support/activity.h"
#include "support/dense.h"
#include "support/infinity.h"

#include <fmt/format.h>

namespace holistic {

namespace {

class Continuation {
public:
  Continuation(OdeSystem &system, const RateTraits &traits, double t, double long_time, std::span<double> u)
      : system(system), traits(traits), extent(system.extent()), t(t),
        settled_step(std::max(long_time, traits.settling_time)), u(u), rate(u.size()),
        linear(system.offers().preconditioner ? system.offers().preconditioner : system.offers().stiff_part),
        least_scales(extent.n_fields), units(extent.n_fields) {
    if (system.offers().derivatives)
      linear = &band.emplace(system, BandedStiffPart::Rows::jacobian);
    system.impose_boundary_values(t, u);
    for (std::size_t field = 0; field < extent.n_fields; ++field)
      least_scales[field] =
          std::max(1e-4 * range_of(field, u).magnitude(), 1e-2 * range_of(field, u).width());
  }

  // Long steps may lead a scheme that is not monotone to states which no run in time would reach.
  void run() {
    const std::vector<double> start(u.begin(), u.end());
    if (converges(settled_step, 0.6, 30))
      return;
    std::ranges::copy(start, u.begin());
    const SpectralBounds bounds = system.spectral_bounds(t, u);
    if (!converges(std::min(settled_step, 1 / (bounds.decay + bounds.oscillation)), 0.1, 200))
      fail();
  }

private:
  bool converges(double step, double most_curvature, int most_retreats) {
    constexpr int most_steps = 2000;
    double last_size = infinity;
    std::optional<std::vector<double>> last_drift;
    elapsed = first_change = 0;
    for (int n_steps = 0; n_steps < most_steps && most_retreats >= 0; ++n_steps) {
      // A longer step would damp what should grow, and so end on a state that is not stable.
      if (const double growth = system.spectral_bounds(t, u).coefficients.growth_rate;
          traits.may_grow && last_size > 1e-3 && growth * step > 0.5)
        step = std::exp2(std::floor(std::log2(0.5 / growth)));
      const double curvature = try_step(step) / most_curvature;
      if (!(curvature < 1)) {
        step /= curvature < 6 ? 2 : 8;
        --most_retreats;
        continue;
      }
      add_multiple(1, change, u);
      system.impose_boundary_values(t, u);
      elapsed += step;
      const double size = relative_size(change),
                   largest = global_range(change, extent.communicator).magnitude();
      // Rounding may keep the changes from falling any further.
      if (step >= settled_step && (size < 1e-7 || (size < 1e-4 && size > last_size / 2)))
        return true;
      const bool is_falling = size < std::exchange(last_size, size) / 2;
      if (first_change = first_change > 0 ? first_change : largest;
          largest > 1e40 * first_change || step < 1e-13 * elapsed)
        return false;
      as_vector(std::span(change)) /= step;
      if (step >= (traits.may_grow ? 1e6 : 1) * settled_step &&
          repeats(change, std::exchange(last_drift, change))) {
        undo_drift(change);
        return true;
      }
      // Rounding in what is conserved grows with the step.
      const double longest = is_falling ? std::max(step, settled_step) : 1e6 * settled_step;
      step = std::min(step * (curvature < 0.03   ? 16
                              : curvature < 0.25 ? 4
                              : curvature < 0.6  ? 2
                                                 : 1),
                      longest);
    }
    return false;
  }

  Interval range_of(std::size_t field, std::span<const double> values) const {
    return global_range(values.subspan(field * extent.stride(), extent.stride()), extent.communicator);
  }

  double scale_of_field(std::size_t field) const {
    const Interval range = range_of(field, u);
    return std::max({range.width(), 1e-4 * range.magnitude(), least_scales[field]});
  }

  /// The largest over the fields, against their ranges.
  double relative_size(std::span<const double> values) const {
    double largest = 0;
    for (std::size_t field = 0; field < extent.n_fields; ++field)
      largest = std::max(largest, relative_error(range_of(field, values).magnitude(), scale_of_field(field)));
    return largest;
  }

  bool repeats(std::span<const double> drift, std::optional<std::vector<double>> before) const {
    if (before)
      add_multiple(-1, drift, *before);
    return before && global_range(*before, extent.communicator).magnitude() <
                         1e-4 * global_range(drift, extent.communicator).magnitude();
  }

  // Between closed walls, quadrature may leave a slight excess of sources that do balance.
  void undo_drift(std::span<const double> drift) {
    system.evaluate(t, std::vector(u.size(), 0.), rate);
    const auto total = [&](std::span<const double> values) {
      return sum_over_ranks(as_vector(values).lpNorm<1>(), extent.communicator);
    };
    if (total(drift) > bearable_imbalance * total(rate))
      throw RunError(
          fmt::format("there is no steady state, as nothing balances the sources: the solution goes on {} at "
                      "{}. Hold a wall at a value, or let it lose a flux that grows with the field",
                      sum_over_ranks(as_vector(drift).sum(), extent.communicator) > 0 ? "rising" : "falling",
                      system.place_of_largest(drift)));
    add_multiple(-elapsed, drift, u);
  }

  [[noreturn]] void fail() {
    system.evaluate(t, u, rate);
    throw Breakdown(fmt::format("no steady state was found: from the initial field the solution {} at {}. "
                                "Run it in time to see what it does, or start it from another field",
                                !is_finite_on_all_ranks(rate, extent.communicator) || first_change == 0
                                    ? "has no finite rate of change"
                                : system.spectral_bounds(t, u).coefficients.growth_rate * elapsed > 1e10 ||
                                        global_range(u, extent.communicator).magnitude() > 1e10 * first_change
                                    ? "runs away"
                                    : "keeps changing, most of all",
                                system.place_of_largest(rate)));
  }

  /// Sets the change in a step, and returns what the equation's curvature adds to it, as a share.
  double try_step(double step) {
    system.evaluate(t, u, rate);
    if (linear)
      linear->update(t, u);
    change.resize(u.size());
    as_vector(std::span(change)) = step * as_vector(std::span(rate));
    if (!solve(step, change, 1e-5))
      return infinity;
    std::vector<double> next(u.begin(), u.end()), defect(u.size());
    add_multiple(1, change, next);
    system.evaluate(t, next, defect);
    as_vector(std::span(defect)) = step * as_vector(std::span(defect)) - as_vector(std::span(change));
    if (!solve(step, defect, 1e-3))
      return infinity;
    double curvature = 0;
    for (std::size_t field = 0; field < extent.n_fields; ++field) {
      const double size = std::max(range_of(field, change).magnitude(), 1e-3 * scale_of_field(field));
      // A field that starts from zero may be driven only by what the others have just become.
      curvature = std::max(curvature, size > 0 ? range_of(field, defect).magnitude() / size : 0);
    }
    add_multiple(1, defect, change);
    add_multiple(1, defect, next);
    system.evaluate(t, next, defect);
    return is_finite_on_all_ranks(defect, extent.communicator) ? curvature : infinity;
  }

  /// With I − step J. Where J is known only by its products, each field counts in its own unit.
  bool solve(double step, std::span<double> values, double tolerance) {
    const auto precondition = [&](std::span<double> vector) {
      return !linear || linear->solve(step, vector);
    };
    if (!is_finite_on_all_ranks(values, extent.communicator) || !precondition(values) ||
        !is_finite_on_all_ranks(values, extent.communicator))
      return false;
    if (band)
      return true;
    for (std::size_t field = 0; field < extent.n_fields; ++field)
      units[field] = std::max(range_of(field, u).magnitude(), range_of(field, values).magnitude());
    std::ranges::replace(units, 0., 1.);
    std::vector<double> nudged(u.size()), other(u.size());
    const auto rescale = [&](std::span<double> vector, int power) {
      for (std::size_t field = 0; field < extent.n_fields; ++field)
        as_vector(vector.subspan(field * extent.stride(), extent.stride())) *= std::pow(units[field], power);
    };
    const auto multiply = [&](std::span<double> vector) {
      const double nudge = 1e-7 / global_range(vector, extent.communicator).magnitude();
      rescale(vector, 1);
      as_vector(std::span(nudged)) = as_vector(u) + nudge * as_vector(vector);
      system.evaluate(t, nudged, other);
      as_vector(vector) -= step / nudge * (as_vector(std::span(other)) - as_vector(std::span(rate)));
      precondition(vector);
      rescale(vector, -1);
    };
    rescale(values, -1);
    const double left = gmres(multiply, values, tolerance, extent.communicator);
    rescale(values, 1);
    return left < 0.01;
  }

  OdeSystem &system;
  const RateTraits &traits;
  StateExtent extent;
  /// After a step as long as the second, no slow process can hide.
  double t, settled_step;
  double elapsed = 0, first_change = 0;
  std::span<double> u;
  std::vector<double> rate, change;
  std::optional<BandedStiffPart> band;
  /// The band, or else a preconditioner.
  StiffPart *linear;
  /// Of each field.
  std::vector<double> least_scales, units;
};

class SteadyStepper final : public Stepper {
public:
  SteadyStepper(OdeSystem &system, const RateTraits &traits, const SteppingOptions & /*options*/)
      : system(system), traits(traits) {}

  const TimeMethod &method() const override { return steady_method; }
  bool controls_error() const override { return true; }
  double cost_of_step() const override { return 10; }
  double proposed_step(double /*t*/, std::span<const double> /*u*/) override { return infinity; }
  double stability_limit(double /*t*/, std::span<const double> /*u*/) override { return infinity; }

  // By the step's end, the memories of a closure have come to rest too.
  double advance(double /*t*/, double step, double end, std::span<double> u) override {
    settle(system, traits, end, step, u);
    return end;
  }

private:
  OdeSystem &system;
  RateTraits traits;
};

} // namespace

void settle(OdeSystem &system, const RateTraits &traits, double t, double long_time, std::span<double> u) {
  const Activity activity("Finding the steady state");
  if (SteadySolve *direct = system.offers().steady_solve)
    return direct->settle(t, u);
  Continuation(system, traits, t, long_time, u).run();
}

const TimeMethod steady_method{"steady", start_stepper<SteadyStepper>, Diffusion::solved};

} // namespace holistic
