#pragma once

#include "problem/problem.h"

namespace holistic {

/// The uniform diffusivity that would let as much through as a medium does.
struct Effective {
  /// Its entries are NaN for the axes that were not asked for, and off the diagonal unless it is periodic.
  std::array<Position, max_dimension> tensor;
  /// Along each axis: the mean diffusivity, and the estimated error of the diagonal entry as a share of that
  /// entry.
  Position means, errors;
  /// The share of the domain that conducts.
  double fraction = 0;
  /// The finest lattice that it took.
  std::vector<Axis> cells{};
  /// Why an error is beyond the accuracy, if one is.
  std::string shortfall{};
};

struct EffectiveOptions {
  /// Otherwise the two ends of each axis are held in turn, and the other sides are closed.
  bool is_periodic = false;
  std::vector<std::size_t> axes{};
  std::optional<double> accuracy{};
};

struct MediumOptions;

/// Of the diffusion of a problem's first field. The answer is the least dissipation, so it is never negative,
/// and has the square of the field's error. A lattice that only stands for formulas is refined until it has
/// the accuracy. Collective; throws InputError on every rank.
Effective effective_medium(Problem problem, const MediumOptions &lattice, const EffectiveOptions &options);

} // namespace holistic
