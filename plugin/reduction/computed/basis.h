#pragma once

#include "fine/cells.h"
#include "solvers/pencil.h"

namespace holistic {

/// A matrix such as V, with a column for each cell. Its rows belong to the owned cells, and those of one cell
/// reach only the cells within the width, which are its *cover*. So it is stored as a dense block for each
/// cell, which takes no indices, and makes VᵀKV a sum of dense products. Products are collective.
class Basis {
public:
  /// All zero, with a row for each owned unknown.
  Basis(std::shared_ptr<const Cells> cells, int width, MPI_Comm communicator);

  const Cells &cells() const { return *layout->cells; }
  int width() const { return layout->width; }
  MPI_Comm communicator() const { return layout->communicator; }
  std::size_t n_rows() const { return first_rows.back(); }
  /// The length of a stored row, which is that of the largest cover on any rank.
  std::size_t stride() const { return layout->stride; }

  /// These go by a cell's place among the owned ones.
  const std::vector<int> &cover(std::size_t place) const { return layout->covers[place]; }
  Window rows_of(std::size_t place) const {
    return {static_cast<std::int64_t>(first_rows[place]), first_rows[place + 1] - first_rows[place]};
  }
  std::span<double> block(std::size_t place) {
    return std::span(values).subspan(first_rows[place] * stride(), rows_of(place).size * stride());
  }
  std::span<const double> block(std::size_t place) const {
    return std::span(values).subspan(first_rows[place] * stride(), rows_of(place).size * stride());
  }

  void multiply(std::span<const double> coarse, std::span<double> fine) const;
  void multiply_transposed(std::span<const double> fine, std::span<double> coarse) const;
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
    std::shared_ptr<const Cells> cells;
    int width;
    MPI_Comm communicator;
    std::vector<std::vector<int>> covers{};
    /// The places of each cover's cells among the owned cells and the ghosts that follow them.
    std::vector<std::vector<std::size_t>> slots{};
    std::size_t stride = 0, n_slots = 0;
    std::unique_ptr<Ghosts> ghosts{};
  };

  explicit Basis(std::shared_ptr<const Layout> layout) : layout(std::move(layout)) {}
  template <typename Visit>
  void for_each_cover(std::span<const double> coarse, const Visit &visit) const;

  std::shared_ptr<const Layout> layout;
  std::vector<std::size_t> first_rows{0};
};

/// The owned rows of VᵀAV. Collective.
SparseRows galerkin_product(const Basis &basis, const SparseRows &fine);

} // namespace holistic
