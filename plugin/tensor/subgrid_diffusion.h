#pragma once

#include "data/profile.h"
#include "tensor/held_walls.h"
#include "tensor/rest_state.h"

#include <array>
#include <functional>
#include <vector>

namespace holistic {

/// Whether a field at rest has a positive diffusion along every axis, and no term of its own of higher order.
bool has_plain_diffusion(std::size_t field, const std::vector<Coupling> &couplings, const RestState &rest);

/// The most Gauss points along each axis with which a profile is held in an element.
inline double most_moments(std::size_t dimension) {
  return std::array{24., 12., 6.}[dimension - 1];
}

/// What one field's exact diffusion makes of some data, less what the closure makes of them:
///
///     K(s) = exp(sν∇²) − V exp(sνG) P.
///
/// It dies away while diffusion crosses an element or two, and so reaches only a few elements far.
class SubgridDiffusion {
public:
  /// ν and the rate of decay are those at rest. The grid and the walls must outlive this.
  SubgridDiffusion(std::size_t field, const std::vector<Coupling> &couplings, const RestState &rest,
                   const TensorGrid &grid, const HeldWalls &walls);

  /// As has_plain_diffusion() tells.
  bool applies() const { return is_plain; }
  /// The rate at which a wave of so many radians in an element dies away.
  double decay_of(const Roughness &radians) const;
  double reaction_rate() const { return reaction; }
  /// How far these diffusivities along an axis are from that at rest, as a share of it.
  double departure(std::size_t axis, Interval diffusivities) const;
  /// Beyond this, K is negligible.
  double lifetime() const;
  /// Lags that double up to the lifetime, from one so short that K is as at 0 for such data.
  std::vector<double> lags(const Roughness &radians) const;

  /// The polynomials of a profile that is so rough, wherever K reads them for these points of these elements.
  Block moments(const Profile &profile, const Roughness &radians, double t, const Box &elements,
                const SamplePoints &seen) const;
  Phases moment_counts(const Roughness &radians) const;
  Box reach(const Box &elements, const Phases &counts, const SamplePoints &points) const;

  /// Adds a multiple of K times such moments.
  void add(double lag, double scale, const Block &moments, const SamplePoints &points, Block &to) const;
  /// Adds a multiple of exp(sν∇²)(u − VU) + (exp(sν∇²) V − V exp(sνG)) U, where held walls keep their values.
  /// `moments` are those of u, and `grid_values` sets a block to U.
  void add_slip(double lag, double scale, Block moments, const std::function<void(Block &)> &grid_values,
                const SamplePoints &points, Block &to) const;

private:
  /// In units of H²/ν. A fast axis waits for the slowest.
  double time_along(std::size_t axis, double lag) const;

  TensorProduct projection(const Phases &counts) const;
  TensorProduct exact(double lag, const Phases &counts, const SamplePoints &points) const;
  TensorProduct closure(double lag, const SamplePoints &points) const;

  std::size_t field;
  const TensorGrid &grid;
  const HeldWalls &walls;
  /// ν/H² along each axis.
  std::vector<double> rates;
  double reaction = 0;
  bool is_plain;
};

} // namespace holistic
