#pragma once

#include "formulas/pde.h"
#include "grid/layout.h"
#include "problem/problem.h"

namespace holistic {

/// A Problem as the schemes for one polynomial field on a line take it.
struct LineProblem {
  Pde pde;
  Domain domain;
  SourcePointer forcing;
  MPI_Comm communicator = MPI_COMM_WORLD;

  /// The values that the field starts with, if they are known. They set the scale of a diffusivity D(u).
  std::optional<Interval> initial_range{};

  /// The forcing without its noise, if the field multiplies it.
  SourcePointer multiplied_forcing{};

  /// These are the problem's own, and its forcing's.
  std::string field = "u";
  SpaceTimeFunction initial{};
  double start_time = 0, epsilon = 1;
  bool project = true, avoids_sampling = false;
};

/// Why a problem is not one polynomial field on a line whose ends prescribe values or gradients, if it is
/// not.
std::optional<std::string> why_no_line(const Problem &problem);

/// Its first axis. That has the conditions at its ends if the problem is such a line.
Domain domain_of(const Problem &problem);

/// Throws that reason as InputError.
LineProblem on_line(const Problem &problem);

/// The values that the boundaries prescribe at time t, joined to `range`.
Interval with_boundary_values(Interval range, const Domain &domain, double t);

/// The range of a field's samples and of the boundary values at time t. It is the same on every rank.
Interval typical_range(const SpaceTimeFunction &field, const Domain &domain, double t);

/// A field as a frame on a line shows it: its values at the owned points, or its averages over the owned
/// cells.
std::vector<double> as_frame(const SpaceTimeFunction &field, double t, const Grid &grid);

} // namespace holistic
