#pragma once

#include "fine/lattice/field_lattice.h"
#include "fine/model.h"

namespace holistic {

/// The data of one field on a lattice, as averages over its cells.
struct FieldLoads : FieldModel {
  /// `start` is the initial field. Collective; throws InputError on every rank, with the place, for data that
  /// are not finite.
  FieldLoads(const Lattice &lattice, const Problem &problem, std::size_t field,
             const MediumEquation &equation, const FieldLattice &matrices, bool is_raster,
             std::vector<double> start);

  /// What is left for each stage to evaluate: of the equation's source, of the forcing before its factor, and
  /// for each of the field's walls, of the datum.
  Formula source;
  Data forcing;
  std::vector<Formula> wall_data;

  /// For each wall, the loads on its faces from the data that do separate.
  struct FaceLoads {
    std::vector<double> values;
    std::function<double(double)> signal;
  };
  std::vector<std::vector<FaceLoads>> on_walls;
  std::vector<std::string> warnings;
};

} // namespace holistic
