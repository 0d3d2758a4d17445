#include "measures/sites.h"

namespace holistic {

namespace {

/// With each symbol as a field of its own, whose number is its place in `symbols`.
std::vector<Formula> with_numbered(std::vector<Formula> formulas, std::vector<Symbol> &symbols) {
  for (Formula &formula : formulas)
    formula = substituted(formula, [&](const Symbol &symbol) -> Formula {
      if (symbol.kind != Symbol::Kind::field)
        return symbol;
      if (std::ranges::count(symbols, symbol) == 0)
        symbols.push_back(symbol);
      return Symbol::field(static_cast<std::size_t>(std::ranges::find(symbols, symbol) - symbols.begin()));
    });
  return formulas;
}

} // namespace

Sites::Sites(const std::vector<Formula> &formulas, CellList given,
             const std::function<FieldView::ListReader(const Symbol &)> &reader_of)
    : cells(std::move(given)), program(with_numbered(formulas, symbols), cells),
      values(symbols.size(), {0, cells.size()}) {
  std::ranges::transform(symbols, std::back_inserter(readers), reader_of);
}

void Sites::evaluate(double t) {
  for (std::size_t k = 0; k < readers.size(); ++k)
    readers[k]({values[k], cells.size()});
  program.evaluate(t, values, values);
}

CellList some_of(const CellList &cells, std::span<const int> places) {
  CellList some{cells.axes, Box(), {}, cells.uniform_volume};
  for (const int place : places) {
    const GridPoint cell = cells.point_of(static_cast<std::size_t>(place));
    some.box = hull(some.box, Box({cell[0], 1}, {cell[1], 1}, {cell[2], 1}));
  }
  for (const int place : places)
    some.offsets.push_back(
        static_cast<std::uint32_t>(some.box.offset_of(cells.point_of(static_cast<std::size_t>(place)))));
  return some;
}

} // namespace holistic
