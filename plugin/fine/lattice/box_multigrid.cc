#include "fine/lattice/box_multigrid.h"

#include "grid/ranges.h"
#include "parallel/ranks.h"
#include "solvers/hypre.h"
#include "solvers/network.h"
#include "solvers/pockets.h"

#include <HYPRE_struct_ls.h>

#include <utility>

namespace holistic {

namespace {

/// PFMG's levels for one matrix, with a symmetric stencil on each and red and black sweeps.
class BoxLevels {
public:
  /// `stencils` has for each owned cell of the box its diagonal, and then its link towards the low end of
  /// each axis.
  BoxLevels(const CellList &cells, std::span<double> stencils, MPI_Comm communicator)
      : has_cells(cells.size() > 0) {
    const auto dimension = static_cast<HYPRE_Int>(cells.axes.size());
    HYPRE_StructStencilCreate(dimension, dimension + 1, &stencil.handle);
    std::array<HYPRE_Int, max_dimension + 1> entries{0, 1, 2, 3};
    for (std::size_t entry = 0; entry <= cells.axes.size(); ++entry) {
      std::array<HYPRE_Int, max_dimension + 1> offset{};
      offset[entry] = -1;
      HYPRE_StructStencilSetElement(stencil.handle, entries[entry], &offset[1]);
    }
    for (std::size_t axis = 0; axis < cells.axes.size(); ++axis) {
      low[axis] = static_cast<HYPRE_Int>(cells.box[axis].first);
      high[axis] = static_cast<HYPRE_Int>(cells.box[axis].end() - 1);
    }
    HYPRE_StructGridCreate(communicator, dimension, &grid.handle);
    if (has_cells)
      HYPRE_StructGridSetExtents(grid.handle, low.data(), high.data());
    HYPRE_StructGridAssemble(grid.handle);
    HYPRE_StructMatrixCreate(communicator, grid.handle, stencil.handle, &matrix.handle);
    HYPRE_StructMatrixSetSymmetric(matrix.handle, 1);
    HYPRE_StructMatrixInitialize(matrix.handle);
    if (has_cells)
      HYPRE_StructMatrixSetBoxValues(matrix.handle, low.data(), high.data(), dimension + 1, entries.data(),
                                     stencils.data());
    HYPRE_StructMatrixAssemble(matrix.handle);
    for (auto *vector : {&right, &solution}) {
      HYPRE_StructVectorCreate(communicator, grid.handle, &vector->handle);
      HYPRE_StructVectorInitialize(vector->handle);
      HYPRE_StructVectorAssemble(vector->handle);
    }
    HYPRE_StructPFMGCreate(communicator, &cycle.handle);
    HYPRE_StructPFMGSetMaxIter(cycle.handle, 1);
    HYPRE_StructPFMGSetTol(cycle.handle, 0);
    HYPRE_StructPFMGSetZeroGuess(cycle.handle);
    HYPRE_StructPFMGSetRAPType(cycle.handle, 1);
    HYPRE_StructPFMGSetRelaxType(cycle.handle, 2);
    HYPRE_StructPCGCreate(communicator, &gradients.handle);
    HYPRE_StructPCGSetPrecond(gradients.handle, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle.handle);
    HYPRE_StructPCGSetup(gradients.handle, matrix.handle, right.handle, solution.handle);
  }

  /// The values go by the box. Returns whether it converged.
  bool solve(std::span<double> values, double tolerance, int most_steps) {
    if (has_cells)
      HYPRE_StructVectorSetBoxValues(right.handle, low.data(), high.data(), values.data());
    HYPRE_StructVectorAssemble(right.handle);
    HYPRE_StructVectorSetConstantValues(solution.handle, 0);
    HYPRE_StructPCGSetTol(gradients.handle, tolerance);
    HYPRE_StructPCGSetMaxIter(gradients.handle, most_steps);
    const bool has_failed =
        HYPRE_StructPCGSolve(gradients.handle, matrix.handle, right.handle, solution.handle) != 0;
    HYPRE_ClearAllErrors();
    HYPRE_Int n_steps = 0;
    HYPRE_StructPCGGetNumIterations(gradients.handle, &n_steps);
    count_multigrid_cycles(n_steps);
    if (has_cells)
      HYPRE_StructVectorGetBoxValues(solution.handle, low.data(), high.data(), values.data());
    return !has_failed && n_steps < most_steps;
  }

private:
  bool has_cells;
  std::array<HYPRE_Int, max_dimension> low{}, high{};
  HypreObject<HYPRE_StructGrid, HYPRE_StructGridDestroy> grid;
  HypreObject<HYPRE_StructStencil, HYPRE_StructStencilDestroy> stencil;
  HypreObject<HYPRE_StructMatrix, HYPRE_StructMatrixDestroy> matrix;
  HypreObject<HYPRE_StructVector, HYPRE_StructVectorDestroy> right, solution;
  HypreObject<HYPRE_StructSolver, HYPRE_StructPFMGDestroy> cycle;
  HypreObject<HYPRE_StructSolver, HYPRE_StructPCGDestroy> gradients;
};

class BoxMultigrid final : public Inverse {
public:
  BoxMultigrid(const Lattice &lattice, const Pencil &pencil, double tolerance, int most_steps)
      : lattice(lattice), pencil(pencil), tolerance(tolerance), most_steps(most_steps) {}

  // Its sums of squares must neither overflow nor vanish, whatever the units.
  bool factor(double a, double b) override {
    if (fallback)
      return fallback->factor(a, b);
    if (std::exchange(factored, {a, b}) == std::pair(a, b))
      return true;
    levels.reset();
    std::vector<double> values = stencils(a, b);
    unit = global_range(values, pencil.communicator).magnitude();
    for (double &value : values)
      value /= unit;
    levels.emplace(lattice.cells, values, pencil.communicator);
    return true;
  }

  void solve(std::span<double> values) override { solve_all({&values, 1}, 0); }

  void solve_all(std::span<const std::span<double>> columns, double rough_tolerance) override {
    while (!fallback && !columns.empty() && has_solved(columns.front(), std::max(tolerance, rough_tolerance)))
      columns = columns.subspan(1);
    if (!fallback && !columns.empty()) {
      levels.reset();
      fallback = multigrid_inverse(pencil, tolerance);
      fallback->factor(factored.first, factored.second);
    }
    if (fallback)
      fallback->solve_all(columns, rough_tolerance);
  }

private:
  bool has_solved(std::span<double> values, double reached) {
    if (!is_finite_on_all_ranks(values, pencil.communicator))
      return false;
    const double size = global_range(values, pencil.communicator).magnitude();
    if (!std::isnormal(size))
      return true;
    const std::vector<std::uint32_t> &offsets = lattice.cells.offsets;
    on_box.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      on_box[offsets[i]] = values[i] / size;
    if (max_over_ranks(levels->solve(on_box, reached, most_steps) ? 0 : 1, pencil.communicator) > 0)
      return false;
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = on_box[offsets[i]] * (size / unit);
    return true;
  }

  std::vector<double> stencils(double a, double b) const {
    const SparseRows &rows = pencil.stiffness_rows;
    const std::size_t width = lattice.dimension() + 1;
    std::vector<double> values(width * rows.size());
    std::size_t row = 0;
    lattice.for_each_cell([&](const GridPoint &cell) {
      double *own = &values[width * lattice.cells.offsets[row]];
      own[0] =
          pencil.mass_rows.values[row] > 0 ? a * pencil.mass_rows.values[row] + b * rows.diagonal(row) : 1;
      for (std::size_t axis = 0; axis + 1 < width; ++axis) {
        GridPoint before = cell;
        --before[axis];
        for (std::size_t k = rows.starts[row], id = static_cast<std::size_t>(lattice.id_of(before));
             cell[axis] > 0 && k < rows.starts[row + 1]; ++k)
          if (std::cmp_equal(rows.columns[k], id))
            own[axis + 1] = b * rows.values[k];
      }
      ++row;
    });
    if (a == 0)
      pencil.pockets().ties.for_each(
          [&](std::size_t tied, double tie) { values[width * lattice.cells.offsets[tied]] += b * tie; });
    return values;
  }

  const Lattice &lattice;
  const Pencil &pencil;
  double tolerance, unit = 1;
  int most_steps;
  std::pair<double, double> factored{};
  std::optional<BoxLevels> levels;
  std::unique_ptr<Inverse> fallback;
  std::vector<double> on_box;
};

} // namespace

// Where the links of one cell differ much, as at a sharp interface, only aggregates follow them.
bool suits_box_multigrid(const Lattice &lattice, const Pencil &pencil) {
  constexpr double least_cells = 5e4, most_ratio = 30;
  const std::vector<Axis> &axes = lattice.cells.axes;
  if (axes.size() == 1 || lattice.n_cells() < least_cells || !pencil.is_symmetric ||
      std::ranges::any_of(axes, &Axis::periodic))
    return false;
  const SparseRows &rows = pencil.stiffness_rows;
  bool suits = true;
  for (std::size_t row = 0; suits && row < rows.size(); ++row) {
    const double least = rows.diagonal(row) / most_ratio / static_cast<double>(axes.size());
    suits =
        pencil.mass_rows.values[row] > 0 &&
        std::ranges::all_of(rows.values_of(row), [least](double value) { return std::abs(value) > least; });
  }
  return max_over_ranks(suits ? 0 : 1, pencil.communicator) == 0;
}

std::unique_ptr<Inverse> box_multigrid(const Lattice &lattice, const Pencil &pencil, double tolerance,
                                       int most_steps) {
  return std::make_unique<BoxMultigrid>(lattice, pencil, tolerance, most_steps);
}

} // namespace holistic
