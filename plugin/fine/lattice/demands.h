#pragma once

#include "problem/problem.h"

namespace holistic {

class Raster;

/// The cells that an automatic lattice has along an axis, and along the side of an element.
struct UsualCells {
  double when_smooth, with_jumps;
  double least, usual_most, most;
};
inline constexpr std::array<UsualCells, max_dimension> usual_cells{
    {{2048, 4096, 16, 512, 4096}, {128, 256, 4, 16, 32}, {32, 48, 2, 4, 8}}};

/// For an error of about 1% in a coefficient's effect, or in the response to a wave.
inline constexpr double radians_in_cell = 0.4;

/// A raster with fewer cells along an axis, and fewer than the elements, is a sketch of blocks. One cell for
/// each would not resolve those.
inline constexpr std::int64_t cells_of_image = 32;

/// What a lattice must resolve. It is the same on every rank.
class Demands {
public:
  /// The problem must outlive it.
  explicit Demands(const Problem &problem);

  /// Of all coefficients and data, and the rasters in them.
  std::vector<ProfilePointer> profiles;
  std::vector<const Raster *> rasters;
  /// So many of the profiles come first, and are the coefficients'.
  std::size_t n_coefficients = 0;
  /// In an element, of what is smooth; and the Péclet number of one.
  Roughness radians{}, peclet{};
  std::array<bool, max_dimension> jumps{};
  bool coefficients_jump = false;
  /// Whether the coefficients vary, and hold none of those rasters.
  bool has_formulas_alone = false;

  /// Of a formula in position.
  Interval bounds_of(const Formula &formula) const;

private:
  void add(const Formula &formula, bool is_coefficient = false);
  void add(const Data &source, bool is_coefficient = false);
  void add_flow(const Formula &speed, const Formula &diffusivity, std::size_t axis);
  bool is_thin_layer(const Profile &profile, const Roughness &found) const;

  const Problem &problem;
};

} // namespace holistic
