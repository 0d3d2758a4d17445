#pragma once

#include "fine/cells.h"
#include "solvers/pencil.h"
#include "solvers/sparse_vector.h"

namespace holistic {

/// A matrix such as V, with a column for each cell, and then perhaps for local memories. Each column is zero
/// beyond the width round its *centre*. The rows belong to the owned cells, and the columns that reach those
/// of one cell are its *cover*. So it is stored as a dense block for each cell, which takes no indices, and
/// makes VᵀKV a sum of dense products. Products are collective.
class Basis {
public:
  /// All zero, with a row for each owned unknown, and no local memories.
  Basis(std::shared_ptr<const Cells> cells, int width, MPI_Comm communicator);

  /// With local memories too. Each message has an owned centre, and then its memories one after another, on
  /// the unknowns of Cells::within(). The centres must ascend.
  Basis with(const std::vector<Message> &memories) const;

  const Cells &cells() const { return *layout->cells; }
  int width() const { return layout->width; }
  MPI_Comm communicator() const { return layout->communicator; }
  std::size_t n_rows() const { return first_rows.back(); }

  /// The columns whose centres this rank owns, in ascending order. A coarse vector has an entry for each.
  const std::vector<int> &owned_columns() const { return layout->owned_columns; }
  int owner_of(int column) const;
  /// On all ranks. The local memories are numbered after the cells, by their centres.
  int n_cells() const { return layout->n_cells; }
  std::size_t n_memories() const { return layout->centres.size(); }

  /// These go by a cell's place among the owned ones. A block is stored row by row. Without local memories, a
  /// row is as long as the largest cover on any rank.
  const std::vector<int> &cover(std::size_t place) const { return layout->covers[place]; }
  std::size_t stride(std::size_t place) const { return std::max(layout->least_stride, cover(place).size()); }
  std::size_t least_stride() const { return layout->least_stride; }
  Window rows_of(std::size_t place) const {
    return {static_cast<std::int64_t>(first_rows[place]), first_rows[place + 1] - first_rows[place]};
  }
  std::span<double> block(std::size_t place) {
    return std::span(values).subspan(first_values[place], rows_of(place).size * stride(place));
  }
  std::span<const double> block(std::size_t place) const {
    return std::span(values).subspan(first_values[place], rows_of(place).size * stride(place));
  }

  void multiply(std::span<const double> coarse, std::span<double> fine) const;
  void multiply_transposed(std::span<const double> fine, std::span<double> coarse) const;
  void multiply_transposed(const SparseVector &fine, std::span<double> coarse) const;
  /// Calls `visit` with the number and the entries of each row, and a coarse vector's values on its cover.
  void
  for_each_row(std::span<const double> coarse,
               const std::function<void(std::size_t, std::span<double>, std::span<const double>)> &visit);

  /// S V. The columns of S are the places of this one's rows. A row of S must lie in one cell, and its rows
  /// must come in the order of the cells.
  Basis combined(const SparseRows &weights) const;

  std::vector<double> values;

private:
  struct Layout {
    /// Once the covers are known.
    void find_slots();

    std::shared_ptr<const Cells> cells;
    int width;
    MPI_Comm communicator;
    int n_cells = 0;
    std::vector<int> owned_columns{}, centres{};
    std::vector<std::vector<int>> covers{};
    /// The places of each cover's columns among all that the covers hold.
    std::vector<std::vector<std::uint32_t>> slots{};
    std::size_t least_stride = 0, n_slots = 0;
    std::optional<Ghosts> ghosts{};
  };

  /// All zero, with these rows.
  Basis(std::shared_ptr<const Layout> layout, std::vector<std::size_t> first_rows);
  template <typename Visit>
  void for_each_cover(std::span<const double> coarse, const Visit &visit) const;

  std::shared_ptr<const Layout> layout;
  std::vector<std::size_t> first_rows, first_values;
};

/// The owned rows of VᵀAV. Collective.
SparseRows galerkin_product(const Basis &basis, const SparseRows &fine);

} // namespace holistic
