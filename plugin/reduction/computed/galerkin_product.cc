#include "reduction/computed/basis.h"

#include <map>

namespace holistic {

namespace {

/// Sums pieces of the rows of a matrix, any of which may be another rank's.
class RowSums {
public:
  /// `columns` ascend.
  void add(int id, std::span<const int> columns, std::span<const double> values) {
    Row &row = rows[id];
    merged.resize(row.size() + columns.size());
    auto old = row.begin(), next = merged.begin();
    for (std::size_t k = 0; k < columns.size(); ++k) {
      while (old != row.end() && old->first < columns[k])
        *next++ = *old++;
      const bool is_old = old != row.end() && old->first == columns[k];
      *next++ = {columns[k], values[k] + (is_old ? old++->second : 0)};
    }
    row.assign(merged.begin(), std::copy(old, row.end(), next));
  }

  SparseRows owned_rows(const Basis &basis) {
    std::vector<Message> messages;
    for (const auto &[id, row] : rows)
      if (!std::ranges::binary_search(basis.owned_columns(), id)) {
        std::vector<double> &numbers = messages.emplace_back(Message{id, {}}).numbers;
        std::ranges::transform(row, std::back_inserter(numbers), &Entry::first);
        std::ranges::transform(row, std::back_inserter(numbers), &Entry::second);
      }
    for (const auto &[id, numbers] :
         deliver(messages, std::bind_front(&Basis::owner_of, &basis), basis.communicator())) {
      const std::span<const double> values = std::span(numbers).last(numbers.size() / 2);
      add(id, std::vector<int>(numbers.begin(), numbers.begin() + std::ssize(values)), values);
    }
    SparseRows result;
    for (const int id : basis.owned_columns()) {
      for (const auto &[column, value] : rows.at(id))
        result.add(column, value);
      rows.erase(id);
      result.end_row(id);
    }
    return result;
  }

private:
  using Entry = std::pair<int, double>;
  using Row = std::vector<Entry>;

  std::map<int, Row> rows;
  Row merged;
};

/// A cell's block of the basis, which may be another rank's.
struct CellBlock {
  Window unknowns;
  std::vector<int> cover;
  std::span<const double> values;

  auto rows() const { return as_matrix(values, values.size() / unknowns.size).leftCols(std::ssize(cover)); }
};

class NearbyBlocks {
public:
  /// Those that these rows reach. Collective.
  NearbyBlocks(const Basis &basis, const SparseRows &fine) : basis(basis), cells(basis.cells()) {
    const Numbering owned(fine.ids);
    std::vector<int> wanted;
    for (const int column : fine.columns)
      if (!owned.place_of(column))
        wanted.push_back(cells.cell_of(column));
    sort_once(wanted);
    const auto packed = [&](int cell) {
      const CellBlock block = of(cell);
      std::vector numbers{static_cast<double>(block.cover.size())};
      numbers.insert(numbers.end(), block.cover.begin(), block.cover.end());
      numbers.insert(numbers.end(), block.values.begin(), block.values.end());
      return numbers;
    };
    for (Message &message : ask(wanted, cells.owners(), packed, basis.communicator()))
      ghosts[message.subject] = std::move(message.numbers);
  }

  CellBlock of(int cell) const {
    if (const std::size_t place = cells.place_of(cell); cells.owns(cell))
      return {cells.unknowns_of(cell), basis.cover(place), basis.block(place)};
    const std::span<const double> numbers = ghosts.at(cell),
                                  cover = numbers.subspan(1, static_cast<std::size_t>(numbers[0]));
    return {cells.unknowns_of(cell), {cover.begin(), cover.end()}, numbers.subspan(1 + cover.size())};
  }

private:
  const Basis &basis;
  const Cells &cells;
  std::map<int, std::vector<double>> ghosts;
};

/// The part of A V that comes from one cell's block, on the rows of another that reach it.
struct Coupling {
  CellBlock block;
  std::vector<Eigen::Index> rows{};
  std::vector<double> applied{};

  void add(Eigen::Index row, int column, double value) {
    const std::size_t length = block.cover.size();
    if (rows.empty() || rows.back() != row) {
      rows.push_back(row);
      applied.resize(applied.size() + length);
    }
    as_vector(std::span(applied).last(length)) += value * block.rows().row(column - block.unknowns.first);
  }
};

std::vector<Coupling> couplings_of(Window rows, const SparseRows &fine, const Cells &cells,
                                   const NearbyBlocks &blocks) {
  std::vector<Coupling> all;
  for (Eigen::Index row = 0; row < static_cast<Eigen::Index>(rows.size); ++row) {
    const auto own = static_cast<std::size_t>(rows.first + row);
    for (std::size_t k = fine.starts[own]; k < fine.starts[own + 1]; ++k) {
      const int column = fine.columns[k];
      const auto known = std::ranges::find_if(
          all, [=](const Coupling &one) { return contains(one.block.unknowns, column); });
      (known != all.end() ? *known : all.emplace_back(Coupling{blocks.of(cells.cell_of(column))}))
          .add(row, column, fine.values[k]);
    }
  }
  return all;
}

} // namespace

SparseRows galerkin_product(const Basis &basis, const SparseRows &fine) {
  const Cells &cells = basis.cells();
  const NearbyBlocks blocks(basis, fine);
  RowSums sums;
  RowMatrix whole, total;
  for (std::size_t place = 0; place < cells.owned().size(); ++place) {
    const CellBlock own = blocks.of(cells.owned()[place]);
    const std::vector<Coupling> couplings = couplings_of(basis.rows_of(place), fine, cells, blocks);
    std::vector<int> reached = own.cover;
    for (const Coupling &coupling : couplings)
      std::ranges::copy(coupling.block.cover, std::back_inserter(reached));
    sort_once(reached);

    // The terms of a row of A V mostly cancel, which they must do before they are multiplied again.
    whole.setZero(own.rows().rows(), std::ssize(reached));
    for (const auto &[block, rows, applied] : couplings) {
      std::vector<Eigen::Index> places;
      places.reserve(block.cover.size());
      for (const int column : block.cover)
        places.push_back(std::ranges::lower_bound(reached, column) - reached.begin());
      whole(rows, places) += as_matrix(std::span(applied), block.cover.size());
    }
    total.noalias() = own.rows().transpose() * whole;
    for (Eigen::Index i = 0; const int column : own.cover)
      sums.add(column, reached, {total.row(i++).data(), reached.size()});
  }
  return sums.owned_rows(basis);
}

} // namespace holistic
