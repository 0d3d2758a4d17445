#pragma once

#include "fine/lattice/medium.h"
#include "media/field_space.h"
#include "reduction/reduced_system.h"
#include "schemes/scheme.h"

namespace holistic {

using FieldSpaces = std::vector<std::shared_ptr<const FieldSpace>>;

/// A medium's reduced system as a scheme: the lattice itself, its global modes, or its computed closure. It
/// reports averages over the elements.
class MediumScheme final : public Scheme, private ChangingBasis, private FineField, private ClosureError {
public:
  /// The system is the medium's. `fields` are those from which its spaces came, and `figures` are for the
  /// summary. Collective.
  MediumScheme(std::shared_ptr<const Medium> medium, std::unique_ptr<ReducedSystem> system,
               FieldSpaces fields = {}, std::map<std::string, double> figures = {});

  StateShape shape() const override;
  std::string kernel_name() const override;
  void initialize(std::span<double> u) override;
  std::vector<double> initial_frame(const Grid &grid) const override;
  std::vector<Interval> initial_ranges() const override;
  std::vector<Interval> ranges(double t, std::span<const double> u) const override;

  void evaluate(double t, std::span<const double> u, std::span<double> rate) override {
    system->evaluate(t, u, rate);
  }
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override;
  void describe(RateTraits &traits) const override;
  Diagnostics diagnose(double t, std::span<const double> u) override;
  double halo_size() const override;

  void report(double t, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override;
  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) override;
  std::unique_ptr<FineCheck> fine_check(std::span<const double> u) override;
  std::shared_ptr<FieldView> field_view() override;

  const std::shared_ptr<const Medium> medium;
  const std::unique_ptr<ReducedSystem> system;

private:
  /// Less its offset. At the start it is the initial field itself.
  std::vector<double> on_lattice(double t, std::span<const double> u, std::size_t field) const;
  std::vector<double> averages_on_parts(double t, std::span<const double> u, int n_parts) const;

  void archive_field(Archive &archive, std::span<const double> u) override;
  void archive_amplitudes(Archive &archive, std::span<double> u) override;
  void match_field(std::span<double> u) override;

  Grid fine_grid() const override;
  std::array<bool, max_dimension> is_given() const override { return medium->resolution.is_given_along; }
  void add_fine(std::span<const double> values, std::span<double> u) const override;
  std::vector<double> fine_values(double t, std::span<const double> u) const override;
  std::vector<double> fine_material() const override;

  void watch() override {}
  std::vector<double> unseen_errors(double t, std::span<const double> u) const override;

  std::optional<std::vector<double>> lesser_state(std::span<const double> u) const override;

  const Amplitudes &amplitudes = system->amplitudes;
  /// Whether every rank has the whole state.
  const bool is_modal = std::ranges::all_of(amplitudes.spaces, &Space::is_modal);
  FieldSpaces sources;
  /// For each field with probes, what they make of the error at the start.
  std::vector<Eigen::VectorXd> missed;
  std::map<std::string, double> figures;
  std::vector<PartAverages> element_averages;
  /// Of each field, between restoring and resuming.
  std::vector<std::vector<double>> restored;
};

} // namespace holistic
