#pragma once

#include "schemes/line/line_scheme.h"
#include "series/boundary_memory.h"
#include "series/lowering/lowering.h"
#include "series/ready_closures.h"

namespace holistic {

/// An element next to a boundary, which has a closure of its own.
struct EdgeSite {
  /// The grid point or face.
  std::int64_t point;
  /// 0 for the left boundary, and 1 for the right.
  std::size_t side;
  int distance;
};

/// A closure applied to a problem: the units, constants and boundary data that its symbols stand for.
class Model {
public:
  /// Throws InputError if the domain is too short for the closure, or an option is out of range.
  Model(LineProblem problem, std::shared_ptr<const Closure> closure, const HolisticOptions &options);

  const Specification &specification() const { return closure->specification; }
  bool conservative() const { return specification().form == Form::finite_volume; }
  int width() const { return specification().width(); }

  /// Null stands for the interior.
  const ElementClosure &element(const EdgeSite *site) const;
  Lowering lowering(const EdgeSite *site) const;
  /// For the linear response, in the closure's units, to the impulse that acted at the start.
  Lowering impulse_lowering(const EdgeSite *site, double elapsed) const;
  /// Whether the point's value is prescribed, so that it has no element.
  bool is_prescribed(std::int64_t point) const;

  const BoundaryCondition &condition(std::size_t side) const;
  /// As BoundaryMemory::at(), in the closure's units.
  const double *boundary_data(std::size_t side, double t) const { return boundaries[side].at(t); }
  /// Just before t if the boundary data switch then, and otherwise t.
  double before_any_jump(double t) const;
  /// Makes the boundaries remember their data from this time on.
  void start_boundaries(double t);

  LineProblem problem;
  std::shared_ptr<const Closure> closure;
  double coupling;
  Coefficients coefficients;
  /// Whether it stands for the PDE, and not for a lattice, a partly coupled system or one of the paper's
  /// models.
  bool is_the_pde;
  /// H²/ν, with ν the reference diffusivity.
  double time_unit;
  /// Whether the problem had no scale for that, since D vanishes on all its initial values.
  bool reference_is_arbitrary = false;
  std::vector<Functional> functionals;
  std::vector<EdgeSite> edges;
  std::shared_ptr<ReadyClosures> ready_closures;

private:
  Lowering numbers;
  mutable std::vector<BoundaryMemory> boundaries;
};

} // namespace holistic
