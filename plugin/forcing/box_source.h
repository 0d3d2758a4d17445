#pragma once

#include "forcing/profile.h"
#include "forcing/sources.h"
#include "formulas/expression_structure.h"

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
  };

  std::vector<PlaneWave> waves{};
  std::vector<Product> products{};

  void add(double scale, const BoxSource &other);

  /// How it varies in time.
  std::vector<Variation> variations(const std::vector<Axis> &axes) const;

  /// Turns the waves that the grid points do not resolve into products.
  void expand_short_waves(const std::vector<Axis> &axes);
};

/// Its terms that are waves stay waves, and those that separate become products, which are projected once.
BoxSource box_source(const Expression &formula);

/// A steady profile times a formula in t.
BoxSource::Product modulated(ProfilePointer profile, const Expression &signal);

/// Whether the grid points do not resolve it.
bool is_short(const PlaneWave &wave, const std::vector<Axis> &axes);

} // namespace holistic
