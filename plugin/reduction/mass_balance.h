#pragma once

#include "fine/space.h"

namespace holistic {

/// Keeps the total mass on a space where K conserves it. Rounding and iterations leave a little of it in K u
/// and in each solve, which a long step would multiply. Every method is collective.
class MassBalance {
public:
  /// The space must outlive it.
  explicit MassBalance(const Space &space);

  /// What a load adds to the mass.
  double total_of(std::span<const double> load) const;
  /// Takes that from the load, as a uniform source would.
  void cancel_total(std::span<double> load) const;
  /// Adds the constant that gives a field this mass.
  void set_mass(std::span<double> amplitudes, double mass) const;

private:
  double dot(std::span<const double> a, std::span<const double> b) const;

  const Space &space;
  /// The amplitudes of the field 1, and M times them.
  std::vector<double> constant, masses;
  double total_mass;
};

} // namespace holistic
