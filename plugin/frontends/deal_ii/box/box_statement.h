#pragma once

#include "frontends/deal_ii/box/box_mesh.h"
#include "frontends/deal_ii/box/datum_reader.h"

#include <holistic/box_equation.h>

namespace holistic {

/// A program's BoxEquation on its mesh. Every method is collective, and throws InputError on every rank.
class BoxStatement {
public:
  /// `calls` must outlive it, and all that it makes.
  BoxStatement(BoxEquation equation, const BoxMesh &mesh, ProgramCalls &calls);

  /// The problem of a run from the time `start`, which is its own time 0. `field_time` is as for
  /// DatumReader::snapshot_of().
  Problem problem(const Datum &initial, std::optional<double> field_time, double start,
                  double duration) const;

  const BoxEquation equation;
  /// Periodic as the mesh or the equation makes them.
  const std::vector<Axis> axes;

private:
  EquationSystem system_of(const DatumReader &reader) const;
  Wall wall_of(Wall wall, const EquationSystem &system, const DatumReader &reader) const;

  std::vector<std::array<unsigned int, 2>> sides;
  MPI_Comm communicator;
  ProgramCalls &calls;
  Vocabulary names;
};

} // namespace holistic
