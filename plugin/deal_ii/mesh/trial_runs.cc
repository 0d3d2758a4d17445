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
};

// A run that fails may yet be sound for as long as the program needs it, and otherwise fails there too.
Trial trial_of(CoarseSystem &system, double end, unsigned int n_looks) {
  ErrorFollower follower(system, end, 1e-4);
  Trial trial;
  try {
    while (trial.errors.size() < n_looks) {
      follower.step_by(1. / n_looks);
      trial.errors.push_back(follower.error);
    }
  } catch (const RunError &) {
    // The looks so far still count.
  }
  std::erase_if(trial.errors, [&](const std::vector<double> &error) {
    const double relative = follower.relative(error);
    trial.worst = std::fmax(trial.worst, relative);
    return !(relative > worthwhile);
  });
  return trial;
}

} // namespace

std::unique_ptr<CoarseSystem> tried_system(const FineData &data,
                                           const std::shared_ptr<const ComputedClosure> &closure) {
  auto system = std::make_unique<CoarseSystem>(data, data.space_on(closure), closure->factors_coarse);
  for (unsigned int count = 1; count <= data.most_trials; ++count) {
    // Each looks at other times, so that none is judged where the last was mended.
    const Trial trial = trial_of(*system, data.start + data.duration, 7 + count);
    if (trial.errors.empty())
      break;
    if (count < data.most_trials)
      system = std::make_unique<CoarseSystem>(data, with_memories(system->space(), trial.errors),
                                              closure->factors_coarse);
    else if (trial.worst > doubtful)
      warn(closure->basis.communicator(),
           fmt::format(
               "in a trial run the CoarseModel was wrong by up to {:.0f}% of the solution's range; use "
               "smaller macroscale cells{}",
               100 * trial.worst, data.reactions.empty() ? "" : ", or more parts_per_cell"));
  }
  data.calls->forget();
  return system;
}

bool warns_of_longer_run(CoarseSystem &system, double end) {
  const double worst = trial_of(system, end, 8).worst;
  if (worst > doubtful)
    warn(system.data.fine->pencil->communicator,
         fmt::format("the CoarseModel was made for a run until t = {:g}, and by t = {:g} it is wrong by up "
                     "to {:.0f}% of "
                     "the solution's range; set ModelData::end_time",
                     system.data.start + system.data.duration, end, 100 * worst));
  return worst > doubtful;
}

} // namespace holistic
