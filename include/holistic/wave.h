#pragma once

namespace holistic {

/// The travelling wave a sin(kx + ωt + phase).
struct Wave {
  double amplitude = 1;  ///< a.
  double wavenumber = 0; ///< k.
  double frequency = 0;  ///< ω.
  double phase = 0;      ///< In radians.
};

} // namespace holistic
