#pragma once

#include "deal_ii/mesh/coarse_reaction.h"
#include "schemes/computed/galerkin_system.h"
#include "schemes/scheme.h"
#include "support/infinity.h"

namespace holistic {

/// A program's system on a space B. Every method is collective.
///
/// A wall's value g(t) acts through a consistent mass matrix by g′, which a jump does not have. So the state
/// is not the amplitudes a of x = B a, but b = a − Σ g e, with e = (BᵀMB)⁻¹ Bᵀ load_of_change. It is the
/// projection of the whole field, and stays continuous.
class CoarseSystem final : public WatchedSystem, public GalerkinSystem {
public:
  /// The data must outlive it.
  CoarseSystem(const FineData &data, std::shared_ptr<const Space> space, bool factors_dearly);

  StateShape shape() const override { return amplitudes.shape; }
  void evaluate(double t, std::span<const double> u, std::span<double> rate) override { rate_of(t, u, rate); }
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override;
  Diagnostics diagnose(double /*t*/, std::span<const double> /*u*/) override { return {}; }
  std::string describe_place(const Position &place) const override;

  const Space &space() const { return *amplitudes.spaces.front(); }
  /// The state of a field in the program's numbering, and the way back.
  std::vector<double> projected(std::span<const double> field) const;
  std::vector<double> field_of(double t, std::span<const double> u) const;
  /// x = B (b + Σ g e), with the drives' signals at these values.
  std::vector<double> unknowns_of(std::span<const double> u, std::span<const double> signals) const;
  std::vector<double> signals_at(double t) const;
  /// Bᵀ times a load on the unknowns.
  std::vector<double> restricted(std::span<const double> load) const;
  /// The right side without −(BᵀKB) b.
  std::vector<double> loads_at(double t, std::span<const double> u);
  /// A value of the field at which a reaction is not finite.
  std::optional<double> undefined_at(double t, std::span<const double> u);
  /// Those of the field in all the states whose bounds have been asked for. It is empty without a reaction.
  Interval values_reached() const { return reached; }

  const FineData &data;
  /// As in RateTraits.
  const bool factors_dearly;

private:
  void add_other_loads(double t, std::span<const double> u, std::span<double> load) override;
  bool has_rest() const override { return !reactions.empty(); }

  std::vector<double> amplitudes_of(std::span<const double> u, std::span<const double> signals) const;

  /// For each drive, its e if it has one.
  std::vector<std::vector<double>> shifts;
  std::vector<CoarseReaction> reactions;
  /// Theirs, at the latest time and state that they were asked for.
  CoefficientBounds bounds;
  double bounded_time = std::nan("");
  std::vector<double> bounded_state;
  Interval reached{infinity, -infinity};
};

} // namespace holistic
