#include "media/field_space.h"

#include "media/costs.h"
#include "parallel/ranks.h"
#include "reduction/computed/local_memories.h"
#include "reduction/global_modes.h"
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

/// A field's spaces in the store. Each is for signals up to a rate, which goes in powers of 2.
class Shelf {
public:
  /// `settings` is a hash of all else that a space depends on.
  Shelf(const Medium &medium, std::size_t field, std::uint64_t settings) : fine(medium.field(field).pencil) {
    const Problem &problem = medium.problem;
    double fastest = 1 / problem.frame_interval;
    for (const FieldModel::Load &load : medium.field(field).loads)
      fastest = std::max(fastest, load.rate);
    octave = static_cast<int>(std::ceil(std::log2(fastest * problem.frame_interval) - 0.01));
    signal_rate = std::exp2(octave) / problem.frame_interval;
    base = mixed(key_of_loads(medium, field), settings);
    for (const double number :
         {problem.end_time, problem.frame_interval, medium.options.tolerance.value_or(0)})
      base = mixed(base, bits_of(number));
    // The cells are numbered element after element.
    for (const std::size_t count : medium.lattice->refinement)
      base = mixed(base, count);
    if (medium.options.store)
      store.emplace(*medium.options.store, medium.lattice->elements, medium.lattice->per_element);
  }

  std::uint64_t key(int octaves_up = 0) const {
    const int wanted = octave + octaves_up;
    return mixed(base, static_cast<std::uint64_t>(wanted));
  }

  // One for slightly slower signals has enough to spare, and the run's estimate would show if it had not.
  std::optional<FoundSpace> load(const ComputedClosure *closure = nullptr, bool factors_coarse = false) {
    for (const int octaves_up : {0, 1, 2, 3, 4, 5, 6, -1})
      if (auto found =
              store ? load_space(*store, key(octaves_up), fine, closure, factors_coarse) : std::nullopt)
        return found;
    return std::nullopt;
  }

  void save(const FoundSpace &found) {
    if (store)
      save_space(*store, key(), found);
  }

  double signal_rate;
  std::optional<ClosureStore> store;

private:
  std::shared_ptr<const Pencil> fine;
  int octave;
  std::uint64_t base;
};

FoundSpace memories_on(const ComputedClosure &closure, const Medium &medium, std::size_t field,
                       Inverse &inverse, double signal_rate, bool factors_coarse, bool has_probes) {
  const auto probes =
      has_probes ? std::make_shared<ErrorProbes>(medium, field, inverse, closure.shift) : nullptr;
  // Every signal starts abruptly.
  const Stimuli stimuli(medium, field, std::max(signal_rate, 64 / medium.times.width()));
  const MemoryOptions options{std::min(medium.options.tolerance.value_or(1) / 4, 1e-3), factors_coarse,
                              medium.field(field).needs_constants};
  LocalMemories local = local_memories(closure, stimuli.all, options.tolerance);
  return {closure_space(closure, local, inverse, options), 0, std::move(local.patches), std::nullopt, probes};
}

} // namespace

std::shared_ptr<const FieldSpace> modes_for(const Medium &medium, std::size_t field) {
  Shelf shelf(medium, field, 0);
  return shared_by_key<FieldSpace>(shelf.key(), medium.communicator(), [&] {
    const double tolerance = medium.options.tolerance.value();
    std::optional<FoundSpace> found = shelf.load();
    const bool is_loaded = found.has_value();
    if (!is_loaded) {
      auto [columns, n_lesser] =
          global_modes(medium, field, {tolerance, medium.problem.frame_interval, shelf.signal_rate});
      found.emplace(FoundSpace{std::move(columns), n_lesser});
      if (n_lesser > 0)
        shelf.save(*found);
    }
    // With a reaction, a check on the lattice tells the error.
    const auto space = std::make_shared<ModalSpace>(std::move(found->columns),
                                                    medium.options.is_lattice ? found->n_lesser : 0);
    const bool is_sound =
        found->n_lesser > 0 && space->resolves_slow_rates(medium.times.width(), tolerance / 10);
    return std::make_shared<FieldSpace>(FieldSpace{space, is_sound, nullptr, is_loaded});
  });
}

std::shared_ptr<const FieldSpace> closure_for(const Medium &medium, std::size_t field, bool is_linear) {
  const double start = MPI_Wtime();
  const Lattice &lattice = *medium.lattice;
  const MediumOptions &options = medium.options;
  MPI_Comm communicator = medium.communicator();
  const std::shared_ptr<const Pencil> &fine = medium.field(field).pencil;
  const auto shaper = medium.fields[field].equation.diffuses() ? fine : uniform_pencil(medium, field);
  const int width = options.width_in(lattice.dimension());
  ClosureOptions settings{width, medium.problem.end_time,
                          options.is_direct_given(factors_for_run(
                              cut_through(lattice.elements.axes, 2 * width + 1), communicator))};
  const bool has_probes = is_linear && options.is_lattice;
  Shelf shelf(medium, field, mixed(ComputedClosure::key_of(*shaper, lattice, settings), has_probes ? 1 : 0));
  settings.store = shelf.store ? &*shelf.store : nullptr;

  return shared_by_key<FieldSpace>(shelf.key(), communicator, [&] {
    const auto inverse = inverse_of(*fine, medium.factors_for(8), basis_tolerance);
    const ComputedClosure closure(
        fine, *shaper, medium.lattice, settings,
        shaper == fine ? *inverse : *inverse_of(*shaper, medium.factors_for(1), basis_tolerance));
    const auto made = std::make_shared<FieldSpace>(
        FieldSpace{.space = nullptr,
                   .closure_seconds = max_over_ranks(MPI_Wtime() - start, communicator),
                   .n_solved = closure.n_solved,
                   .factors_coarse = settings.factors_coarse});
    // A basis that was computed again may differ in its last bits.
    std::optional<FoundSpace> found =
        closure.n_solved == 0 ? shelf.load(&closure, settings.factors_coarse) : std::nullopt;
    made->is_loaded = found.has_value();
    if (!found)
      found.emplace(memories_on(closure, medium, field, *inverse, shelf.signal_rate, settings.factors_coarse,
                                has_probes));
    const std::size_t n_columns = found->columns.n_columns();
    if (!made->is_loaded && options.tolerance &&
        repays_modes(static_cast<double>(n_columns), Workload(medium.problem, lattice.cells.axes).n_solves))
      found->modes.emplace(found->columns, n_columns);
    if (!made->is_loaded)
      shelf.save(*found);

    made->probes = found->probes;
    const auto modal =
        found->modes ? std::make_shared<ModalSpace>(found->columns, 0, std::move(found->modes)) : nullptr;
    if (modal && modal->resolves_slow_rates(medium.times.width(), options.tolerance.value_or(0) / 10))
      made->space = modal;
    else
      made->space = std::make_shared<ReducedSpace>(std::move(found->columns));
    return made;
  });
}

} // namespace holistic
