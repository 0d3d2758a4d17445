#pragma once

#include "frontends/deal_ii/box/box_run.h"
#include "frontends/deal_ii/box/box_vectors.h"
#include "frontends/deal_ii/starts.h"

namespace holistic {

/// All of a BoxOperator that does not depend on its dimension.
struct BoxOperatorRecord {
  /// Collective, as is each method; throws InputError on every rank.
  BoxOperatorRecord(BoxMesh mesh, const BoxEquation &equation, const BoxOptions &options);

  void require_fit(bool thorough, std::span<const double> vector) const;
  void project(const Datum &field, std::optional<double> t, std::span<double> u);
  /// Checks the mesh and the vector, and finds its run, which then reaches time t.
  std::shared_ptr<BoxRun> run_of(double t, std::span<const double> u, bool thorough);

  BoxMesh mesh;
  BoxOptions options;
  ProgramCalls calls;
  BoxStatement statement;
  BoxVectors vectors;
  Starts<std::shared_ptr<BoxRun>> starts;
};

} // namespace holistic
