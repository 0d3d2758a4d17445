#pragma once

#include "schemes/media/field_lattice.h"

namespace holistic {

/// The data of one field on a lattice. The unknowns are the field less `offset`, so that temperatures in
/// kelvin are as accurate as in degrees.
struct FieldLoads {
  /// Collective; throws InputError on every rank, with the place, for data that are not finite.
  FieldLoads(const Lattice &lattice, const BoxProblem &problem, std::size_t field,
             const MediumEquation &equation, const FieldLattice &matrices);

  /// A load on each owned cell, and how fast it changes.
  struct Load {
    std::vector<double> values;
    /// Its factor, if it is not steady.
    TimeFunction signal{};
    double rate = 0;
  };

  /// The initial field's averages.
  std::vector<double> initial;
  double offset = 0;
  /// All that is a fixed profile times a function of time.
  std::vector<Load> separated;

  /// What is left for each stage to evaluate: of the equation's source, of the forcing before its factor, and
  /// for each of the field's walls, of the datum.
  Formula source;
  BoxSource forcing;
  std::vector<Formula> wall_data;
  /// Loads like those that they and the reaction make, for the closure's memories.
  std::vector<Load> samples;

  std::vector<std::string> warnings;
};

} // namespace holistic
