#include "reduction/reduced_loop.h"

#include "compatibility/format.h"
#include "grid/ranges.h"
#include "stepping/failure_cause.h"

#include <cmath>

namespace holistic {

namespace {

std::optional<std::string> fault_in_signals(const FineModel &model, double from, double to) {
  for (std::size_t field = 0; field < model.n_fields(); ++field)
    for (const FieldModel::Load &load : model.field(field).loads) {
      const auto size_at = [&](double t) { return Peak{load.signal ? std::abs(load.signal(t)) : 1}; };
      if (auto fault = fault_in("The signal of " + load.name, size_at, from, to, 0))
        return fault;
    }
  return std::nullopt;
}

// A closure may have overshot into values from which the reaction runs away, so that is never blamed
// outright.
std::string fault_in_state(ReducedSystem &system, double t, std::span<const double> u) {
  if (const auto value = system.undefined_at(t, u))
    return fmt::format("A reaction is not finite at u = {:.3g}. If u should not get there, the closure has "
                       "overshot: use smaller macroscale cells, or guard the reaction.",
                       *value);
  if (!system.has_rest())
    return "The data are finite, so either K makes the solution grow without bound, or the step is too long "
           "for the method.";
  return "A reaction is driving the field to infinity, or to where it is not defined. If it should not, the "
         "closure has overshot at a front: use smaller macroscale cells, or guard the reaction.";
}

} // namespace

ReducedLoop::ReducedLoop(ReducedSystem &system, Interval times)
    : times(times), system(system), values(system.values_reached()),
      of_data(system.model->variations(times)) {
  const FineModel &model = *system.model;
  for (std::size_t field = 0; field < model.n_fields(); ++field)
    values = hull(values, global_range(model.field(field).initial, model.communicator()));
  survey_terms();
  start_loop();
}

bool ReducedLoop::survey_terms() {
  of_terms = system.model->variations_of_terms(times, values);
  return !of_terms.empty();
}

void ReducedLoop::start_loop() {
  loop.reset();
  dynamics = std::make_unique<Dynamics>(system);
  dynamics->variations = of_data;
  dynamics->fault_in_data = std::bind_front(fault_in_signals, std::cref(*system.model));
  dynamics->fault_in_state = std::bind_front(fault_in_state, std::ref(system));
  dynamics->traits.is_autonomous = false;
  std::ranges::copy(of_terms, std::back_inserter(dynamics->variations));
  dynamics->traits.forcing_rate = Schedule(of_data).steady_rate();
  system.describe(dynamics->traits);
  loop.emplace(*dynamics, system.model->times.low);
}

// A pulse may show only at values that the solution has yet to reach. The stretch is then stepped again.
void ReducedLoop::advance(double from, double to, const SteppingOptions &options, std::span<double> u) {
  for (std::vector<double> state;;) {
    state.assign(u.begin(), u.end());
    loop->advance(from, to, times.high, options, state);
    if (system.has_rest())
      system.spectral_bounds(to, state);
    const Interval reached = system.values_reached();
    const double below = values.low - reached.low, above = reached.high - values.high;
    const double slack = 0.05 * scale_of(values, error_resolution);
    const bool goes_beyond = below > slack || above > slack;
    // With room to spare, since a solution that has grown will grow on.
    if (const double room = hull(values, reached).width() / 3; goes_beyond)
      values = {below > slack ? reached.low - room : values.low,
                above > slack ? reached.high + room : values.high};
    if (!goes_beyond || !survey_terms()) {
      std::ranges::copy(state, u.begin());
      return;
    }
    start_loop();
  }
}

} // namespace holistic
