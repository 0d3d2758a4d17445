#pragma once

#include "schemes/line/line_scheme.h"
#include "series/overlapping/element.h"

namespace holistic::overlapping {

/// What a rank's elements of one kind share: their matrices, factorisations, forcing and work space.
class ElementFamily {
public:
  /// So many elements, with their work space, stay in the second-level cache.
  static constexpr std::size_t max_batch_size = 64;

  ElementFamily(Element element, const LineProblem &problem, Window window);

  /// An array of a batch, with this many rows.
  Fields batch_array(std::size_t n_rows) const {
    return {n_rows, {0, std::min(window.size, max_batch_size)}};
  }

  bool is_forced() const { return source != nullptr; }
  const Fields &forcing_at(double t);
  const ExponentialWeights &weights_for(double diffusivity, double step);

  /// Factors I − scale L, and returns how the centre value responds to the left and to the right datum.
  std::array<double, 2> factor(double scale);

  const Element element;
  const Pde pde;
  const Window window;
  const Isa isa = active_isa();

  /// (I − scale L)⁻¹, and the responses that it gives to the two data.
  Matrix resolvent, left_response, right_response;
  /// For the batch that is being worked on.
  Fields slope, curvature, uncoupled_curvature, rate;

private:
  std::unique_ptr<ProjectedSource> source;
  Fields forcing;
  double forcing_time = std::numeric_limits<double>::quiet_NaN();
  std::array<double, 2> weights_key{};
  ExponentialWeights weights;
};

} // namespace holistic::overlapping
