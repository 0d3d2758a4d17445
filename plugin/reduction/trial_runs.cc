#include "reduction/trial_runs.h"

#include <cmath>

namespace holistic {

namespace {

/// The relative error from which one is remembered.
constexpr double worth_mending = 2e-3;

/// The rate at which K's skew part turns a wave as short as the macroscale cells, or 0 if diffusion damps
/// such a wave sooner. Both are judged from the shortest waves of the fine model.
double turning_rate(const Pencil &pencil, const FineModel &model) {

  if (pencil.is_symmetric)
    return 0;
  const std::vector<double> skew = skew_probe(pencil.stiffness);
  std::array<double, 2> sums{};
  for (std::size_t row = 0; row < pencil.size(); ++row) {
    const double mass = pencil.mass_rows.diagonal(row);
    if (mass == 0)
      continue;
    sums[0] += std::pow(skew[row] / mass, 2);
    sums[1] += std::log(std::max(pencil.stiffness_rows.diagonal(row) / mass, 1e-300));
  }
  sum_over_ranks(sums, pencil.communicator);
  const double n = sum_over_ranks(static_cast<double>(pencil.size()), pencil.communicator);
  const double n_cells =
      sum_over_ranks(static_cast<double>(model.cells->owned().size()), pencil.communicator);
  const double ratio = std::pow(n_cells / n, 1. / static_cast<double>(model.dimension));
  const double turning = 3.5 * std::sqrt(sums[0] / n) * ratio;
  return turning > 0.3 * std::exp(sums[1] / n) * ratio * ratio ? turning : 0;
}

} // namespace

TrialRun::TrialRun(ReducedSystem &system, double end, double tolerance, TrialLimits limits)
    : state(system.initial_state()), check(system, state, {system.model, 1e-4, 4}),
      loop(system, {system.model->times.low, end}), stepping{.relative_tolerance = tolerance,
                                                             .most_steps = limits.n_steps} {
  for (std::size_t field = 0; field < system.model->n_fields(); ++field)
    steps_for_flow =
        std::clamp(turning_rate(*system.model->field(field).pencil, *system.model) * loop.times.width(),
                   steps_for_flow, limits.n_solves);
}

// Backward Euler would damp an error that a flow carries along. The midpoint rule does not, and is that step
// to the middle and as far again. A little past the middle, it damps the stiff errors too.
void TrialRun::step_by(double share) {
  const auto n_steps = static_cast<int>(std::max(std::ceil(share * steps_for_flow), 1.));
  const double reach = n_steps > 1 ? 0.55 : 1;
  for (int i = 0; i < n_steps; ++i) {
    advance_to(std::lerp(loop.times.low, loop.times.high, done + (i + reach) * share / n_steps));
    check.follow(time, state, reach * share / n_steps * loop.times.width(), reach);
  }
  done += share;
}

void TrialRun::advance_to(double t) {
  loop.advance(time, std::max(t, time), stepping, state);
  time = t;
}

Trial trial_of(ReducedSystem &system, double end, unsigned int round, TrialLimits limits) {
  const unsigned int n_looks = 8 + round;
  TrialRun run(system, end, 1e-4, limits);
  Trial trial{std::vector<std::vector<std::vector<double>>>(run.check.fields.size())};
  try {
    for (unsigned int look = 0; look < n_looks; ++look) {
      run.step_by(1. / n_looks);
      for (std::size_t field = 0; field < trial.errors.size(); ++field) {
        if (!std::isfinite(run.check.relative(field, run.check.fields[field].errors)))
          throw RunError("its fine residual is not finite, or multigrid did not converge");
        trial.errors[field].push_back(run.check.fields[field].errors);
      }
    }
  } catch (const RunError &error) {
    trial.failure = error.what();
  }
  for (std::size_t field = 0; field < trial.errors.size(); ++field)
    std::erase_if(trial.errors[field], [&](const std::vector<double> &errors) {
      const double relative = run.check.relative(field, errors);
      trial.worst = std::max(trial.worst, relative);
      return relative <= worth_mending;
    });
  return trial;
}

void remember_errors(std::unique_ptr<ReducedSystem> &system, const Trial &trial) {
  Reduction larger = system->reduction;
  for (std::size_t field = 0; field < trial.errors.size(); ++field)
    if (!trial.errors[field].empty())
      larger.spaces[field] = system->space(field).with_memories(trial.errors[field]);
  system = std::make_unique<ReducedSystem>(system->model, std::move(larger));
}

// Each round must at least halve the error, or the solution has more shapes than a few columns hold.
bool mends_soon(std::unique_ptr<ReducedSystem> &system, double tolerance, TrialLimits limits) {
  constexpr unsigned int most_rounds = 6;
  double earlier = infinity;
  for (unsigned int round = 0; round < most_rounds; ++round) {
    const Trial trial = trial_of(*system, system->model->times.high, round, limits);
    if (trial.failure || trial.worst > std::min(earlier / 2, 0.5))
      return trial.worst <= tolerance && !trial.failure;
    if (trial.worst <= tolerance)
      return true;
    remember_errors(system, trial);
    earlier = trial.worst;
  }
  return false;
}

std::optional<Trial> mend(std::unique_ptr<ReducedSystem> &system, unsigned int n_rounds, TrialLimits limits) {
  for (unsigned int round = 0; round < n_rounds; ++round) {
    Trial trial = trial_of(*system, system->model->times.high, round, limits);
    if (trial.worst <= worth_mending)
      return trial;
    remember_errors(system, trial);
  }
  return std::nullopt;
}

} // namespace holistic
