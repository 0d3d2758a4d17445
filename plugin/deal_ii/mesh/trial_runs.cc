#include "deal_ii/mesh/trial_runs.h"

#include "compatibility/format.h"
#include "deal_ii/mesh/error_follower.h"
#include "parallel/logging.h"

#include <cmath>

namespace holistic {

namespace {

/// Relative errors from which one is remembered, and from which the program is warned.
constexpr double worthwhile = 2e-3, doubtful = 0.02;

struct Trial {
  /// Those that are worthwhile.
  std::vector<std::vector<double>> errors{};
  double worst = 0;
  /// Why it ended early, if it did. Its looks until then still count.
  std::optional<std::string> failure{};
};

Trial trial_of(CoarseSystem &system, double end, unsigned int n_looks) {
  ErrorFollower follower(system, end, 1e-4);
  Trial trial;
  try {
    while (trial.errors.size() < n_looks) {
      follower.step_by(1. / n_looks);
      if (!std::isfinite(follower.relative(follower.error)))
        throw RunError("its fine residual is not finite, or multigrid did not converge");
      trial.errors.push_back(follower.error);
    }
  } catch (const RunError &error) {
    trial.failure = error.what();
  }
  std::erase_if(trial.errors, [&](const std::vector<double> &error) {
    const double relative = follower.relative(error);
    trial.worst = std::max(trial.worst, relative);
    return relative <= worthwhile;
  });
  return trial;
}

// One that fails is no error, as the model may be sound for as long as the program needs it.
bool warns_of(const Trial &trial, const FineData &data, double end, const std::string &advice) {
  MPI_Comm communicator = data.fine->pencil->communicator;
  if (trial.worst > doubtful)
    warn(communicator, fmt::format("in a trial run until t = {:g} the CoarseModel was wrong by up to {:.0f}% "
                                   "of the solution's range; {}",
                                   end, 100 * trial.worst, advice));
  if (trial.failure)
    warn(communicator,
         fmt::format("a trial run of the CoarseModel until t = {:g} failed: {}", end, *trial.failure));
  return trial.worst > doubtful || trial.failure;
}

} // namespace

std::unique_ptr<CoarseSystem> tried_system(const FineData &data,
                                           const std::shared_ptr<const ComputedClosure> &closure) {
  auto system = std::make_unique<CoarseSystem>(data, data.space_on(closure), closure->factors_coarse);
  const double end = data.start + data.duration;
  for (unsigned int count = 1; count <= data.most_trials; ++count) {
    // Each looks at other times, so that none is judged where the last was mended.
    const Trial trial = trial_of(*system, end, 7 + count);
    if (trial.errors.empty() || count == data.most_trials) {
      warns_of(trial, data, end,
               data.reactions.empty() ? "use smaller macroscale cells"
                                      : "use smaller macroscale cells, or more parts_per_cell");
      break;
    }
    system = std::make_unique<CoarseSystem>(data, with_memories(system->space(), trial.errors),
                                            closure->factors_coarse);
  }
  data.calls->forget();
  return system;
}

bool warns_of_longer_run(CoarseSystem &system, double end) {
  const FineData &data = system.data;
  return warns_of(
      trial_of(system, end, 8), data, end,
      fmt::format("it was made for one until {:g}, so set ModelData::end_time", data.start + data.duration));
}

} // namespace holistic
