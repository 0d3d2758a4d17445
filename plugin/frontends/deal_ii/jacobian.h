#pragma once

#include "frontends/deal_ii/linear_algebra.h"

#include <holistic/operator.h>

namespace holistic {

/// ∂g/∂u in a program's numbering. Every method is collective.
struct Jacobian::Implementation {
  virtual ~Implementation() = default;

  virtual void multiply(std::span<const double> vector, std::span<double> product) = 0;
  virtual Distribution entries() const = 0;
  /// The owned ones of those.
  virtual std::vector<MatrixRow> rows(const Distribution &entries) = 0;
};

} // namespace holistic
