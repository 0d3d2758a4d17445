#include "stepping/arkode_steppers.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "schemes/stiff_part.h"
#include "stepping/arkode.h"
#include "stepping/explicit_steppers.h"
#include "support/hash.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Takes fixed steps if one is given, and otherwise controls the error.
class ArkodeStepper : public Stepper {
public:
  ArkodeStepper(OdeSystem &scheme, const RateTraits &traits, const SteppingOptions &options)
      : scheme(scheme), shape(scheme.extent()), communicator(shape.communicator),
        with_wall_values(traits.with_wall_values), options(options), largest_sizes(shape.n_fields),
        least_scales(traits.least_scales), tolerances(largest_sizes.size()),
        next_step(options.duration / 1000),
        // The error estimate cannot see what the forcing does between the stages.
        longest_step(3 * (options.pace / traits.forcing_rate)), holds_steps(traits.factors_dearly) {}

  bool controls_error() const final { return true; }

  double proposed_step(double t, std::span<const double> u) final {
    if (options.step)
      return *options.step;
    const double step = std::min({next_step, longest_step, stability_limit(t, u)});
    if (holds_steps && !(held_step <= step && step <= 2.5 * held_step))
      held_step = 0.75 * step;
    return holds_steps ? held_step : step;
  }

  double advance(double t, double step, double end, std::span<double> u) final {
    if (!arkode)
      arkode.emplace(system(), u.size(), communicator, !options.step);
    begin_step(t, u);
    set_tolerances(t, step, end, u);
    const Arkode::Result result = arkode->take_step(t, step, end, tolerances, u);
    constexpr double least_relative_step = 1e-13;
    if (result.status != Arkode::Status::success ||
        (!options.step && result.next_step < least_relative_step * std::abs(t)))
      throw StepFailure(failure_message(result.status, t, step));
    end_step(u);
    // A step that was cut short for output must not slow the next ones.
    constexpr double greatest_growth = 5;
    next_step = std::min(result.next_step, std::max(greatest_growth * step, next_step));
    return result.step_taken < step ? t + result.step_taken : end;
  }

  void archive(Archive &archive) final {
    archive.shared("stepper/next_step", {&next_step, 1});
    archive.shared("stepper/largest_size", largest_sizes);
    if (holds_steps)
      archive.shared("stepper/held_step", {&held_step, 1});
  }

protected:
  virtual SplitSystem system() = 0;
  virtual void begin_step(double /*t*/, std::span<const double> /*u*/) {}
  virtual void end_step(std::span<double> /*u*/) {}

  SplitSystem::Part whole_rate() {
    return
        [this](double t, std::span<const double> u, std::span<double> rate) { scheme.evaluate(t, u, rate); };
  }

  bool has_fixed_step() const { return options.step.has_value(); }

  OdeSystem &scheme;

private:
  void set_tolerances(double t, double step, double end, std::span<const double> u) {
    for (std::size_t field = 0; field < tolerances.size(); ++field)
      tolerances[field] = tolerance(field, t, step, end, u);
  }

  Tolerance tolerance(std::size_t field, double t, double step, double end, std::span<const double> u) {
    const double relative = options.relative_tolerance;
    const Interval values = with_wall_values(global_range(shape.field(field, u), communicator), field, t);
    // Rounding errors scale with the largest value, so Newton's iteration could stall where u crosses zero.
    const double slack = options.step ? relative * values.magnitude() : 0;
    if (options.absolute_tolerance)
      return {relative, *options.absolute_tolerance + slack};

    // An offset, as of temperatures in kelvin, is no reason to be less accurate; nor is a field that has died
    // away a reason to be more so.
    double size = scale_of(values, step_resolution);
    largest_sizes[field] = std::max(largest_sizes[field], size);
    size = std::max(size, 1e-3 * largest_sizes[field]);
    if (size == 0)
      size = change_from_rest(field, t, step, end, u);
    if (!least_scales.empty())
      size = std::max(size, least_scales[field]);
    return {relative, std::max(0.01 * relative, 1e-11) * std::max(size, 1e-100) + slack, size};
  }

  // A field may be stirred only by another that is itself at rest, so the state is carried along.
  double change_from_rest(std::size_t field, double t, double step, double end, std::span<const double> u) {
    std::vector<double> rate(u.size()), moved(u.begin(), u.end());
    double largest = 0;
    for (std::size_t link = 0; link < tolerances.size() && largest == 0; ++link) {
      for (const double time : {t, t + step / 2, end}) {
        scheme.evaluate(time, moved, rate);
        largest =
            std::max(largest, global_range(shape.field(field, std::span(rate)), communicator).magnitude());
      }
      std::ranges::transform(moved, rate, moved.begin(),
                             [step](double value, double change) { return value + step * change; });
    }
    return step * largest;
  }

  std::string failure_message(Arkode::Status status, double t, double step) const {
    if (options.step && status == Arkode::Status::solver_failed)
      return fmt::format("the {} method's solver did not converge in the step of {:g} from t = {:g}. Reduce "
                         "time.step, or set it to auto so that error control chooses the steps",
                         method().name, step, t);
    return fmt::format("the {} method cannot meet its tolerances at t = {:g}, however short the step. If the "
                       "solution is not blowing up, use more elements, or loosen time.relative_tolerance "
                       "(now {:g})",
                       method().name, t, options.relative_tolerance);
  }

  StateExtent shape;
  MPI_Comm communicator;
  decltype(RateTraits::with_wall_values) with_wall_values;
  SteppingOptions options;
  std::vector<double> largest_sizes, least_scales;
  std::vector<Tolerance> tolerances;
  double next_step;
  double longest_step;
  bool holds_steps;
  double held_step = 0;
  std::optional<Arkode> arkode;
};

class AdaptiveStepper : public ArkodeStepper {
public:
  using ArkodeStepper::ArkodeStepper;

  const TimeMethod &method() const override { return adaptive_method; }
  double stability_limit(double t, std::span<const double> u) override {
    return rk4_stability_limit(scheme.spectral_bounds(t, u));
  }

private:
  SplitSystem system() override { return {.explicit_part = whole_rate()}; }
};

/// The implicit part is the stiff rate at (t, u₀) plus L (u − u₀), about the step's start u₀. So forcing and
/// boundary data go with the diffusion that balances them; stepping them explicitly would lose the order on a
/// fine grid.
class ImexStepper : public ArkodeStepper {
public:
  ImexStepper(OdeSystem &scheme, const RateTraits &traits, const SteppingOptions &options)
      : ArkodeStepper(scheme, traits, options), autonomous(traits.is_autonomous),
        quasi_linear(traits.stiff_part_varies), linear_part(scheme.offers().stiff_part),
        start(scheme.extent().size()), start_rate(start.size()), stiff_rate(start.size()) {
    if (!offers_linear_part(scheme))
      throw InputError("time.method: this scheme has no linear part of this equation for 'imex' to solve "
                       "with; use 'auto'");
    if (!linear_part)
      linear_part = &banded_part.emplace(scheme, BandedStiffPart::Rows::linear_part);
  }

  const TimeMethod &method() const override { return imex_method; }
  double stability_limit(double t, std::span<const double> u) override {
    return imex_stability_limit(scheme, t, u);
  }

private:
  SplitSystem system() override {
    SplitSystem::Part rest = [this](double t, std::span<const double> u, std::span<double> rate) {
      last_stage.assign(u.begin(), u.end());
      if (split)
        return split->rest_rate(t, u, rate);
      evaluate_stiff_part(t, u, stiff_rate);
      scheme.evaluate(t, u, rate);
      std::transform(rate.begin(), rate.end(), stiff_rate.begin(), rate.begin(), std::minus{});
      if (only_diffuses)
        drop_rounding(u, rate);
    };
    return {.explicit_part = has_rest() ? rest : nullptr,
            .implicit_part = std::bind_front(&ImexStepper::evaluate_stiff_part, this),
            .linear = true,
            .solve = [this](double, std::span<const double>, double scale, std::span<double> values) {
              return linear_part->solve(stage_scale = scale, values);
            }};
  }

  void begin_step(double t, std::span<const double> u) override {
    if (quasi_linear || !std::exchange(has_linear_part, true))
      linear_part->update(t, u);
    // A term that vanishes on one state may not on the next.
    if (!split && only_diffuses) {
      const CoefficientBounds terms = scheme.spectral_bounds(t, u).coefficients;
      only_diffuses = terms.reaction_rate == 0 && terms.speed == 0;
    }
    std::copy(u.begin(), u.end(), start.begin());
    start_rate_time = not_a_number;
  }

  // A step ends by adding an explicit correction to its last stage, whose short waves can grow on a fine
  // grid. The filter R (2 − R), with R the stages' inverse, damps them and keeps the order.
  void end_step(std::span<double> u) override {
    // The stages of a state at rest solve nothing.
    if (!has_rest() || stage_scale == 0)
      return;
    std::vector<double> &once = stiff_rate;
    std::transform(u.begin(), u.end(), last_stage.begin(), once.begin(), std::minus{});
    linear_part->solve(stage_scale, once);
    std::copy(once.begin(), once.end(), u.begin());
    linear_part->solve(stage_scale, u);
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] = last_stage[i] + (2 * once[i] - u[i]);
  }

  // Where the whole rate is stiff, its rest is only the rounding of two large terms. Taken explicitly, that
  // would keep a long run's steps short.
  void drop_rounding(std::span<const double> u, std::span<double> rest) {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    const StateExtent shape = scheme.extent();
    const auto size_of = [&](std::size_t field, std::span<const double> values) {
      return global_range(shape.field(field, values), shape.communicator).magnitude();
    };
    if (stiffnesses.empty()) {
      for (std::size_t i = 0; i < stiff_rate.size(); ++i)
        stiff_rate[i] = 2 * scattered(i);
      linear_part->multiply(stiff_rate, stiff_rate);
      for (std::size_t field = 0; field < shape.n_fields; ++field)
        stiffnesses.push_back(size_of(field, stiff_rate));
    }
    for (std::size_t field = 0; field < shape.n_fields; ++field)
      if (const double rounding = 16 * epsilon * stiffnesses[field];
          rounding * stage_scale > 1e-9 && size_of(field, rest) <= rounding * size_of(field, u))
        std::ranges::fill(shape.field(field, rest), 0.);
  }

  bool has_rest() const { return !split || split->has_rest(); }

  void evaluate_stiff_part(double t, std::span<const double> u, std::span<double> rate) {
    if (split)
      return linear_part->stiff_rate(t, u, rate);
    if (std::isnan(start_rate_time) || (!autonomous && t != start_rate_time))
      linear_part->stiff_rate(t, start, start_rate);
    start_rate_time = t;
    std::transform(u.begin(), u.end(), start.begin(), rate.begin(), std::minus{});
    linear_part->multiply(rate, rate);
    std::transform(rate.begin(), rate.end(), start_rate.begin(), rate.begin(), std::plus{});
  }

  bool autonomous;
  bool quasi_linear;
  bool has_linear_part = false;
  bool only_diffuses = !quasi_linear && !has_fixed_step();
  std::optional<BandedStiffPart> banded_part;
  StiffPart *linear_part;
  ExactSplit *split = scheme.offers().split;
  std::vector<double> start, start_rate, stiff_rate, last_stage;
  /// About the fastest rate of each field in the linear part.
  std::vector<double> stiffnesses;
  double stage_scale = 0;
  double start_rate_time = not_a_number;
};

class ImplicitStepper : public ArkodeStepper {
public:
  ImplicitStepper(OdeSystem &scheme, const RateTraits &traits, const SteppingOptions &options)
      : ArkodeStepper(scheme, traits, options), jacobian(scheme.offers().preconditioner) {
    if (!jacobian && !scheme.offers().derivatives)
      throw InputError("time.method: this scheme has no Jacobian for 'implicit' to solve with; use 'auto'");
    if (scheme.offers().derivatives)
      jacobian = &band.emplace(scheme, BandedStiffPart::Rows::jacobian);
  }

  const TimeMethod &method() const override { return implicit_method; }
  double stability_limit(double /*t*/, std::span<const double> /*u*/) override {
    return std::numeric_limits<double>::infinity();
  }

private:
  SplitSystem system() override {
    return {.implicit_part = whole_rate(),
            .solve = std::bind_front(&ImplicitStepper::newton_update, this),
            .solves_roughly = !band};
  }

  void begin_step(double t, std::span<const double> u) override {
    jacobian->update(t, u);
    stage_time = not_a_number;
  }

  // The Jacobian from the step's start serves until a stage is slow to converge.
  bool newton_update(double t, std::span<const double> u, double scale, std::span<double> residual) {
    constexpr int n_iterations_with_old_jacobian = 3;
    n_iterations = std::exchange(stage_time, t) == t ? n_iterations + 1 : 1;
    if (band && n_iterations > n_iterations_with_old_jacobian)
      jacobian->update(t, u);
    return jacobian->solve(scale, residual);
  }

  std::optional<BandedStiffPart> band;
  /// The band, or else the preconditioner.
  StiffPart *jacobian;
  double stage_time = not_a_number;
  int n_iterations = 0;
};

} // namespace

double imex_stability_limit(OdeSystem &scheme, double t, std::span<const double> u) {
  const SpectralBounds spectrum = scheme.spectral_bounds(t, u);
  if (const auto &unsolved = spectrum.unsolved)
    return rk4_stability_limit({.decay = (*unsolved)[0], .oscillation = (*unsolved)[1]});
  const CoefficientBounds &bounds = spectrum.coefficients;
  // Diffusion damps the short waves, so steps up to 2D/c² are stable however fine the grid.
  const double oscillation =
      std::min(spectrum.oscillation, 1.4 * bounds.speed * bounds.speed_over_diffusivity);
  return rk4_stability_limit({.decay = bounds.reaction_rate, .oscillation = oscillation});
}

const TimeMethod adaptive_method{
    .name = "adaptive", .start = start_stepper<AdaptiveStepper>, .bytes_per_unknown = 120};
const TimeMethod imex_method{.name = "imex",
                             .start = start_stepper<ImexStepper>,
                             .diffusion = Diffusion::solved,
                             .bytes_per_unknown = 800};
const TimeMethod implicit_method{.name = "implicit",
                                 .start = start_stepper<ImplicitStepper>,
                                 .diffusion = Diffusion::solved,
                                 .solves_whole_rate = true,
                                 .bytes_per_unknown = 800};

namespace {
const MethodRegistration arkode_methods{&adaptive_method, &imex_method, &implicit_method};
}

} // namespace holistic
