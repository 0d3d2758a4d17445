#pragma once

#include "data/line/source.h"

namespace holistic {

/// A field that is linear in x between nodes, which cover the domain.
struct PiecewiseLinear {
  std::int64_t n_nodes;
  /// Ascending in the node.
  std::function<double(std::int64_t node)> position;
  /// Sets the values at the nodes from `first` on. Each copy may keep its own state.
  std::function<void(double t, std::int64_t first, std::span<double> values)> values;
};

/// Integrates exactly, wherever the nodes fall.
std::unique_ptr<ProjectedSource> project_piecewise_linear(const ProjectionRequest &request,
                                                          const PiecewiseLinear &field);

} // namespace holistic
