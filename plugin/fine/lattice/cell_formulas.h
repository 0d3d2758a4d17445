#pragma once

#include "fine/lattice/cell_samples.h"
#include "grid/fields.h"
#include "kernels/pointwise.h"

namespace holistic {

/// Some formulas on a list of cells. Their coefficients are averaged over each cell.
class CellFormulas {
public:
  /// The cells must outlive it.
  CellFormulas(const std::vector<Formula> &formulas, const CellList &cells);

  /// `fields` and `inputs` have a row for each symbol of their kind.
  void evaluate(double t, const Fields &fields, const Fields &inputs);
  std::span<double> result(std::size_t formula) { return {results[formula], cells.size()}; }

private:
  const CellList &cells;
  Pointwise program;
  Fields coefficients, results;
  /// That of the coefficients.
  double time = std::nan("");
};

} // namespace holistic
