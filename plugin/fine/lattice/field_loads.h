#pragma once

#include "fine/lattice/field_lattice.h"
#include "fine/model.h"

namespace holistic {

/// The data of one field on a lattice, as averages over its cells.
struct FieldLoads : FieldModel {
  /// Collective; throws InputError on every rank, with the place, for data that are not finite.
  FieldLoads(const Lattice &lattice, const Problem &problem, std::size_t field,
             const MediumEquation &equation, const FieldLattice &matrices, bool is_raster);

  /// What is left for each stage to evaluate: of the equation's source, of the forcing before its factor, and
  /// for each of the field's walls, of the datum.
  Formula source;
  Data forcing;
  std::vector<Formula> wall_data;
  std::vector<std::string> warnings;
};

} // namespace holistic
