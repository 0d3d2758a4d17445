#pragma once

#include "fine/lattice/medium.h"

namespace holistic {

// The terms of a medium's equations that are evaluated at each stage. Each is null if there is nothing to
// evaluate.

/// Reactions and forcing that does not separate, on the averages over so many parts of each element. With V
/// summed over those beforehand, they never touch the fine lattice.
std::unique_ptr<PointTerms> reactions_of(const Medium &medium, const Amplitudes &amplitudes,
                                         const Phases &counts);

class WallTerms : public PointTerms {
public:
  /// On each face, what they add to a field's load beside FieldLoads::on_walls. Collective.
  virtual std::vector<double> face_loads(double t, std::span<const double> amplitudes, std::size_t field) = 0;
};

/// What is left of the data on the wall with this name.
std::unique_ptr<WallTerms> wall_terms(const Medium &medium, const Amplitudes &amplitudes,
                                      const std::string &name);

} // namespace holistic
