#include "reduction/computed/patch.h"

#include "support/hash.h"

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
      pencil.mass_rows.pack(first + i, numbers);
      pencil.stiffness_rows.pack(first + i, numbers);
    }
    return numbers;
  };
  for (const auto &[cell, numbers] :
       ask(cells.ghosts_within(reach), cells.owners(), rows_of, pencil.communicator)) {
    places[cell] = {&ghost_mass, &ghost_stiffness, ghost_mass.size()};
    const double *next = numbers.data();
    for (std::int64_t id = cells.unknowns_of(cell).first; id < cells.unknowns_of(cell).end(); ++id) {
      ghost_mass.unpack(static_cast<int>(id), next);
      ghost_stiffness.unpack(static_cast<int>(id), next);
    }
  }
}

std::pair<Numbering, std::size_t> unknowns_round(const Cells &cells, int centre, int width) {
  std::vector<Numbering::Run> runs;
  std::uint32_t size = 0;
  for (const int member : cells.within(centre, width)) {
    const Window unknowns = cells.unknowns_of(member);
    runs.push_back({static_cast<int>(unknowns.first), static_cast<std::uint32_t>(unknowns.size), size});
    size += runs.back().size;
  }
  return {Numbering(std::move(runs)), size};
}

Patch::Patch(const NearbyRows &rows, int cell, int width, double shift) {
  const std::vector<int> cells = rows.cells.within(cell, width);
  centre = static_cast<std::size_t>(std::ranges::find(cells, cell) - cells.begin());
  const Numbering local = unknowns_round(rows.cells, cell, width).first;
  std::size_t n_entries = 0;
  for (const int member : cells) {
    const auto &[mass, stiffness, first_row] = rows.of(member);
    const std::size_t size = rows.cells.unknowns_of(member).size;
    offsets.push_back(offsets.back() + size);
    n_entries += size + stiffness->starts[first_row + size] - stiffness->starts[first_row];
  }
  matrix.reserve(offsets.back(), n_entries);
  masses.reserve(offsets.back());

  std::vector<int> outside;
  std::unordered_set<int> is_listed;
  const auto add_row = [&](const SparseRows &from, std::size_t row, double scale, SparseRows &to) {
    for (std::size_t k = from.starts[row]; k < from.starts[row + 1]; ++k)
      if (const auto column = local.place_of(from.columns[k]))
        to.add(static_cast<int>(*column), scale * from.values[k]);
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
  pattern = matrix.size();
  for (std::size_t row = 0; row < matrix.size(); ++row)
    pattern += mixed(row, matrix.columns_of(row));
}

// The last bits are dropped, since a formula that repeats does so only to rounding.
std::uint64_t Patch::key() const {
  const auto with = [](std::uint64_t hash, std::span<const double> numbers) {
    std::uint64_t sum = 0;
    // The terms of a sum need not wait for one another.
    for (std::uint64_t place = 0; const double number : numbers)
      sum += mixed(++place << 23, (bits_of(number) + (std::uint64_t{1} << 17)) >> 18);
    hash = mixed(hash, sum);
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

bool PatchSolver::factor(const Patch &patch) {
  latest = &patch;
  solver = nullptr;
  least_squares.reset();
  std::vector<double> shares = patch.masses;
  std::vector<Window> cells;
  for (std::size_t i = 0; i + 1 < patch.offsets.size(); ++i) {
    auto own =
        as_vector(std::span(shares).subspan(patch.offsets[i], patch.offsets[i + 1] - patch.offsets[i]));
    if (own.sum() > 0) {
      own /= own.sum();
      cells.insert(i == patch.centre ? cells.begin() : cells.end(),
                   {static_cast<std::int64_t>(patch.offsets[i]), static_cast<std::size_t>(own.size())});
    }
  }

  if (constexpr std::size_t most_patterns = 32; solvers.size() > most_patterns)
    solvers.clear();
  solver = &solvers.try_emplace(patch.pattern, is_symmetric).first->second;
  if (!solver->factor(patch.matrix))
    return false;
  const Eigen::Index n = std::ssize(cells);
  responses = solver->columns_in(storage, cells.size());
  const auto for_each_share = [&](const auto &visit) {
    for (std::size_t i = 0; i < cells.size(); ++i)
      for (auto row = static_cast<std::size_t>(cells[i].first); std::cmp_less(row, cells[i].end()); ++row)
        visit(i, responses.row(row), shares[row]);
  };
  for_each_share([](std::size_t i, std::span<double> row, double share) { row[i] = share; });
  solver->solve(responses);

  averages.setZero(n, n);
  for_each_share([&](std::size_t i, std::span<double> row, double share) {
    add_multiple(share, row, {&averages(static_cast<Eigen::Index>(i), 0), row.size()});
  });
  leaks.setZero(static_cast<Eigen::Index>(patch.leak.size()), n);
  for (std::size_t row = 0; row < patch.leak.size(); ++row)
    for (std::size_t k = patch.leak.starts[row]; k < patch.leak.starts[row + 1]; ++k)
      leaks.row(static_cast<Eigen::Index>(row)) +=
          patch.leak.values[k] * as_vector(responses.row(static_cast<std::size_t>(patch.leak.columns[k])));
  return true;
}

std::vector<double> PatchSolver::column_of(const Patch &patch) {
  std::vector<double> column(patch.masses.size());
  if (!(std::reduce(&patch.masses[patch.offsets[patch.centre]],
                    patch.masses.data() + patch.offsets[patch.centre + 1]) > 0))
    return column;
  if (!factor(patch))
    return std::vector(column.size(), std::nan(""));
  // The responses times this have the averages I.
  const RowMatrix to_averages = averages.partialPivLu().inverse();
  RowMatrix leak = leaks * to_averages;
  const Eigen::Index n = averages.rows();
  Eigen::VectorXd wanted = Eigen::VectorXd::Unit(n, 0);
  if (const double own = leak.col(0).stableNorm(); own > 0 && n > 1) {
    leak /= own;
    Eigen::MatrixXd normal = leak.rightCols(n - 1).transpose() * leak.rightCols(n - 1);
    normal.diagonal().array() += penalty * penalty + 1e-13 * normal.diagonal().array();
    wanted.tail(n - 1) = -normal.ldlt().solve(leak.rightCols(n - 1).transpose() * leak.col(0));
  }
  const Eigen::VectorXd weights = to_averages * wanted;
  for (std::size_t row = 0; row < column.size(); ++row)
    column[row] = weights.dot(as_vector(responses.row(row)));
  return column;
}

// A source in a cell does harm too, as V holds the response to it only roughly. That counts as a share of the
// response's energy, which is its own average.
Eigen::VectorXd PatchSolver::confined_response(Eigen::VectorXd load) {
  constexpr double harm = 0.03;
  if (!least_squares)
    least_squares.emplace(leaks.transpose() * leaks +
                          Eigen::MatrixXd(harm * harm * averages.diagonal().cwiseAbs().asDiagonal()));
  solver->solve(entries(load));
  const SparseRows &edge = latest->leak;
  Eigen::VectorXd leak = Eigen::VectorXd::Zero(leaks.rows());
  for (std::size_t row = 0; row < edge.size(); ++row)
    for (std::size_t k = edge.starts[row]; k < edge.starts[row + 1]; ++k)
      leak[static_cast<Eigen::Index>(row)] += edge.values[k] * load[edge.columns[k]];
  const Eigen::VectorXd sources = least_squares->solve(leaks.transpose() * leak);
  for (Eigen::Index row = 0; row < load.size(); ++row)
    load[row] -= sources.dot(as_vector(responses.row(static_cast<std::size_t>(row))));
  return load;
}

} // namespace holistic
