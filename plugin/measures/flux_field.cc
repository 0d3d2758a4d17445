#include "measures/flux_field.h"

#include "grid/restriction.h"

#include <numeric>

namespace holistic {

namespace {

std::vector<Formula> fluxes_of(const Problem &problem) {
  std::vector<Formula> all;
  for (const FieldEquation &equation : problem.system.equations)
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      all.push_back(0 - equation.diffusive_flux(axis) - equation.carried_flux(axis));
  return all;
}

} // namespace

FluxField::FluxField(std::shared_ptr<FieldView> given, const Problem &problem)
    : view(std::move(given)), n_fields(problem.n_fields()),
      fluxes(fluxes_of(problem), view->cells(), [&](const Symbol &symbol) {
        std::vector<int> all(view->cells().size());
        std::iota(all.begin(), all.end(), 0);
        return view->in_cells(symbol, std::move(all));
      }) {}

std::vector<double> FluxField::on(const Grid &grid, double t, std::span<const double> u) {
  view->look(t, u);
  fluxes.evaluate(t);
  const CellList &cells = view->cells();
  const Grid own(cells.axes, Form::finite_volume, grid.communicator, cells.box);
  std::vector<double> all, on_box(cells.size());
  for (std::size_t k = 0; k < n_fields * grid.dimension(); ++k) {
    const std::span<const double> material = view->material(k / grid.dimension());
    for (std::size_t i = 0; i < cells.size(); ++i)
      on_box[cells.offsets[i]] = material.empty() || material[i] > 0 ? fluxes.result(k)[i] : 0;
    std::ranges::copy(restricted(on_box, own, grid, 2), std::back_inserter(all));
  }
  return all;
}

} // namespace holistic
