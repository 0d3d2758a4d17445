#pragma once

#include "forcing/profile.h"
#include "forcing/sources.h"
#include "formulas/expression_structure.h"
#include "formulas/formula.h"

#include <complex>
#include <optional>
#include <vector>

namespace holistic {

/// A forcing, an initial field or a wall's datum on a box, as a sum of the kinds that a closure treats
/// differently.
struct BoxSource {
  /// scale × profile × signal(t). Only a steady profile has a signal.
  struct Product {
    ProfilePointer profile;
    double scale = 1;
    TimeFunction signal{};
    /// Of the signal.
    std::vector<Variation> variations{};

    double factor(double t) const { return signal ? scale * signal(t) : scale; }
    /// The profile's worst anywhere in the box, at a few times up to `end`.
    std::optional<Roughness> roughness(const std::vector<Axis> &axes, double end) const;
  };

  std::vector<PlaneWave> waves{};
  std::vector<Product> products{};
  std::vector<NoiseParameters> noises{};

  bool empty() const { return waves.empty() && products.empty() && noises.empty(); }

  void add(double scale, const BoxSource &other);

  /// How it varies in time, but for white noise.
  std::vector<Variation> variations(const std::vector<Axis> &axes) const;

  /// Sets a block within the domain to its values, but for white noise and point sources.
  void sample(const SamplePoints &points, double t, Block &values) const;
  /// Likewise at the owned points of a grid.
  Block sample(const Grid &grid, double t) const;
  /// Turns the waves that the grid points do not resolve into products.
  void expand_short_waves(const std::vector<Axis> &axes);
  /// Likewise for any that are chosen.
  void expand_waves(const std::function<bool(const PlaneWave &)> &is_chosen);
};

/// Its terms that are waves stay waves, and those that separate become products, which are projected once.
BoxSource box_source(const Expression &formula);

/// A steady profile times a formula in t.
BoxSource::Product modulated(ProfilePointer profile, const Expression &signal);

/// The wave is Re(c exp(ik·x)) at time t, for this c.
std::complex<double> coefficient_of(const PlaneWave &wave, double t);

/// The factor by which a derivative multiplies exp(ik·x).
std::complex<double> derivative_of_wave(const Position &k, const Orders &orders);

/// Whether the grid points do not resolve it.
bool is_short(const PlaneWave &wave, const std::vector<Axis> &axes);

} // namespace holistic
