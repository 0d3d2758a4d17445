#include "fine/lattice/cell_formulas.h"

namespace holistic {

CellFormulas::CellFormulas(const std::vector<Formula> &formulas, const CellList &cells)
    : cells(cells), program(formulas), coefficients(program.leaves().size(), {0, cells.size()}),
      results(formulas.size(), {0, cells.size()}) {}

void CellFormulas::evaluate(double t, const Fields &fields, const Fields &inputs) {
  std::vector<const double *> leaves;
  for (const Formula &leaf : program.leaves()) {
    if (!leaf.is_given()) {
      leaves.push_back((leaf.symbol()->kind == Symbol::Kind::field ? fields : inputs)[leaf.symbol()->index]);
      continue;
    }
    double *values = coefficients[leaves.size()];
    if (leaf.depends_on_time() && leaf.depends_on_position() && t != time)
      std::ranges::copy(cells.averages(*formula_profile(leaf.expression()), t), values);
    else if (std::isnan(time) || (leaf.depends_on_time() && t != time))
      std::ranges::copy(cells.averages(leaf, t), values);
    leaves.push_back(values);
  }
  time = t;
  std::vector<double *> rows(results.n_fields());
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i] = results[i];
  if (cells.size() > 0)
    program(leaves.data(), rows.data(), cells.size());
}

} // namespace holistic
