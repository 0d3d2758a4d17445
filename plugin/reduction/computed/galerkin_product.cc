#include "reduction/computed/basis.h"
#include "support/dense.h"

#include <map>

namespace holistic {

namespace {

/// Sums pieces of the rows of a matrix, any of which may be another rank's.
class RowSums {
public:
  /// `columns` ascend.
  void add(int id, std::span<const int> columns, std::span<const double> values) {
    Row &row = rows[id];
    merged.clear();
    auto old = row.begin();
    for (std::size_t k = 0; k < columns.size(); ++k) {
      for (; old != row.end() && old->first < columns[k]; ++old)
        merged.push_back(*old);
      const bool is_old = old != row.end() && old->first == columns[k];
      merged.emplace_back(columns[k], values[k] + (is_old ? old++->second : 0));
    }
    merged.insert(merged.end(), old, row.end());
    row = merged;
  }

  SparseRows owned_rows(const Cells &cells, MPI_Comm communicator) {
    std::vector<Message> messages;
    for (const auto &[id, row] : rows)
      if (!cells.owns(id)) {
        std::vector<double> &numbers = messages.emplace_back(Message{id, {}}).numbers;
        std::ranges::transform(row, std::back_inserter(numbers), &Entry::first);
        std::ranges::transform(row, std::back_inserter(numbers), &Entry::second);
      }
    for (const auto &[id, numbers] : deliver(messages, cells.owners(), communicator)) {
      const std::span<const double> values = std::span(numbers).last(numbers.size() / 2);
      add(id, std::vector<int>(numbers.begin(), numbers.begin() + std::ssize(values)), values);
    }
    SparseRows result;
    for (const int cell : cells.owned()) {
      for (const auto &[column, value] : rows.at(cell))
        result.add(column, value);
      rows.erase(cell);
      result.end_row(cell);
    }
    return result;
  }

private:
  using Entry = std::pair<int, double>;
  using Row = std::vector<Entry>;

  std::map<int, Row> rows;
  Row merged;
};

/// A cell whose unknowns the rows of another reach.
struct Neighbour {
  Window unknowns;
  std::span<const double> block;
  /// Its cover's cells, and later their places among all that those rows reach.
  std::vector<int> columns;
};

} // namespace

SparseRows galerkin_product(const Basis &basis, const SparseRows &fine) {
  const Cells &cells = basis.cells();
  const std::size_t stride = basis.stride();
  std::vector<int> wanted;
  for (const int column : fine.columns)
    if (const int cell = cells.cell_of(column);
        (wanted.empty() || wanted.back() != cell) && !cells.owns(cell))
      wanted.push_back(cell);
  std::ranges::sort(wanted);
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  std::map<int, std::vector<double>> ghosts;
  const auto block_of = [&](int cell) {
    const std::span<const double> block = basis.block(cells.place_of(cell));
    return std::vector(block.begin(), block.end());
  };
  for (Message &message : ask(wanted, cells.owners(), block_of, basis.communicator()))
    ghosts[message.subject] = std::move(message.numbers);

  RowSums sums;
  RowMatrix applied, product;
  for (std::size_t place = 0; place < cells.owned().size(); ++place) {
    const Window rows = basis.rows_of(place);
    const auto first_row = static_cast<std::size_t>(rows.first);
    std::vector<Neighbour> neighbours;
    const auto holder_of = [&](int column) {
      return std::ranges::find_if(neighbours,
                                  [=](const Neighbour &one) { return contains(one.unknowns, column); });
    };
    std::vector<int> reached;
    for (std::size_t k = fine.starts[first_row]; k < fine.starts[first_row + rows.size]; ++k)
      if (holder_of(fine.columns[k]) == neighbours.end()) {
        const int cell = cells.cell_of(fine.columns[k]);
        neighbours.push_back({cells.unknowns_of(cell),
                              cells.owns(cell) ? basis.block(cells.place_of(cell)) : ghosts.at(cell),
                              cells.within(cell, basis.width())});
        std::ranges::copy(neighbours.back().columns, std::back_inserter(reached));
      }
    std::ranges::sort(reached);
    reached.erase(std::unique(reached.begin(), reached.end()), reached.end());
    for (Neighbour &neighbour : neighbours)
      for (int &column : neighbour.columns)
        column = static_cast<int>(std::ranges::lower_bound(reached, column) - reached.begin());

    applied.setZero(static_cast<Eigen::Index>(rows.size), std::ssize(reached));
    for (std::size_t row = 0; row < rows.size; ++row)
      for (std::size_t k = fine.starts[first_row + row]; k < fine.starts[first_row + row + 1]; ++k) {
        const Neighbour &holder = *holder_of(fine.columns[k]);
        const double *entry = &holder.block[holder.unknowns.offset_of(fine.columns[k]) * stride];
        for (const int column : holder.columns)
          applied(static_cast<Eigen::Index>(row), column) += fine.values[k] * *entry++;
      }
    product.noalias() = as_matrix(basis.block(place), stride).transpose() * applied;
    for (Eigen::Index i = 0; const int cell : basis.cover(place))
      sums.add(cell, reached, {product.row(i++).data(), reached.size()});
  }
  return sums.owned_rows(cells, basis.communicator());
}

} // namespace holistic
