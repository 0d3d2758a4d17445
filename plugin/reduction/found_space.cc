#include "reduction/found_space.h"

#include "compatibility/format.h"
#include "support/hash.h"

namespace holistic {

namespace {

/// It changes whenever the way to find a space does.
constexpr std::uint64_t space_version = 1;

std::uint64_t with_sketch(std::uint64_t key, const SparseVector &load, const Pencil &fine, bool has_scale) {
  const Sketch sketch(load, fine);
  return mixed(mixed(key, sketch.shape), has_scale ? Sketch::rounded(sketch.scale) : 0);
}

std::string numbered(const char *name, std::size_t k) {
  return fmt::format("{}_{}", name, k);
}

/// For each owned sparse column: its rows of the two matrices, and of the two borders.
std::vector<Message> packed_rows(const ReducedSpace &space) {
  const Pencil &coarse = space.sparse->coarse;
  std::vector<Message> records;
  for (std::size_t row = 0; row < coarse.size(); ++row) {
    std::vector<double> &numbers = records.emplace_back(Message{coarse.mass_rows.ids[row], {}}).numbers;
    coarse.mass_rows.pack(row, numbers);
    coarse.stiffness_rows.pack(row, numbers);
    for (const Eigen::MatrixXd *border : {&space.from_memories, &space.to_memories})
      std::ranges::copy(border->row(static_cast<Eigen::Index>(row)), std::back_inserter(numbers));
  }
  return records;
}

ReducedSpace with_sparse_part(const ArrayFile &file, const ComputedClosure &closure, Eigen::Index n_global,
                              bool factors_coarse) {
  std::shared_ptr<const Basis> basis = closure.basis;
  if (file.size_of("local") > 0)
    basis = std::make_shared<Basis>(basis->with(file.records("local", basis->cells().owned())));
  SparseRows mass, stiffness;
  RowMatrix borders(basis->owned_columns().size(), 2 * n_global);
  for (Eigen::Index row = 0; const auto &[id, numbers] : file.records("rows", basis->owned_columns())) {
    const double *next = numbers.data();
    mass.unpack(id, next);
    stiffness.unpack(id, next);
    borders.row(row++) = as_vector(std::span(next, 2 * static_cast<std::size_t>(n_global)));
  }
  ReducedSpace space(closure.fine, std::make_shared<SparsePart>(basis, std::move(mass), std::move(stiffness),
                                                                closure.fine->is_symmetric, factors_coarse));
  space.from_memories = borders.leftCols(n_global);
  space.to_memories = borders.rightCols(n_global);
  return space;
}

} // namespace

std::uint64_t key_of_loads(const FineModel &model, std::size_t field) {
  const FieldModel &given = model.field(field);
  const Pencil &fine = *given.pencil;
  std::uint64_t key =
      with_sketch(mixed(space_version, fine.key), SparseVector(model.initial_load(field)), fine, true);
  for (const FieldModel::Load &load : given.loads)
    key = with_sketch(mixed(key, load.signal ? 1 : 0), load.values, fine, !load.signal);
  for (const FieldModel::Load &sample : given.samples)
    key = with_sketch(mixed(key, bits_of(sample.rate)), sample.values, fine, false);
  return given.needs_constants ? mixed(key, 1) : key;
}

void save_space(ClosureStore &store, std::uint64_t key, const FoundSpace &found) {
  const ReducedSpace &space = found.columns;
  ArrayWriter arrays(store.grid.communicator);
  const std::array counts{static_cast<double>(space.memories.size()), static_cast<double>(found.n_lesser),
                          space.is_first_conserved ? 1. : 0.};
  arrays.add_shared("counts", counts);
  arrays.add_shared("among_memories", entries(space.among_memories));
  for (std::size_t k = 0; k < space.memories.size(); ++k)
    arrays.add(numbered("memory", k), store.grid, store.cells_per_element, entries(*space.memories[k]));
  for (std::size_t k = 0; found.probes && k < ErrorProbes::count; ++k)
    arrays.add(numbered("probe", k), store.grid, store.cells_per_element,
               entries(found.probes->responses[k]));
  if (space.sparse) {
    arrays.add_records("local", found.local_memories);
    arrays.add_records("rows", packed_rows(space));
  }
  if (found.modes) {
    arrays.add_shared("shapes", entries(found.modes->shapes));
    arrays.add_shared("rates", entries(found.modes->rates));
  }
  store.save(ClosureStore::memories, key, arrays);
}

std::optional<FoundSpace> load_space(ClosureStore &store, std::uint64_t key,
                                     const std::shared_ptr<const Pencil> &fine,
                                     const ComputedClosure *closure, bool factors_coarse) {
  std::optional<FoundSpace> found;
  const bool is_loaded = store.load(ClosureStore::memories, key, [&](const ArrayFile &file) {
    const auto field = [&](const char *name, std::size_t k) {
      Eigen::VectorXd values(fine->size());
      file.read(numbered(name, k), store.grid, store.cells_per_element, entries(values));
      return values;
    };
    std::array<double, 3> counts{};
    file.read_shared("counts", counts);
    const auto n_global = static_cast<Eigen::Index>(counts[0]);
    found.emplace(
        FoundSpace{closure ? with_sparse_part(file, *closure, n_global, factors_coarse) : ReducedSpace(fine),
                   static_cast<std::size_t>(counts[1])});
    ReducedSpace &space = found->columns;
    space.is_first_conserved = counts[2] != 0;
    space.from_memories.conservativeResize(Eigen::NoChange, n_global);
    space.to_memories.conservativeResize(Eigen::NoChange, n_global);
    space.among_memories.resize(n_global, n_global);
    file.read_shared("among_memories", entries(space.among_memories));
    while (std::ssize(space.memories) < n_global)
      space.memories.push_back(std::make_shared<Eigen::VectorXd>(field("memory", space.memories.size())));
    if (std::vector<Eigen::VectorXd> responses; file.size_of(numbered("probe", 0)) > 0) {
      while (responses.size() < ErrorProbes::count)
        responses.push_back(field("probe", responses.size()));
      found->probes = std::make_shared<ErrorProbes>(std::move(responses));
    }
    if (const auto n = static_cast<Eigen::Index>(space.n_columns()); file.size_of("rates") > 0) {
      Eigenmodes &modes = found->modes.emplace();
      modes.shapes.resize(n, n);
      modes.rates.resize(n);
      file.read_shared("shapes", entries(modes.shapes));
      file.read_shared("rates", entries(modes.rates));
    }
  });
  return is_loaded ? std::move(found) : std::nullopt;
}

} // namespace holistic
