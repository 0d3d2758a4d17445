#include "media/set_up.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"
#include "reduction/computed/closure_space.h"
#include "reduction/computed/closure_store.h"
#include "reduction/global_modes.h"
#include "reduction/trial_runs.h"
#include "support/activity.h"
#include "support/hash.h"

namespace holistic {

namespace {

/// A field without diffusion has no closure of its own. It takes the smooth one of a uniform medium.
std::shared_ptr<const Pencil> uniform_pencil(const Medium &medium, std::size_t field) {
  MediumEquation uniform;
  for (std::size_t axis = 0; axis < medium.problem.axes.size(); ++axis)
    uniform.diffusivity[axis] =
        std::pow(4 * medium.problem.axes[axis].spacing(), 2) / medium.problem.end_time;
  Problem closed = medium.problem;
  closed.walls.clear();
  return FieldLattice(*medium.lattice, closed, field, uniform, 0).pencil;
}

std::shared_ptr<const Space> space_for_data(const std::shared_ptr<const ComputedClosure> &closure,
                                            const Medium &medium, std::size_t field, std::uint64_t key) {
  const Stimuli stimuli(medium, field);
  for (const Stimulus &stimulus : stimuli.all) {
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < stimulus.load.size(); ++i)
      sum += mixed(static_cast<std::uint64_t>(closure->fine->mass_rows.ids[i]), bits_of(stimulus.load[i]));
    key = mixed(mixed(key, sum_over_ranks(sum, medium.communicator())), bits_of(stimulus.top_rate));
  }
  return shared_by_key<Space>(key, medium.communicator(), [&] {
    return closure_space(closure, stimuli.all, medium.factors_for(stimuli.all.size()), false);
  });
}

std::unique_ptr<MediumScheme> on_whole_lattice(const std::shared_ptr<const Medium> &medium) {
  const bool is_direct = medium->options.is_direct_given(
      medium->factors_for(1) ||
      (n_ranks_of(medium->communicator()) == 1 && cut_through(medium->lattice->cells.axes, 1) <= 512));
  // A stage solves for a correction, so its error is this share of the step's change.
  constexpr double tolerance = 1e-8;
  return std::make_unique<MediumScheme>(
      medium, std::make_unique<ReducedSystem>(
                  medium, Reduction{whole_spaces(*medium, is_direct, tolerance), true, is_direct}));
}

std::unique_ptr<MediumScheme> on_global_modes(const std::shared_ptr<const Medium> &medium,
                                              const std::string &lattice) {
  const double start = MPI_Wtime();
  const ModeOptions options{*medium->options.tolerance_of_modes, medium->problem.frame_interval,
                            medium->factors_for(8)};
  Reduction reduction;
  double n_modes = 0;
  for (std::size_t field = 0; field < medium->n_fields(); ++field)
    n_modes += static_cast<double>(
        reduction.spaces.emplace_back(global_modes(*medium, field, options))->modes()->count());
  const double seconds = max_over_ranks(MPI_Wtime() - start, medium->communicator());
  auto scheme = std::make_unique<MediumScheme>(
      medium, std::make_unique<ReducedSystem>(medium, std::move(reduction)),
      std::map<std::string, double>{{"memories", n_modes}, {"memory_seconds", seconds}});
  scheme->description = fmt::format(
      "{}, on {} global modes, found in {:.2g} s; for a linear problem with few loads they cost least",
      lattice, n_modes, seconds);
  return scheme;
}

/// Its closures are loaded from the store or computed, and their time is added to `seconds`.
Reduction closures_of(const Medium &medium, double &seconds, double &n_solved) {
  const Lattice &lattice = *medium.lattice;
  const MediumOptions &options = medium.options;
  MPI_Comm communicator = medium.communicator();
  const int width = options.width_in(lattice.dimension());
  const std::unique_ptr<BasisStore> store =
      options.store ? closure_store(*options.store, lattice.elements, lattice.per_element) : nullptr;
  const ClosureOptions settings{width, medium.problem.end_time, medium.factors_for(1),
                                options.is_direct_given(factors_for_run(
                                    cut_through(lattice.elements.axes, 2 * width + 1), communicator)),
                                store.get()};
  Reduction made{.is_direct = settings.factors_coarse};
  for (std::size_t field = 0; field < medium.n_fields(); ++field) {
    const std::shared_ptr<const Pencil> &fine = medium.field(field).pencil;
    const double start = MPI_Wtime();
    const auto shaper = medium.fields[field].equation.diffuses() ? fine : uniform_pencil(medium, field);
    const std::uint64_t key = mixed(ComputedClosure::key_of(*shaper, lattice, settings), fine->key);
    const auto closure = shared_by_key<ComputedClosure>(key, communicator, [&] {
      auto computed = std::make_shared<const ComputedClosure>(fine, *shaper, medium.lattice, settings);
      n_solved += computed->n_solved;
      return computed;
    });
    seconds += max_over_ranks(MPI_Wtime() - start, communicator);
    made.spaces.push_back(space_for_data(closure, medium, field, key));
  }
  return made;
}

} // namespace

std::unique_ptr<MediumScheme> scheme_for(const std::shared_ptr<const Medium> &medium) {
  const std::string lattice =
      fmt::format("Medium:  a {}lattice of {} cells", medium->options.graded ? "graded " : "",
                  describe_elements(medium->lattice->cells.axes));
  if (medium->options.tolerance_of_modes &&
      medium->terms_on(Amplitudes(whole_spaces(*medium, false, 1)), true).empty())
    return on_global_modes(medium, lattice);
  // With one cell to an element, V is the identity.
  if (medium->options.is_lattice || medium->lattice->per_element == 1) {
    std::unique_ptr<MediumScheme> scheme = on_whole_lattice(medium);
    scheme->closure_seconds = medium->options.is_lattice ? std::nullopt : std::optional(0.);
    scheme->description = lattice;
    return scheme;
  }

  const double start = MPI_Wtime();
  double seconds = 0, n_solved = 0, n_memories = 0;
  auto system = std::make_unique<ReducedSystem>(medium, closures_of(*medium, seconds, n_solved));
  // The data's own memories suffice for a linear problem. A trial has no checkpoints, so it must be short
  // beside a long run.
  if ((system->has_rest() || medium->options.always_mends) && !medium->problem.is_stochastic()) {
    const Activity activity("Trying the closure");
    mend(system, 2, {.n_steps = 2000, .n_solves = 32});
  }
  for (const auto &space : system->reduction.spaces)
    n_memories += static_cast<double>(space->n_memories());
  const double for_memories = max_over_ranks(MPI_Wtime() - start, medium->communicator()) - seconds;
  auto scheme = std::make_unique<MediumScheme>(
      medium, std::move(system),
      std::map<std::string, double>{
          {"elements_solved", n_solved}, {"memories", n_memories}, {"memory_seconds", for_memories}});
  scheme->closure_seconds = seconds;
  scheme->description = fmt::format(
      "{}; the closure was {} in {:.2g} s, and has {} memories", lattice,
      n_solved > 0 ? fmt::format("computed from {} elements", n_solved) : "loaded", seconds, n_memories);
  return scheme;
}

} // namespace holistic
