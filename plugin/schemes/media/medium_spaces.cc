#include "schemes/media/medium_spaces.h"

#include "parallel/ranks.h"
#include "schemes/computed/closure_space.h"
#include "support/hash.h"

namespace holistic {

namespace {

/// The unknowns that it takes to cut the grid in two, for a stencil of this reach.
double cut_through(const std::vector<Axis> &axes, int reach) {
  const auto longest = static_cast<double>(std::ranges::max(axes, {}, &Axis::n_elements).n_elements);
  return static_cast<double>(elements_of(axes).size()) / longest * std::min<double>(reach, longest);
}

/// `direct` is for the steps of a run, and does not force a factorisation that serves so few solves.
bool factors_at_once(const Lattice &lattice, const MediumOptions &options, std::size_t n_solves = 1) {
  return options.solver != MediumOptions::Solver::multigrid &&
         factors_for_few_solves(cut_through(lattice.cells.axes, 1), lattice.n_cells(), n_solves,
                                lattice.elements.communicator);
}

/// A field without diffusion has no closure of its own. It takes the smooth one of a uniform medium.
std::shared_ptr<const Pencil> uniform_pencil(const Medium &medium, std::size_t field) {
  MediumEquation uniform;
  for (std::size_t axis = 0; axis < medium.problem.axes.size(); ++axis)
    uniform.diffusivity[axis] =
        std::pow(4 * medium.problem.axes[axis].spacing(), 2) / medium.problem.end_time;
  BoxProblem closed = medium.problem;
  closed.walls.clear();
  return FieldLattice(*medium.lattice, closed, field, uniform, 0).pencil;
}

std::shared_ptr<const Space> space_for_data(const std::shared_ptr<const ComputedClosure> &closure,
                                            const Medium &medium, const MediumOptions &options,
                                            std::size_t field, std::uint64_t key) {
  const FieldLoads &loads = medium.fields[field].loads;
  const BoxProblem &problem = medium.problem;
  std::vector<double> start = loads.initial;
  for (std::size_t i = 0; i < start.size(); ++i)
    start[i] = closure->fine->mass_rows.values[i] * (start[i] - loads.offset);
  // Whatever the data, they start at once, and the first frame sees what that stirs up.
  const double least_rate = std::max(32 / problem.end_time, 4 / problem.frame_interval);
  std::vector<Stimulus> stimuli{{start, least_rate}};
  for (const auto *kind : {&loads.separated, &loads.samples})
    for (const FieldLoads::Load &load : *kind)
      stimuli.push_back({load.values, std::max(least_rate, 2 * load.rate)});

  for (const Stimulus &stimulus : stimuli) {
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < stimulus.load.size(); ++i)
      sum += mixed(static_cast<std::uint64_t>(closure->fine->mass_rows.ids[i]), bits_of(stimulus.load[i]));
    key = mixed(mixed(key, sum_over_ranks(sum, problem.communicator)), bits_of(stimulus.top_rate));
  }
  return shared_by_key<Space>(key, problem.communicator, [&] {
    return closure_space(closure, stimuli, factors_at_once(*medium.lattice, options, stimuli.size()));
  });
}

MediumSpaces closures_of(const Medium &medium, const MediumOptions &options) {
  const Lattice &lattice = *medium.lattice;
  MPI_Comm communicator = medium.problem.communicator;
  const int width = options.width_in(lattice.dimension());
  const std::unique_ptr<BasisStore> store =
      options.open_store ? options.open_store(lattice.elements, lattice.per_element) : nullptr;
  const ClosureOptions settings{width, medium.problem.end_time, factors_at_once(lattice, options),
                                options.is_direct_given(factors_for_run(
                                    cut_through(lattice.elements.axes, 2 * width + 1), communicator)),
                                store.get()};
  MediumSpaces made{.construction = Construction{"computed"}, .is_direct = settings.factors_coarse};
  made.figures["elements_solved"] = 0;
  for (std::size_t field = 0; field < medium.fields.size(); ++field) {
    const std::shared_ptr<const Pencil> &fine = medium.fields[field].matrices.pencil;
    const double start = MPI_Wtime();
    const auto shaper = medium.fields[field].equation.diffuses() ? fine : uniform_pencil(medium, field);
    const std::uint64_t key = mixed(ComputedClosure::key_of(*shaper, lattice, settings), fine->key);
    const auto closure = shared_by_key<ComputedClosure>(key, communicator, [&] {
      auto computed = std::make_shared<const ComputedClosure>(fine, *shaper, medium.lattice, settings);
      made.figures["elements_solved"] += computed->n_solved;
      return computed;
    });
    const double middle = MPI_Wtime();
    made.spaces.push_back(space_for_data(closure, medium, options, field, key));
    made.construction->seconds += max_over_ranks(middle - start, communicator);
    made.figures["memory_seconds"] += max_over_ranks(MPI_Wtime() - middle, communicator);
    made.figures["memories"] += static_cast<double>(made.spaces.back()->n_memories());
  }
  return made;
}

} // namespace

MediumSpaces spaces_of(const Medium &medium, const MediumOptions &options) {
  const Lattice &lattice = *medium.lattice;
  if (!options.is_lattice && lattice.per_element > 1)
    return closures_of(medium, options);
  const bool is_direct = options.is_direct_given(
      factors_at_once(lattice, options) ||
      (n_ranks_of(medium.problem.communicator) == 1 && cut_through(lattice.cells.axes, 1) <= 512));
  MediumSpaces made{.is_direct = is_direct};
  // With one cell to an element, V is the identity.
  if (!options.is_lattice)
    made.construction = Construction{"computed"};
  // A stage solves for a correction, so its error is this share of the step's change.
  for (const Medium::Field &field : medium.fields)
    made.spaces.push_back(whole_space(field.matrices.pencil, is_direct, 1e-8));
  return made;
}

Spaces lattice_spaces(const Medium &medium, const MediumOptions &options, double tolerance) {
  Spaces spaces;
  for (const Medium::Field &field : medium.fields)
    spaces.push_back(
        whole_space(field.matrices.pencil, factors_at_once(*medium.lattice, options), tolerance));
  return spaces;
}

} // namespace holistic
