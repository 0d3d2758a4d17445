#pragma once

#include "kernels/lowering.h"
#include "operators/scheme.h"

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
  Model(Problem problem, std::shared_ptr<const Closure> closure, const HolisticOptions &options);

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

  /// The boundary's datum and its time derivatives, in the closure's units, as a padded array.
  const double *boundary_data(std::size_t side, double t) const;

  Problem problem;
  std::shared_ptr<const Closure> closure;
  double coupling;
  /// H²/ν, with ν the reference diffusivity.
  double time_unit;
  std::vector<Functional> functionals;
  std::vector<EdgeSite> edges;

private:
  struct BoundaryData {
    double time = std::numeric_limits<double>::quiet_NaN();
    std::array<double, 3 * simd_padding> values{};
  };

  Lowering numbers;
  mutable std::array<BoundaryData, 2> latest_boundary_data;
};

} // namespace holistic
