#pragma once

// The terms of a medium's equations that are evaluated at each stage. Every method is collective.

#include "schemes/coefficients.h"
#include "schemes/computed/galerkin_system.h"
#include "schemes/media/cell_formulas.h"
#include "schemes/media/medium.h"

namespace holistic {

class LocalTerms {
public:
  virtual ~LocalTerms() = default;

  virtual bool needs_fields() const = 0;
  virtual void add_load(double t, std::span<const double> u, std::span<double> load) = 0;
  /// Raises the bounds of the reaction to what these terms add, on this rank.
  virtual void widen(double t, std::span<const double> u, CoefficientBounds &bounds) = 0;
};

/// Reactions and forcing that does not separate, on the averages over parts of the elements. With V summed
/// over those beforehand, they never touch the fine lattice.
class Reactions final : public LocalTerms {
public:
  /// Null if there are none. The medium and the amplitudes must outlive it.
  static std::unique_ptr<Reactions> of(const Medium &medium, const Amplitudes &amplitudes,
                                       const Phases &counts, bool has_ito_noise);
  Reactions(const Medium &medium, const Amplitudes &amplitudes, const Phases &counts,
            std::vector<Formula> rates, bool has_ito_noise);

  bool needs_fields() const override;
  void add_load(double t, std::span<const double> u, std::span<double> load) override;
  void widen(double t, std::span<const double> u, CoefficientBounds &bounds) override;
  /// In each part, the rate at which a field's reaction makes a small change of it grow.
  std::vector<double> growth_rates(double t, std::span<const double> u, std::size_t field);

private:
  void read(std::span<const double> u);
  void set_forcings(double t);
  void find_slopes(double t, std::span<const double> u);

  const Medium &medium;
  const Amplitudes &amplitudes;
  CellList parts;
  std::vector<PartAverages> averages;
  std::vector<Formula> rates;
  /// For each field: ∂N/∂u, the sum of |∂N/∂v| over all fields, and |N ∂²N/∂u²|.
  CellFormulas values, slopes;
  bool has_ito_noise;
  /// The slopes take the forcings without their noise.
  Fields fields, forcings, smooth_forcings;
  double forcing_time = std::nan("");
};

/// What is left of the data on one side of the box. Null if nothing is.
std::unique_ptr<LocalTerms> wall_terms(const Medium &medium, const Amplitudes &amplitudes, std::size_t axis,
                                       bool is_high);

} // namespace holistic
