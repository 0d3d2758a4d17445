#pragma once

#include "schemes/media/local_terms.h"
#include "schemes/media/medium_spaces.h"

namespace holistic {

/// A medium's equations on its spaces: (BᵀMB) a′ = −(BᵀKB) a + Bᵀ(loads + reactions). That is the lattice
/// itself, or its computed closure. It reports averages over the elements.
class MediumScheme final : public BoxScheme, public GalerkinSystem, private ChangingBasis {
public:
  /// Reactions are evaluated on so many parts of an element. Without `has_ito_noise` it leaves out that kind
  /// of white noise. Collective.
  MediumScheme(std::shared_ptr<const Medium> medium, MediumSpaces spaces, const Phases &parts,
               bool has_ito_noise = true);

  StateShape shape() const override { return amplitudes.shape; }
  std::string kernel_name() const override;
  void initialize(std::span<double> u) override;
  void evaluate(double t, std::span<const double> u, std::span<double> rate) override { rate_of(t, u, rate); }
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override;
  void report(double t, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override;
  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) override;
  Diagnostics diagnose(double t, std::span<const double> u) override;

  /// Its lattice, and how its closure came about.
  std::string describe() const;

  const std::shared_ptr<const Medium> medium;
  /// Null if there are none.
  const std::unique_ptr<Reactions> reactions;
  const bool factors_dearly;

private:
  bool has_given_loads() const override { return !data.empty(); }
  void add_given_loads(double t, std::span<const double> u, std::span<double> load) override;
  void add_other_loads(double t, std::span<const double> u, std::span<double> load) override;
  bool has_rest() const override { return !rest.empty(); }

  /// The M-projection of a field, less its offset, on the lattice.
  void project(std::size_t field, std::vector<double> values, std::span<double> u) const;
  /// At the start it is the initial field itself.
  std::vector<double> on_lattice(double t, std::span<const double> u, std::size_t field) const;

  void archive_field(Archive &archive, std::span<const double> u) override;
  void archive_shared(Archive &archive, std::span<double> u) override;
  void match_field(std::span<double> u) override;

  std::map<std::string, double> figures;
  std::vector<std::unique_ptr<LocalTerms>> walls;
  /// The terms that hold no field, and the others.
  std::vector<LocalTerms *> data, rest;
  std::vector<PartAverages> element_averages;
  /// Of each field, between restoring and resuming.
  std::vector<std::vector<double>> restored;
};

} // namespace holistic
