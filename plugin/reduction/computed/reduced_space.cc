#include "reduction/computed/reduced_space.h"

#include "grid/ranges.h"
#include "parallel/ranks.h"
#include "support/hash.h"

#include <Eigen/LU>

#include <utility>

namespace holistic {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Eliminates the sparse part, which leaves a small dense system for the global memories.
class ReducedSpace::Bordered final : public Inverse {
public:
  explicit Bordered(const ReducedSpace &space)
      : space(space),
        sparse(space.sparse ? inverse_of(space.sparse->coarse, space.sparse->is_direct, 1e-12) : nullptr) {}

  bool factor(double a, double b) override {
    if (sparse && !sparse->factor(a, b))
      return false;
    scale = b;
    responses = b * space.from_memories;
    for (Index k = 0; sparse && k < responses.cols(); ++k)
      sparse->solve({responses.col(k).data(), static_cast<std::size_t>(responses.rows())});
    MatrixXd complement = -b * space.to_memories.transpose() * responses;
    sum_over_ranks(entries(complement), space.fine->communicator);
    complement += b * space.among_memories;
    complement.diagonal().array() += a * space.total_mass;
    if (complement.size() > 0)
      dense.compute(complement);
    return true;
  }

  void solve(std::span<double> values) override {
    VectorXd own = space.of_sparse(values);
    if (sparse)
      sparse->solve(entries(own));
    VectorXd shared = space.to_memories.transpose() * own;
    if (shared.size() > 0) {
      sum_over_ranks(entries(shared), space.fine->communicator);
      shared = dense.solve(VectorXd(space.of_global(values) - scale * shared));
      own -= responses * shared;
    }
    space.join(own, space.first_rank_only() * shared, values);
  }

private:
  const ReducedSpace &space;
  std::unique_ptr<Inverse> sparse;
  double scale = 0;
  MatrixXd responses;
  Eigen::PartialPivLU<MatrixXd> dense;
};

/// The averages of each column are kept, unless they would take about as much room as the columns.
class ReducedSpace::Averages final : public Sampler {
public:
  Averages(const ReducedSpace &space, SparseRows weights) : space(space), n_rows(weights.size()) {
    const bool keeps = max_over_ranks(4 * n_rows > space.fine->size() ? 1 : 0, space.fine->communicator) == 0;
    if (keeps && space.sparse)
      of_basis = space.sparse->basis->combined(weights);
    of_field = plain_sampler(std::move(weights));
    if (!keeps)
      return;
    of_memories.resize(static_cast<Index>(n_rows), std::ssize(space.memories));
    for (Index k = 0; const auto &memory : space.memories)
      of_field->read(entries(*memory), {of_memories.col(k++).data(), n_rows});
    of_field.reset();
  }

  void read(std::span<const double> amplitudes, std::span<double> averages) const override {
    if (of_field) {
      std::vector<double> field(space.fine->size());
      space.to_fine(amplitudes, field);
      return of_field->read(field, averages);
    }
    if (const VectorXd own = space.of_sparse(amplitudes); of_basis)
      of_basis->multiply(entries(own), averages);
    else
      std::ranges::fill(averages.first(n_rows), 0.);
    as_vector(averages.first(n_rows)).noalias() += of_memories * space.of_global(amplitudes);
  }

  void add_load(std::span<const double> sources, std::span<double> load) const override {
    std::vector<double> added(space.size());
    if (of_field) {
      std::vector<double> fine_load(space.fine->size());
      of_field->add_load(sources, fine_load);
      space.from_fine(fine_load, added);
    } else {
      VectorXd own(space.from_memories.rows());
      if (of_basis)
        of_basis->multiply_transposed(sources, entries(own));
      space.join(own, of_memories.transpose() * as_vector(sources.first(n_rows)), added);
    }
    add_multiple(1, added, load);
  }

private:
  const ReducedSpace &space;
  std::size_t n_rows;
  std::unique_ptr<Sampler> of_field;
  std::optional<Basis> of_basis;
  MatrixXd of_memories;
};

ReducedSpace::ReducedSpace(std::shared_ptr<const Pencil> given, std::shared_ptr<const SparsePart> given_part)
    : fine(std::move(given)), sparse(std::move(given_part)),
      from_memories(sparse ? static_cast<Index>(sparse->coarse.size()) : 0, 0), to_memories(from_memories) {
  VectorXd sums(fine->size());
  fine->mass.multiply(std::vector(fine->size(), 1.), entries(sums));
  total_mass = sum_over_ranks(sums.sum(), fine->communicator);
  masses = std::make_shared<const VectorXd>(std::move(sums));
}

double ReducedSpace::remember(VectorXd field, double least) {
  VectorXd scratch(field.size()), amplitudes(size());
  const auto weigh = [&] {
    fine->mass.multiply(entries(field), entries(scratch));
    return std::sqrt(sum_over_ranks(field.dot(scratch), fine->communicator) / total_mass);
  };
  for (Index row = 0; row < field.size(); ++row)
    if ((*masses)[row] == 0 && fine->mass_rows.diagonal(static_cast<std::size_t>(row)) == 0)
      field[row] = 0;
  double lacking = weigh();
  least = std::max(least, 1e-12 * lacking);
  // If most of it cancels, another pass removes what rounding has left.
  for (double before = 1e3 * lacking; n_columns() > 0 && lacking > least && before > 10 * lacking;
       lacking = weigh()) {
    before = lacking;
    from_fine(entries(scratch), entries(amplitudes));
    divide_by_mass(entries(amplitudes));
    to_fine(entries(amplitudes), entries(scratch));
    field -= scratch;
  }
  if (lacking > least)
    add_memory(std::move(field /= lacking));
  return lacking;
}

double ReducedSpace::remember_share(VectorXd field, double least) {
  const double mean = sum_over_ranks(masses->dot(field), fine->communicator) / total_mass;
  VectorXd deviations = field.array() - mean, load(field.size());
  fine->mass.multiply(entries(deviations), entries(load));
  const double variation =
      std::max(std::sqrt(sum_over_ranks(deviations.dot(load), fine->communicator) / total_mass),
               scale_of(Interval::point(mean), step_resolution));
  return remember(std::move(field), least * variation) / variation;
}

void ReducedSpace::remember_conserved_constant() {
  assert(n_columns() == 0);
  is_first_conserved = true;
  remember(VectorXd::Ones(masses->size()), 0);
}

void ReducedSpace::add_memory(VectorXd field) {
  const VectorXd &memory = *memories.emplace_back(std::make_shared<const VectorXd>(std::move(field)));
  const Index m = std::ssize(memories);
  among_memories.conservativeResize(m, m);
  VectorXd product(memory.size()), load(size());
  for (const bool transposes : {false, true}) {
    if (!transposes || !fine->is_symmetric) {
      fine->stiffness.multiply(entries(memory), entries(product), transposes);
      from_fine(entries(product), entries(load));
      load[0] = is_first_conserved ? 0 : load[0];
    }
    MatrixXd &border = transposes ? to_memories : from_memories;
    border.conservativeResize(Eigen::NoChange, m);
    border.col(m - 1) = of_sparse(entries(load));
    if (transposes)
      among_memories.row(m - 1) = load.tail(m).transpose();
    else
      among_memories.col(m - 1) = load.tail(m);
  }
}

std::shared_ptr<const Space> ReducedSpace::with_memories(std::span<const std::vector<double>> fields) const {
  const auto larger = std::make_shared<ReducedSpace>(*this);
  for (const std::vector<double> &field : fields)
    larger->remember_share(as_vector(std::span(field)), 0.1);
  return larger;
}

double ReducedSpace::first_rank_only() const {
  return rank_of(fine->communicator) == 0 ? 1 : 0;
}

VectorXd ReducedSpace::of_sparse(std::span<const double> amplitudes) const {
  VectorXd own(from_memories.rows());
  for (std::size_t i = 0; std::cmp_less(i, own.size()); ++i)
    own[static_cast<Index>(i)] =
        amplitudes[i < n_owned()
                       ? i
                       : n_owned() + static_cast<std::size_t>(sparse->basis->owned_columns()[i]) - n_cells()];
  return own;
}

void ReducedSpace::join(const VectorXd &on_sparse, const VectorXd &on_global, std::span<double> all) const {
  std::ranges::fill(all.subspan(n_owned(), n_local()), 0.);
  for (std::size_t i = 0; std::cmp_less(i, on_sparse.size()); ++i)
    all[i < n_owned() ? i
                      : n_owned() + static_cast<std::size_t>(sparse->basis->owned_columns()[i]) - n_cells()] =
        on_sparse[static_cast<Index>(i)];
  as_vector(all.last(memories.size())) = on_global;
  sum_over_ranks(all.last(n_memories()), fine->communicator);
}

// In stretches, so that the sum stays in the cache.
void ReducedSpace::to_fine(std::span<const double> amplitudes, std::span<double> field) const {
  if (const VectorXd own = of_sparse(amplitudes); sparse)
    sparse->basis->multiply(entries(own), field);
  constexpr Index stretch = 2048;
  for (Index first = 0; first < std::ssize(field); first += stretch) {
    auto sum = as_vector(field).segment(first, std::min(stretch, std::ssize(field) - first));
    if (!sparse)
      sum.setZero();
    for (Index k = 0; const auto &memory : memories)
      sum += of_global(amplitudes)[k++] * memory->segment(first, sum.size());
  }
}

void ReducedSpace::from_fine(std::span<const double> fine_load, std::span<double> load) const {
  VectorXd own(from_memories.rows()), shared = VectorXd::Zero(std::ssize(memories));
  if (sparse)
    sparse->basis->multiply_transposed(fine_load, entries(own));
  constexpr Index stretch = 2048;
  for (Index first = 0; first < std::ssize(fine_load); first += stretch) {
    const auto part = as_vector(fine_load).segment(first, std::min(stretch, std::ssize(fine_load) - first));
    for (Index k = 0; const auto &memory : memories)
      shared[k++] += memory->segment(first, part.size()).dot(part);
  }
  join(own, shared, load);
}

void ReducedSpace::from_sparse(const SparseVector &fine_load, std::span<double> load) const {
  VectorXd own(from_memories.rows()), shared(memories.size());
  if (sparse)
    sparse->basis->multiply_transposed(fine_load, entries(own));
  for (Index k = 0; const auto &memory : memories)
    shared[k++] = fine_load.dot(entries(*memory));
  join(own, shared, load);
}

void ReducedSpace::mass_times(std::span<const double> amplitudes, std::span<double> load) const {
  VectorXd own = of_sparse(amplitudes), product(own.size());
  if (sparse)
    sparse->coarse.mass.multiply(entries(own), entries(product));
  join(product, first_rank_only() * total_mass * of_global(amplitudes), load);
}

void ReducedSpace::stiffness_times(std::span<const double> amplitudes, std::span<double> load) const {
  VectorXd own = of_sparse(amplitudes), product(own.size());
  if (sparse)
    sparse->coarse.stiffness.multiply(entries(own), entries(product));
  join(product + from_memories * of_global(amplitudes),
       to_memories.transpose() * own + first_rank_only() * (among_memories * of_global(amplitudes)), load);
}

void ReducedSpace::divide_by_mass(std::span<double> load) const {
  VectorXd own = of_sparse(load);
  if (sparse)
    sparse->mass_inverse->solve(entries(own));
  join(own, first_rank_only() / total_mass * of_global(load), load);
}

std::unique_ptr<Inverse> ReducedSpace::inverse() const {
  return std::make_unique<Bordered>(*this);
}

std::unique_ptr<Sampler> ReducedSpace::sampler(SparseRows weights) const {
  return std::make_unique<Averages>(*this, std::move(weights));
}

// By the power method, which comes within a few percent from below.
double ReducedSpace::fastest_rate() const {
  VectorXd wave(size()), load(size());
  for (std::size_t i = 0; i < size(); ++i)
    wave[static_cast<Index>(i)] = scattered(column_of(i));
  const auto n_own = static_cast<Index>(n_owned()), n_shared = static_cast<Index>(n_memories());
  double growth = 1;
  for (int pass = 0; pass < 40 && growth > 0; ++pass) {
    stiffness_times(entries(wave), entries(load));
    divide_by_mass(entries(wave = load));
    growth = std::sqrt((sum_over_ranks(wave.head(n_own).dot(load.head(n_own)), fine->communicator) +
                        wave.tail(n_shared).dot(load.tail(n_shared))) /
                       total_mass);
    wave /= growth;
  }
  return growth > 0 ? 1.1 * growth : 0;
}

std::size_t ReducedSpace::column_of(std::size_t amplitude) const {
  return amplitude < n_owned() ? static_cast<std::size_t>(sparse->basis->owned_columns()[amplitude])
                               : n_cells() + amplitude - n_owned();
}

void ReducedSpace::for_each_entry(double a, double b,
                                  const std::function<void(std::size_t, std::size_t, double)> &visit) const {
  const std::size_t first = n_cells() + n_local();
  const SparseRows sum =
      sparse ? combination(a, sparse->coarse.mass_rows, b, sparse->coarse.stiffness_rows) : SparseRows{};
  for (std::size_t row = 0; row < sum.size(); ++row) {
    const auto id = static_cast<std::size_t>(sum.ids[row]);
    for (std::size_t k = sum.starts[row]; k < sum.starts[row + 1]; ++k)
      visit(id, static_cast<std::size_t>(sum.columns[k]), sum.values[k]);
    for (Index k = 0; k < from_memories.cols(); ++k) {
      visit(id, first + static_cast<std::size_t>(k), b * from_memories(static_cast<Index>(row), k));
      visit(first + static_cast<std::size_t>(k), id, b * to_memories(static_cast<Index>(row), k));
    }
  }
  for (Index i = 0; first_rank_only() > 0 && i < among_memories.rows(); ++i)
    for (Index k = 0; k < among_memories.cols(); ++k)
      visit(first + static_cast<std::size_t>(i), first + static_cast<std::size_t>(k),
            b * among_memories(i, k) + (i == k ? a * total_mass : 0));
}

} // namespace holistic
