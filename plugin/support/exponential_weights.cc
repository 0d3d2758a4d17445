#include "support/exponential_weights.h"

#include <cmath>

namespace holistic {

ExponentialWeights::ExponentialWeights(double z, double step)
    : half_decay(std::exp(z / 2)), decay(half_decay * half_decay) {
  // φ_n = (φ_{n−1} − 1/(n − 1)!)/z loses its digits for small z, where the series serves.
  double phi3 = 1;
  if (z > -0.5) {
    for (int n = 16; n > 3; --n)
      phi3 = 1 + phi3 * z / n;
    phi3 /= 6;
  } else
    phi3 = (((decay - 1) / z - 1) / z - 0.5) / z;
  const double phi2 = 0.5 + z * phi3;
  const double phi1 = z > -0.5 ? 1 + z * phi2 : (decay - 1) / z;
  half_step = step * phi1 / (half_decay + 1);
  first = step * (phi1 - 3 * phi2 + 4 * phi3);
  middle = step * (2 * phi2 - 4 * phi3);
  last = step * (4 * phi3 - phi2);
}

} // namespace holistic
