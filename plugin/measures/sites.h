#pragma once

#include "fine/lattice/cell_formulas.h"
#include "measures/field_view.h"

namespace holistic {

/// Some formulas in the fields and their slopes, on a list of cells or faces. Their coefficients are averaged
/// over each.
class Sites {
public:
  /// `reader_of` gives a symbol's values on that list.
  Sites(const std::vector<Formula> &formulas, CellList cells,
        const std::function<FieldView::ListReader(const Symbol &)> &reader_of);
  Sites(const Sites &) = delete;
  Sites &operator=(const Sites &) = delete;

  /// For the state that their view has looked at. Collective.
  void evaluate(double t);
  std::span<const double> result(std::size_t formula) { return program.result(formula); }

  const CellList cells;

private:
  std::vector<Symbol> symbols;
  CellFormulas program;
  std::vector<FieldView::ListReader> readers;
  Fields values;
};

/// Those at these places of a list.
CellList some_of(const CellList &cells, std::span<const int> places);

} // namespace holistic
