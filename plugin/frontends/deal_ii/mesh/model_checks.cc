#include "frontends/deal_ii/mesh/model_checks.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "grid/ranges.h"
#include "parallel/logging.h"
#include "support/dense.h"

namespace holistic {

bool judge(const Trial &trial, const MeshModel &model, double end, std::optional<double> accuracy,
           const std::string &advice) {
  if (trial.worst > accuracy.value_or(warning_level)) {
    const std::string finding = fmt::format("in a trial run until t = {:g} the CoarseModel was wrong by up "
                                            "to {:.2g}% of the solution's range; {}",
                                            end, std::min(100 * trial.worst, 99.), advice);
    if (accuracy && !trial.failure)
      throw AccuracyError(finding + ", or raise ModelData::accuracy");
    warn(model.communicator(), finding);
  }
  if (trial.failure)
    warn(model.communicator(),
         fmt::format("a trial run of the CoarseModel until t = {:g} failed: {}", end, *trial.failure));
  return trial.worst <= accuracy.value_or(warning_level) && !trial.failure;
}

ErrorEstimate residual_estimate(ReducedSystem &system, const MeshModel &model, double end,
                                std::span<const double> state) {
  // So many steps of such a share of the run. They shorten towards its end, since the fine errors that are
  // left there were made last.
  constexpr std::array<std::pair<int, double>, 3> looks{{{7, 1. / 8}, {3, 1. / 32}, {4, 1. / 128}}};
  TrialRun run(system, end, 1e-5);
  try {
    for (const auto &[count, share] : looks)
      for (int i = 0; i < count; ++i)
        run.step_by(share);
    run.advance_to(end);
  } catch (const RunError &error) {
    return {.note = fmt::format("the check with automatic steps failed: {}", error.what())};
  }
  // What the program's own steps have added.
  add_multiple(-1, state, run.state);
  std::vector<double> errors = system.unknowns_of(0, run.state);
  add_multiple(1, run.check.fields.front().errors, errors);
  const double relative = run.check.relative(0, errors);
  if (!std::isfinite(relative))
    return {.note = "the state or its fine residual is not finite, or multigrid did not converge"};

  const Grid row = model.fine->row_of_unknowns();
  const Peak largest = largest_of(errors, row);
  Position place{};
  if (const auto unknown = static_cast<std::int64_t>(largest.place[0]); contains(row.owned[0], unknown))
    place = model.fine->unknowns.cells->places[row.owned[0].offset_of(unknown)];
  sum_over_ranks(place, row.communicator);
  return {.relative = relative,
          .absolute = largest.size,
          .x = place[0],
          .y = place[1],
          .z = place[2],
          .time = end,
          .note = fmt::format("against the fine system of {} DoFs", model.fine->unknowns.dofs.size)};
}

} // namespace holistic
