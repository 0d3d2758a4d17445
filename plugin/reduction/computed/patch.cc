#include "reduction/computed/patch.h"

#include "support/dense.h"
#include "support/hash.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <boost/pending/disjoint_sets.hpp>

#include <cmath>
#include <numeric>
#include <unordered_set>
#include <utility>

namespace holistic {

namespace {

/// With less, neighbouring columns can be nearly parallel, and the coarse mass matrix nearly singular.
constexpr double penalty = 0.1;

void pack(const SparseRows &rows, std::size_t row, std::vector<double> &numbers) {
  numbers.push_back(static_cast<double>(rows.columns_of(row).size()));
  for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
    numbers.insert(numbers.end(), {static_cast<double>(rows.columns[k]), rows.values[k]});
}

void unpack(const double *&next, int id, SparseRows &rows) {
  for (auto length = static_cast<int>(*next++); length > 0; --length, next += 2)
    rows.add(static_cast<int>(next[0]), next[1]);
  rows.end_row(id);
}

/// From the global numbers of an element's unknowns to its own.
class Renumbering {
public:
  void add(Window unknowns, std::size_t offset) {
    runs.insert(std::ranges::upper_bound(runs, unknowns.first, {}, first_of), {unknowns, offset});
  }

  /// Negative outside.
  int operator()(int id) {
    if (!contains(runs[latest].unknowns, id)) {
      const auto after = std::ranges::upper_bound(runs, std::int64_t{id}, {}, first_of);
      if (after == runs.begin() || !contains(after[-1].unknowns, id))
        return -1;
      latest = static_cast<std::size_t>(after - 1 - runs.begin());
    }
    return static_cast<int>(runs[latest].offset + runs[latest].unknowns.offset_of(id));
  }

private:
  struct Run {
    Window unknowns;
    std::size_t offset;
  };
  static std::int64_t first_of(const Run &run) { return run.unknowns.first; }

  std::vector<Run> runs;
  std::size_t latest = 0;
};

/// A pocket that holes cut off would outweigh the rest of its cell, as no diffusion drains it. So it gets no
/// source, and is left to the memories.
void leave_out_pockets(Patch &patch) {
  const SparseRows &matrix = patch.matrix;

  boost::disjoint_sets_with_storage<> parts(matrix.size());
  for (std::size_t row = 0; row < matrix.size(); ++row)
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      if (matrix.values[k] != 0)
        parts.union_set(row, static_cast<std::size_t>(matrix.columns[k]));
  std::vector<std::size_t> sizes(matrix.size());
  for (std::size_t row = 0; row < matrix.size(); ++row)
    ++sizes[parts.find_set(row)];
  for (std::size_t k = 0; k < patch.leak.values.size(); ++k)
    if (patch.leak.values[k] != 0)
      sizes[parts.find_set(static_cast<std::size_t>(patch.leak.columns[k]))] = matrix.size();
  const std::size_t cell_size = matrix.size() / (patch.offsets.size() - 1);
  for (std::size_t row = 0; row < matrix.size(); ++row)
    if (4 * sizes[parts.find_set(row)] < cell_size)
      patch.masses[row] = 0;
}

} // namespace

NearbyRows::NearbyRows(const Pencil &pencil, const Cells &cells, int reach) : cells(cells) {
  for (std::size_t row = 0; const int cell : cells.owned())
    places[cell] = {&pencil.mass_rows, &pencil.stiffness_rows,
                    std::exchange(row, row + cells.unknowns_of(cell).size)};
  const auto rows_of = [&](int cell) {
    std::vector<double> numbers;
    for (std::size_t first = of(cell).first_row, i = 0; i < cells.unknowns_of(cell).size; ++i) {
      pack(pencil.mass_rows, first + i, numbers);
      pack(pencil.stiffness_rows, first + i, numbers);
    }
    return numbers;
  };
  for (const auto &[cell, numbers] :
       ask(cells.ghosts_within(reach), cells.owners(), rows_of, pencil.communicator)) {
    places[cell] = {&ghost_mass, &ghost_stiffness, ghost_mass.size()};
    const double *next = numbers.data();
    for (std::int64_t id = cells.unknowns_of(cell).first; id < cells.unknowns_of(cell).end(); ++id) {
      unpack(next, static_cast<int>(id), ghost_mass);
      unpack(next, static_cast<int>(id), ghost_stiffness);
    }
  }
}

Patch::Patch(const NearbyRows &rows, int cell, int width, double shift) {
  const std::vector<int> cells = rows.cells.within(cell, width);
  centre = static_cast<std::size_t>(std::ranges::find(cells, cell) - cells.begin());
  Renumbering local;
  for (const int member : cells) {
    local.add(rows.cells.unknowns_of(member), offsets.back());
    offsets.push_back(offsets.back() + rows.cells.unknowns_of(member).size);
  }

  std::vector<int> outside;
  std::unordered_set<int> is_listed;
  const auto add_row = [&](const SparseRows &from, std::size_t row, double scale, SparseRows &to) {
    for (std::size_t k = from.starts[row]; k < from.starts[row + 1]; ++k)
      if (const int column = local(from.columns[k]); column >= 0)
        to.add(column, scale * from.values[k]);
      else if (&to == &matrix && is_listed.insert(from.columns[k]).second)
        outside.push_back(from.columns[k]);
  };
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto &[mass, stiffness, first_row] = rows.of(cells[i]);
    for (std::size_t row = first_row; matrix.size() < offsets[i + 1]; ++row) {
      const auto id = static_cast<int>(matrix.size());
      add_row(*stiffness, row, 1, matrix);
      add_row(*mass, row, shift, matrix);
      masses.push_back(mass->sum_of(row));
      if (mass->diagonal(row) == 0)
        matrix.add(id, 1);
      matrix.end_row(id);
    }
    // The corners of quadratic triangles have no mass, and those of tetrahedra a negative one.
    if (auto own = as_vector(std::span(masses).subspan(offsets[i])); 4 * own.sum() <= own.lpNorm<1>())
      for (Eigen::Index k = 0; k < own.size(); ++k)
        own[k] = mass->diagonal(first_row + static_cast<std::size_t>(k));
  }
  for (const int id : outside) {
    const int holder = rows.cells.cell_of(id);
    const NearbyRows::Place &place = rows.of(holder);
    const std::size_t row = place.first_row + rows.cells.unknowns_of(holder).offset_of(id);
    if (const double diagonal = place.stiffness->diagonal(row); diagonal > 0) {
      add_row(*place.stiffness, row, 1 / std::sqrt(diagonal), leak);
      leak.end_row(static_cast<int>(leak.size()));
    }
  }
  leave_out_pockets(*this);
  pattern = mixed(matrix.size(), matrix.columns);
}

// The last bits are dropped, since a formula that repeats does so only to rounding.
std::uint64_t Patch::key() const {
  const auto with = [](std::uint64_t hash, std::span<const double> numbers) {
    for (const double number : numbers)
      hash = mixed(hash, (bits_of(number) + (std::uint64_t{1} << 17)) >> 18);
    return hash;
  };
  std::uint64_t hash = with(with(mixed(pattern, centre), matrix.values), masses);
  for (const std::size_t offset : offsets)
    hash = mixed(hash, offset);
  // The order of these rows follows the global numbers, and does not matter.
  for (std::size_t row = 0; row < leak.size(); ++row)
    hash += with(mixed(0, leak.columns_of(row)), leak.values_of(row));
  return hash;
}

std::vector<double> PatchSolver::column_of(const Patch &patch) {
  const std::size_t size = patch.masses.size();
  std::vector<double> column(size), shares = patch.masses;
  // The cells that have unknowns, with the centre first.
  std::vector<Window> cells;
  for (std::size_t i = 0; i + 1 < patch.offsets.size(); ++i) {
    auto own =
        as_vector(std::span(shares).subspan(patch.offsets[i], patch.offsets[i + 1] - patch.offsets[i]));
    if (own.sum() > 0) {
      own /= own.sum();
      cells.insert(i == patch.centre ? cells.begin() : cells.end(),
                   {static_cast<std::int64_t>(patch.offsets[i]), static_cast<std::size_t>(own.size())});
    } else if (i == patch.centre) {
      return column;
    }
  }

  if (constexpr std::size_t most_patterns = 32; solvers.size() > most_patterns)
    solvers.clear();
  SparseSolver &solver = solvers.try_emplace(patch.pattern, is_symmetric).first->second;
  if (!solver.factor(patch.matrix))
    return std::vector(size, std::nan(""));
  const Eigen::Index n = std::ssize(cells);
  const SparseSolver::Columns y = solver.columns_in(responses, cells.size());
  const auto for_each_share = [&](const auto &visit) {
    for (std::size_t i = 0; i < cells.size(); ++i)
      for (auto row = static_cast<std::size_t>(cells[i].first); std::cmp_less(row, cells[i].end()); ++row)
        visit(i, y.row(row), shares[row]);
  };
  for_each_share([](std::size_t i, std::span<double> row, double share) { row[i] = share; });
  solver.solve(y);

  // Y times this has the averages I.
  RowMatrix to_averages = RowMatrix::Zero(n, n);
  for_each_share([&](std::size_t i, std::span<double> row, double share) {
    add_multiple(share, row, {&to_averages(static_cast<Eigen::Index>(i), 0), row.size()});
  });
  to_averages = to_averages.partialPivLu().inverse().eval();

  RowMatrix leak = RowMatrix::Zero(static_cast<Eigen::Index>(patch.leak.size()), n);
  for (std::size_t row = 0; row < patch.leak.size(); ++row)
    for (std::size_t k = patch.leak.starts[row]; k < patch.leak.starts[row + 1]; ++k)
      leak.row(static_cast<Eigen::Index>(row)) +=
          patch.leak.values[k] * as_vector(y.row(static_cast<std::size_t>(patch.leak.columns[k])));
  leak = leak * to_averages;
  Eigen::VectorXd averages = Eigen::VectorXd::Unit(n, 0);
  if (const double own = leak.col(0).stableNorm(); own > 0 && n > 1) {
    leak /= own;
    Eigen::MatrixXd normal = leak.rightCols(n - 1).transpose() * leak.rightCols(n - 1);
    normal.diagonal().array() += penalty * penalty + 1e-13 * normal.diagonal().array();
    averages.tail(n - 1) = -normal.ldlt().solve(leak.rightCols(n - 1).transpose() * leak.col(0));
  }
  const Eigen::VectorXd weights = to_averages * averages;
  for (std::size_t row = 0; row < size; ++row)
    column[row] = weights.dot(as_vector(y.row(row)));
  return column;
}

} // namespace holistic
