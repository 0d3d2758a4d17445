#pragma once

#include "grid/layout.h"

#include <span>
#include <string>

namespace holistic {

/// Saves or restores state, whichever the checkpoint is doing, so that a class lists its state once. Calls
/// are collective, and what they store does not depend on the rank count.
class Archive {
public:
  virtual ~Archive() = default;

  /// Numbers that are the same on every rank.
  virtual void shared(const std::string &name, std::span<double> values) = 0;

  /// `per_point` consecutive numbers for each point of `window`, which must cover the points that this rank
  /// owns. Only those are saved. All are restored: wrapped round a periodic domain, and left alone beyond
  /// the ends of a bounded one.
  virtual void distributed(const std::string &name, Window window, std::size_t per_point,
                           std::span<double> values) = 0;
};

} // namespace holistic
