#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/pencil.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

namespace holistic {

namespace {

/// Every row on the first rank, in the order of their numbers.
SparseRows gathered(const SparseRows &rows, MPI_Comm communicator) {
  std::vector<Message> messages(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    messages[row] = {rows.ids[row], {rows.columns_of(row).begin(), rows.columns_of(row).end()}};
    std::ranges::copy(rows.values_of(row), std::back_inserter(messages[row].numbers));
  }
  messages = deliver(
      messages, [](int) { return 0; }, communicator);
  std::ranges::sort(messages, {}, &Message::subject);
  SparseRows all;
  for (const auto &[id, numbers] : messages) {
    for (std::size_t k = 0, length = numbers.size() / 2; k < length; ++k)
      all.add(static_cast<int>(numbers[k]), numbers[length + k]);
    all.end_row(id);
  }
  return all;
}

std::vector<int> all_on_first_rank(const Pencil &pencil) {
  const std::uint64_t size = sum_over_ranks(std::uint64_t{pencil.size()}, pencil.communicator);
  std::vector<int> ids(rank_of(pencil.communicator) == 0 ? size : 0);
  std::iota(ids.begin(), ids.end(), 0);
  return ids;
}

class DirectInverse final : public Inverse {
public:
  explicit DirectInverse(const Pencil &pencil) : pencil(pencil) {
    if (n_ranks_of(pencil.communicator) > 1 || !std::ranges::is_sorted(pencil.mass_rows.ids)) {
      const std::vector<int> ids = all_on_first_rank(pencil);
      whole.resize(ids.size());
      ghosts.emplace(pencil.mass_rows.ids, ids, pencil.communicator);
    }
  }

  bool factor(double a, double b) override {
    if (std::exchange(factored, {a, b}) == std::pair(a, b))
      return is_regular;
    SparseRows rows = pencil.combined(a, b);
    if (ghosts)
      rows = gathered(rows, pencil.communicator);
    if (std::exchange(has_stiffness, b != 0) != (b != 0) || !solver)
      solver.emplace(pencil.is_symmetric || b == 0, b != 0 ? pencil.ordering : nullptr);
    is_regular = max_over_ranks(rows.size() == 0 || solver->factor(rows) ? 0 : 1, pencil.communicator) == 0;
    if (b != 0)
      pencil.ordering = solver->ordering;
    return is_regular;
  }

  void solve(std::span<double> values) override {
    if (!ghosts)
      return solver->solve(values);
    ghosts->fetch(values, whole);
    if (!whole.empty())
      solver->solve(whole);
    ghosts->collect(whole, values);
  }

  void solve_all(std::span<const std::span<double>> columns, double rough_tolerance) override {
    if (ghosts || columns.size() < 3)
      return Inverse::solve_all(columns, rough_tolerance);
    AlignedVector storage;
    for (; !columns.empty(); columns = columns.subspan(std::min(columns.size(), simd_padding))) {
      const SparseSolver::Columns block = solver->columns_in(storage, std::min(columns.size(), simd_padding));
      for (std::size_t i = 0; i < pencil.size(); ++i)
        for (std::size_t k = 0; k < block.n_columns; ++k)
          block.row(i)[k] = columns[k][i];
      solver->solve(block);
      for (std::size_t i = 0; i < pencil.size(); ++i)
        for (std::size_t k = 0; k < block.n_columns; ++k)
          columns[k][i] = block.row(i)[k];
    }
  }

private:
  const Pencil &pencil;
  std::pair<double, double> factored{};
  std::optional<Ghosts> ghosts;
  std::vector<double> whole;
  std::optional<SparseSolver> solver;
  bool has_stiffness = false, is_regular = false;
};

} // namespace

bool factors_for_few_solves(double cut, double n_unknowns, std::size_t n_solves, MPI_Comm communicator) {
  const double n = std::min(static_cast<double>(n_solves), 4.);
  const bool is_sooner = cut <= 64 * n || (cut <= 800 && cut * cut * cut <= 500 * n * n_unknowns);
  // Multigrid shares out over the ranks, but pays in full for every solve.
  return is_sooner && (n_ranks_of(communicator) <= n || n_unknowns < 1e5);
}

bool factors_for_run(double cut, MPI_Comm communicator) {
  return cut <= 5000 * std::cbrt(n_ranks_of(communicator));
}

std::unique_ptr<Inverse> direct_inverse(const Pencil &pencil) {
  // Beneath this size, a solve by MUMPS on several ranks takes longer than ours on one.
  constexpr std::uint64_t most_entries_on_one_rank = 2'000'000;
  if (n_ranks_of(pencil.communicator) > 1 &&
      sum_over_ranks(std::uint64_t{pencil.stiffness_rows.values.size()}, pencil.communicator) >
          most_entries_on_one_rank)
    return distributed_inverse(pencil);
  return std::make_unique<DirectInverse>(pencil);
}

} // namespace holistic
