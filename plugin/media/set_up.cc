#include "media/set_up.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "problem/scales.h"
#include "reduction/trial_runs.h"
#include "stepping/steady_solver.h"
#include "support/activity.h"

namespace holistic {

namespace {

std::unique_ptr<MediumScheme> on_whole_lattice(const std::shared_ptr<const Medium> &medium) {
  const bool is_direct = medium->options.is_direct_given(
      medium->factors_for(1) ||
      (n_ranks_of(medium->communicator()) == 1 && cut_through(medium->lattice->cells.axes, 1) <= 512));
  // A stage solves for a correction, so its error is this share of the step's change.
  const double of_steps = medium->options.step_tolerance.value_or(0);
  const double tolerance = of_steps > 1e-4 && medium->is_linear() ? of_steps / 50 : 1e-8;
  auto scheme = std::make_unique<MediumScheme>(
      medium,
      std::make_unique<ReducedSystem>(medium, Reduction{whole_spaces(*medium, is_direct, tolerance), true,
                                                        is_direct, medium->options.step_tolerance}));
  scheme->closure_seconds = medium->options.is_lattice ? std::nullopt : std::optional(0.);
  return scheme;
}

const ReducedSpace &columns_of(const Space &space) {
  const auto *modal = dynamic_cast<const ModalSpace *>(&space);
  return modal ? modal->columns : dynamic_cast<const ReducedSpace &>(space);
}

// The fields of a state are laid out alike, so either all are on modes or none.
std::unique_ptr<ReducedSystem> system_on(const std::shared_ptr<const Medium> &medium,
                                         const FieldSpaces &fields) {
  const bool is_modal =
      std::ranges::all_of(fields, [](const auto &field) { return field->space->is_modal(); });
  Reduction reduction;
  for (const auto &field : fields) {
    reduction.spaces.push_back(is_modal ? field->space
                                        : std::make_shared<ReducedSpace>(columns_of(*field->space)));
    reduction.is_direct = field->factors_coarse;
  }
  reduction.step_tolerance = medium->options.step_tolerance;
  return std::make_unique<ReducedSystem>(medium, std::move(reduction));
}

std::string describe_spaces(const FieldSpaces &fields, bool has_closure,
                            const std::map<std::string, double> &figures, double closure_seconds) {
  const bool is_loaded = std::ranges::all_of(fields, &FieldSpace::is_loaded);
  const std::string time =
      fmt::format("{} in {:.2g} s", is_loaded ? "loaded" : "found", figures.at("memory_seconds"));
  if (!has_closure)
    return fmt::format(", on {} global modes, {}", figures.at("memories"), time);
  const double n_solved = figures.at("elements_solved"), n_local = figures.at("local_memories");
  return fmt::format("; the closure was {} in {:.2g} s, and has {} memories{}, {}",
                     n_solved > 0 ? fmt::format("computed from {} elements", n_solved) : "loaded",
                     closure_seconds, figures.at("memories"),
                     n_local > 0 ? fmt::format(" ({} local)", n_local) : "", time);
}

// The data's own memories suffice for a linear problem. A trial has no checkpoints, so it must be short
// beside a long run.
std::unique_ptr<MediumScheme> on_reduced_spaces(const std::shared_ptr<const Medium> &medium) {
  const MediumOptions &options = medium->options;
  const double start = MPI_Wtime();
  const bool is_linear = medium->is_linear();
  const TrialLimits limits{.n_steps = 2000, .n_solves = 32};
  FieldSpaces fields;
  std::unique_ptr<ReducedSystem> system;
  bool has_closure = !options.takes_global_modes;
  if (!has_closure) {
    while (fields.size() < medium->n_fields())
      fields.push_back(modes_for(*medium, fields.size()));
    system = system_on(medium, fields);
    const Activity activity("Trying the global modes");
    has_closure = !is_linear && !mends_soon(system, *options.tolerance, limits);
  }
  if (has_closure) {
    system.reset();
    for (fields.clear(); fields.size() < medium->n_fields();)
      fields.push_back(closure_for(*medium, fields.size(), is_linear));
    system = system_on(medium, fields);
    if ((system->has_rest() || options.always_mends) && !medium->problem.is_stochastic()) {
      const Activity activity("Trying the closure");
      mend(system, 2, limits);
    }
  }

  double closure_seconds = 0;
  std::map<std::string, double> figures;
  for (std::size_t field = 0; field < fields.size(); ++field) {
    const ReducedSpace &columns = columns_of(system->space(field));
    closure_seconds += fields[field]->closure_seconds;
    figures["memories"] += static_cast<double>(columns.n_memories());
    if (has_closure) {
      figures["local_memories"] += static_cast<double>(columns.n_local());
      figures["elements_solved"] += fields[field]->n_solved;
    }
  }
  figures["memory_seconds"] =
      std::max(max_over_ranks(MPI_Wtime() - start, medium->communicator()) - closure_seconds, 0.);
  auto scheme = std::make_unique<MediumScheme>(medium, std::move(system), fields, figures);
  scheme->closure_seconds = has_closure ? std::optional(closure_seconds) : std::nullopt;
  scheme->description = describe_spaces(fields, has_closure, figures, closure_seconds);
  return scheme;
}

} // namespace

std::shared_ptr<const Medium> make_medium(const Problem &problem, const MediumOptions &options,
                                          bool is_upper_bound) {
  const auto medium = std::make_shared<Medium>(problem, options, is_upper_bound);
  if (!problem.starts_steady)
    return medium;
  Problem smooth = problem;
  for (Data &forcing : smooth.forcing)
    forcing.noises.clear();
  const auto quiet =
      problem.is_stochastic() ? std::make_shared<Medium>(smooth, options, is_upper_bound) : medium;
  auto system = std::make_unique<ReducedSystem>(
      quiet, Reduction{whole_spaces(*quiet, quiet->factors_for(8), 1e-8), true});
  RateTraits traits;
  system->describe(traits);
  std::vector<double> u = system->initial_state();
  settle(*system, traits, 0, time_to_settle(problem), u);
  const StateExtent extent = std::exchange(system, nullptr)->extent();
  for (std::size_t field = 0; field < extent.n_fields; ++field)
    medium->start_from(field, extent.field(field, std::span(u)));
  return medium;
}

std::unique_ptr<MediumScheme> scheme_for(const std::shared_ptr<const Medium> &medium) {
  const MediumOptions &options = medium->options;
  // With one cell to an element, V is the identity.
  const bool is_whole = medium->problem.is_steady || (options.is_lattice && !options.tolerance) ||
                        (options.is_lattice && !medium->is_linear()) ||
                        (!options.takes_global_modes && medium->lattice->per_element == 1);
  std::unique_ptr<MediumScheme> scheme = is_whole ? on_whole_lattice(medium) : on_reduced_spaces(medium);
  scheme->description = fmt::format("Medium:  a {}lattice of {} cells{}{}", options.graded ? "graded " : "",
                                    describe_elements(medium->lattice->cells.axes), scheme->description,
                                    options.reason.empty() ? "" : "\nChoice:  " + options.reason);
  return scheme;
}

} // namespace holistic
