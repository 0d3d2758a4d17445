#include "deal_ii/mesh/coarse_dynamics.h"

#include "compatibility/format.h"
#include "forcing/signal_survey.h"
#include "schemes/diagnostics.h"
#include "stepping/failure_cause.h"

namespace holistic {

namespace {

class CoarseDynamics final : public Dynamics {
public:
  CoarseDynamics(CoarseSystem &system, Interval times)
      : Dynamics({system.shape().grid.axes, system.shape().grid.communicator, true, false}), system(system) {
    const FineData &data = system.data;
    const auto n_samples = static_cast<std::size_t>(
        usual_samples * std::clamp(std::round(times.width() / data.duration), 1., 128.));
    for (const FineData::Drive &drive : data.drives)
      std::ranges::move(SignalSurvey(drive.signal, times.low, times.high, n_samples).variations(drive.signal),
                        std::back_inserter(changes));
    // A reaction may switch in time too.
    const Interval range = global_range(data.initial, facts.communicator);
    for (const FineData::Reaction &reaction : data.reactions)
      for (const double share : {0.382, 1.})
        std::ranges::copy(
            SignalSurvey(std::bind_front(reaction.rate, std::lerp(range.low, range.high, share)), times.low,
                         times.high, n_samples)
                .found,
            std::back_inserter(changes));
    data.calls->forget();
  }

  std::vector<Variation> variations() const override { return changes; }

  RateTraits traits(const WatchedSystem & /*scheme*/) const override {
    return {.is_autonomous = system.data.drives.empty() && system.data.reactions.empty(),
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
};

} // namespace

std::shared_ptr<const Dynamics> dynamics_of(CoarseSystem &system, Interval times) {
  return std::make_shared<CoarseDynamics>(system, times);
}

} // namespace holistic
