#include "deal_ii/mesh/coarse_loop.h"

#include "compatibility/format.h"
#include "forcing/signal_survey.h"
#include "schemes/diagnostics.h"
#include "stepping/failure_cause.h"

namespace holistic {

namespace {

class CoarseDynamics final : public Dynamics {
public:
  CoarseDynamics(CoarseSystem &system, std::vector<Variation> changes)
      : Dynamics({system.shape().grid.axes, system.shape().grid.communicator, true, false}), system(system),
        changes(std::move(changes)),
        settling_time(
            slowest_diffusion_time(*system.data.fine->pencil, system.data.fine->unknowns.mesh->dimension)) {}

  std::vector<Variation> variations() const override { return changes; }

  RateTraits traits(const WatchedSystem & /*scheme*/) const override {
    return {.is_autonomous = system.data.drives.empty() && system.data.reactions.empty(),
            .settling_time = settling_time,
            .factors_dearly = system.factors_dearly,
            .imex_cost = imex_cost_of_closure};
  }

  std::optional<std::string> fault_in_data(double from, double to) const override {
    for (const FineData::Drive &drive : system.data.drives) {
      const auto size_at = [&](double t) { return Peak{std::abs(drive.signal(t))}; };
      if (auto fault = fault_in("The signal of " + drive.name, size_at, from, to, 0))
        return fault;
    }
    return std::nullopt;
  }

  double growth_rate(WatchedSystem &scheme, double t, std::span<const double> u) const override {
    return scheme.spectral_bounds(t, u).coefficients.growth_rate;
  }

  // A closure may have overshot into values from which the reaction runs away.
  bool blows_up_by_reaction(WatchedSystem & /*scheme*/, double /*t*/, std::span<const double> /*u*/,
                            double /*elapsed*/) const override {
    return false;
  }

  std::optional<std::string> fault_in_state(WatchedSystem & /*scheme*/, double t,
                                            std::span<const double> u) const override {
    if (const auto value = system.undefined_at(t, u))
      return fmt::format("A reaction is not finite at u = {:.3g}. If u should not get there, the closure has "
                         "overshot: use smaller macroscale cells, or guard the reaction.",
                         *value);
    if (system.data.reactions.empty())
      return "The data are finite, so either K makes the solution grow without bound, or the step is too "
             "long "
             "for the method.";
    return "A reaction is driving the field to infinity, or to where it is not defined. If it should not, "
           "the "
           "closure has overshot at a front: use smaller macroscale cells, or guard the reaction.";
  }

private:
  CoarseSystem &system;
  std::vector<Variation> changes;
  /// It takes a pass over the fine matrix, which each new integrator should not repeat.
  double settling_time;
};

std::size_t n_samples_over(Interval times, const FineData &data) {
  return static_cast<std::size_t>(usual_samples *
                                  std::clamp(std::round(times.width() / data.duration), 1., 128.));
}

} // namespace

CoarseLoop::CoarseLoop(CoarseSystem &system, Interval times)
    : times(times), system(system),
      values(hull(system.values_reached(),
                  global_range(system.data.initial, system.shape().grid.communicator))) {
  for (const FineData::Drive &drive : system.data.drives)
    std::ranges::move(SignalSurvey(drive.signal, times.low, times.high, n_samples_over(times, system.data))
                          .variations(drive.signal),
                      std::back_inserter(of_signals));
  survey_reactions();
  start_loop();
}

bool CoarseLoop::survey_reactions() {
  const FineData &data = system.data;
  of_reactions.clear();
  for (const FineData::Reaction &reaction : data.reactions)
    for (const double share : {0., 0.146, 0.382, 0.618, 0.854, 1.})
      if (share == 0 || values.width() > 0)
        std::ranges::copy(
            SignalSurvey(std::bind_front(reaction.rate, std::lerp(values.low, values.high, share)), times.low,
                         times.high, n_samples_over(times, data))
                .found,
            std::back_inserter(of_reactions));
  data.calls->forget();
  return !of_reactions.empty();
}

void CoarseLoop::start_loop() {
  std::vector<Variation> all = of_signals;
  std::ranges::copy(of_reactions, std::back_inserter(all));
  loop.emplace(system, std::make_shared<CoarseDynamics>(system, std::move(all)), system.data.start);
}

// A pulse may show only at values that the solution has yet to reach. The stretch is then stepped again.
void CoarseLoop::advance(double from, double to, const SteppingOptions &options, std::span<double> u) {
  for (std::vector<double> state;;) {
    state.assign(u.begin(), u.end());
    loop->advance(from, to, times.high, options, state);
    if (!system.data.reactions.empty())
      system.spectral_bounds(to, state);
    const Interval reached = system.values_reached();
    const double below = values.low - reached.low, above = reached.high - values.high;
    const double slack = 0.05 * values.width() + 1e-9 * values.magnitude();
    const bool goes_beyond = below > slack || above > slack;
    // With room to spare, since a solution that has grown will grow on.
    if (const double room = hull(values, reached).width() / 3; goes_beyond)
      values = {below > slack ? reached.low - room : values.low,
                above > slack ? reached.high + room : values.high};
    if (!goes_beyond || !survey_reactions()) {
      std::ranges::copy(state, u.begin());
      return;
    }
    start_loop();
  }
}

} // namespace holistic
