#pragma once

#include "grid/grid.h"

#include <span>
#include <string>

namespace holistic {

/// Saves or restores state, whichever the checkpoint is doing, so that a class lists its state once. Calls
/// are collective, and what they store does not depend on the rank count.
class Archive {
public:
  virtual ~Archive() = default;

  /// For state that must be spread over the ranks after it has been read.
  virtual bool restores() const { return false; }

  /// Numbers that are the same on every rank.
  virtual void shared(const std::string &name, std::span<double> values) = 0;

  /// `per_point` consecutive numbers for each point of `grid` that this rank owns.
  virtual void distributed(const std::string &name, const Grid &grid, std::size_t per_point,
                           std::span<double> values) = 0;
};

} // namespace holistic
