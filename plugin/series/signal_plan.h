#pragma once

#include "kernels/kernel.h"
#include "series/algebra/signal.h"

#include <mutex>
#include <optional>

namespace holistic {

/// Sums of signals, with the way to evaluate them from their factors. That is worked out once, when it is
/// first needed, and serves every forcing and window.
class SignalSums {
public:
  struct Plan {
    /// It reads the factors, and then the convolved products.
    std::optional<Kernel> kernel;
    /// The number of each factor's field. The keys have no offsets, and `reach` is the largest one.
    std::map<ForcingFactor, std::size_t> factor_numbers;
    int reach = 0;
    /// The products under each outer convolution; null if there are none.
    std::unique_ptr<SignalSums> convolved;
    std::vector<Convolution> convolutions;
  };

  explicit SignalSums(std::vector<SignalSum> sums);

  const std::vector<SignalSum> sums;
  const bool are_linear;

  const Plan &plan() const;

private:
  mutable std::once_flag is_planned;
  mutable Plan planned;
};

/// A closure's drives, in physical units.
struct DriveSums {
  /// With `replaces_quadratic`, a weak model will stand for the terms that are quadratic in the forcing.
  DriveSums(std::vector<SignalSum> sums, double time_unit, bool replaces_quadratic);

  std::size_t size() const { return evaluated->sums.size(); }

  bool has_quadratic = false;
  std::vector<SignalSum> replaced;
  std::shared_ptr<const SignalSums> evaluated;
};

} // namespace holistic
