#pragma once

#include "data/wave_basis.h"
#include "problem/problem.h"
#include "tensor/tensor_grid.h"

#include <complex>
#include <limits>
#include <optional>
#include <vector>

namespace holistic {

/// Pφ: a source as the grid values see it. Waves and smooth profiles are sampled, and rough ones are
/// projected.
class Load {
public:
  struct Rule {
    /// Of P. With 1 it is the average with the hat function, and with 0 everything is sampled.
    int width;
    bool projects_smooth = false;
  };

  /// It keeps its values on `region`, and computes any others when they are asked for. Along a `flat_axis`
  /// the source must not vary.
  Load(Data source, const Grid &grid, Rule rule, double end_time, const Box &region,
       std::optional<std::size_t> flat_axis = std::nullopt);
  /// A formula in position and time on a wall, with the wall's shift.
  Load(const Formula &datum, const Wall &wall, const TensorGrid &grid, Rule rule, double end_time);

  bool is_empty() const { return source.empty(); }
  /// Whether it projects any part.
  bool is_rough() const;

  /// Adds it to a block of grid values, which may wrap round. A value does not depend on the block.
  void add(double t, Block &values);

private:
  /// These two set a block within the domain.
  void compute(std::size_t product, double t, Block &values);
  void draw(const NoiseParameters &noise, double t, Block &values) const;
  void sum(double t, Block &values, bool is_region);

  Data source;
  TensorGrid grid;
  Rule rule;
  std::optional<std::size_t> flat_axis;
  SamplePoints nodes;
  /// For each product.
  std::vector<bool> is_projected;
  std::vector<Phases> gauss_counts;
  bool is_steady;

  WaveBasis basis;
  std::vector<std::complex<double>> coefficients;
  Box region;
  /// The steady profiles on the region, if the sum is not steady itself.
  std::vector<Block> profiles;
  Block latest;
  double latest_time = std::numeric_limits<double>::quiet_NaN();
  Block elsewhere, part, wrapped, moments, wrapped_moments;
};

} // namespace holistic
