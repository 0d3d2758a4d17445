#pragma once

#include "measures/sites.h"

namespace holistic {

/// The flux of each field along each axis, by diffusion and by what its equation carries.
class FluxField {
public:
  /// Collective.
  FluxField(std::shared_ptr<FieldView> view, const Problem &problem);

  /// Its averages over the owned cells of a grid in finite-volume form, axis after axis for one field after
  /// another. They are zero in holes. Collective.
  std::vector<double> on(const Grid &grid, double t, std::span<const double> u);

private:
  std::shared_ptr<FieldView> view;
  std::size_t n_fields;
  Sites fluxes;
};

} // namespace holistic
