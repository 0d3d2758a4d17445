#pragma once

#include "fine/lattice/options.h"
#include "problem/problem.h"

namespace holistic {

/// What a run on a medium would take, counted from the problem alone. The counts are the same on every rank
/// and machine, and so is the choice between the ways.
class Workload {
public:
  /// The problem must outlive it. `cells` are the axes of its lattice.
  Workload(const Problem &problem, std::vector<Axis> cells);

  /// In seconds of a typical core. Each is infinite where that way cannot serve.
  double on_modes() const;
  double on_closure(const Phases &refinement, int width, bool may_take_modes) const;
  double on_lattice() const;

  /// Whether every field has a diffusion and no flow, and no noise drives it.
  bool has_modes = true;
  /// Whether besides, each has only a decay, and data that are profiles times signals.
  bool is_plain = true;
  /// For the field with most: the loads that have their own histories, those of them that are small, and the
  /// global modes that would hold them.
  double n_loads = 0, n_small_loads = 0, n_modes = 0;
  /// The steps of an exponential method, and the solves that the run would take on a sparse system.
  double n_steps = 0, n_solves = 0;

private:
  double of_factoring() const;
  double of_solve(bool is_in_block) const;

  const Problem &problem;
  std::vector<Axis> cells;
  double n_cells = 1;

  bool is_factored = false, separates = true, reacts = false;
};

} // namespace holistic
