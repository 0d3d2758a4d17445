#pragma once

#include "data/line/sources.h"
#include "data/profile.h"
#include "formulas/expression_structure.h"
#include "formulas/formula.h"

#include <complex>
#include <optional>
#include <vector>

namespace holistic {

/// A forcing, an initial field or a wall's datum, as a sum of the kinds that a closure treats differently.
struct Data {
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
  /// The factor ε by which it has been scaled. For a sum, the root of the sum of its terms' squares.
  double epsilon = 1;

  bool empty() const { return waves.empty() && products.empty() && noises.empty(); }

  void add(double scale, const Data &other);

  /// How it varies in time, but for white noise.
  std::vector<Variation> variations(const std::vector<Axis> &axes) const;

  /// Sets a block within the domain to its values, but for white noise and point sources.
  void sample(const SamplePoints &points, double t, Block &values) const;
  /// Likewise at the owned points of a grid.
  Block sample(const Grid &grid, double t) const;
  /// On one axis, as the schemes of a line project it. It is null if this is empty.
  SourcePointer on_line() const;
  /// Likewise as a function of x, at time t. It must hold only formulas, or else just one function.
  SpaceTimeFunction along_x(double t) const;

  /// Turns the waves that the grid points do not resolve into products.
  void expand_short_waves(const std::vector<Axis> &axes);
  /// Likewise for any that are chosen.
  void expand_waves(const std::function<bool(const PlaneWave &)> &is_chosen);
  /// Makes products of all waves, and of every term of a formula that separates, however many there are.
  void separate_fully();
};

/// Its terms that are waves stay waves, and those that separate become products, which are projected once.
Data formula_data(const Expression &formula);

/// A steady profile times a function of t, or a formula in t.
Data::Product modulated(ProfilePointer profile, const TimeFunction &signal);
Data::Product modulated(ProfilePointer profile, const Expression &signal);

/// Lorenz systems on a fine mesh along x, or one system times a profile. Throws InputError for bad options.
Data lorenz_data(const LorenzOptions &options, const Definitions &definitions = {},
                 std::size_t dimension = 1);

/// The wave is Re(c exp(ik·x)) at time t, for this c.
std::complex<double> coefficient_of(const PlaneWave &wave, double t);

/// The factor by which a derivative multiplies exp(ik·x).
std::complex<double> derivative_of_wave(const Position &k, const Orders &orders);

/// Whether the grid points do not resolve it.
bool is_short(const PlaneWave &wave, const std::vector<Axis> &axes);

} // namespace holistic
