#pragma once

#include "fine/lattice/lattice.h"
#include "fine/lattice/medium_equation.h"
#include "problem/problem.h"
#include "solvers/pencil.h"

namespace holistic {

/// A wall's condition for one field, on the faces of the owned cells beside it.
struct WallFaces {
  Wall wall;
  CellList cells{};
  std::vector<int> places{};
  /// From a cell's centre to the wall, and the diffusive inflow for each unit of a flux's or gradient's
  /// datum.
  std::vector<double> conductance{}, scale{};
  /// K holds the part `slope` × u of the datum. The rest of the datum, times `gain`, is a cell's load.
  std::vector<double> slope{}, gain{};
  /// With a cell's value u and that load f, the wall has `value_for_cell` × u + `value_for_load` × f, and
  /// f − `drain` × u flows in.
  std::vector<double> value_for_cell{}, value_for_load{}, drain{};
  /// Whether that rest is just the datum where the fields are zero.
  bool is_linear = true;
};

/// One field's equation on a lattice, as M u′ = −K u + loads. Fluxes between cells take two points and the
/// harmonic mean of the diffusivity, or what CutCells gives, and a wall acts across half a cell. A flow is
/// centred, and turns upwind where a cell's Péclet number passes 2.
struct FieldLattice {
  /// K holds `decay` × u in place of the equation's growth. Collective; throws InputError on every rank, with
  /// the place, for a coefficient that makes no sense. `is_upper_bound` is as for CellSamples::conduction().
  /// K leaves out the links to holes, unless it `keeps_stencil` so that the patches of a closure have one
  /// pattern.
  FieldLattice(const Lattice &lattice, const Problem &problem, std::size_t field,
               const MediumEquation &equation, const Formula &decay, bool is_upper_bound = false,
               bool keeps_stencil = true);

  /// The share of each cell that is no hole.
  std::vector<double> material;
  std::vector<WallFaces> walls;
  std::shared_ptr<const Pencil> pencil;
  /// The largest on any rank.
  double cell_peclet = 0;
};

struct Link {
  /// Its global number, and its place as in SparseMatrix::places().
  int neighbour;
  std::size_t place;
  double conductance;
};

/// From an owned cell, which has this row, to the next along an axis, unless a wall or a hole is there. The
/// pencil has no flow.
std::optional<Link> link_of(const Lattice &lattice, const Pencil &pencil, std::size_t row, GridPoint cell,
                            std::size_t axis, bool is_high);

/// Throws InputError on every rank, with the subject and the place, unless `is_sound` holds for each value.
void require_each(std::span<const double> values, const CellList &cells, MPI_Comm communicator,
                  const std::function<bool(std::size_t, double)> &is_sound, const std::string &subject,
                  const Formula &formula = {}, const std::string &rule = "");

/// Refuses a diffusivity that is negative or undefined at this place. It is not collective.
void require_diffusivity(const Formula &diffusivity, double value, const Position &place,
                         std::size_t dimension, const std::string &field);

} // namespace holistic
