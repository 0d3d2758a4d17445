#pragma once

#include "reduction/computed/reduced_space.h"

namespace holistic {

/// The eigenvectors Q of a symmetric space's matrices, each with a mean square of 1, and the rates at which
/// they decay. Every rank has all of it.
struct Eigenmodes {
  Eigenmodes() = default;
  /// Of a space's first columns. If it has a sparse part, those must be all. Collective.
  Eigenmodes(const ReducedSpace &space, std::size_t n_columns);

  /// The amplitudes of all columns after a time under a constant load, from those at the start. The load has
  /// been divided by the mass, and the space has no sparse part.
  Eigen::VectorXd after(double time, const Eigen::VectorXd &start, const Eigen::VectorXd &load) const;

  RowMatrix shapes;
  Eigen::VectorXd rates;
};

/// Whether so many solves would take longer than to find the modes of so many columns.
bool repays_modes(double n_columns, double n_solves);

/// B Q, whose amplitudes every rank has. After them may come those of the `lesser` modes, of some of the
/// columns alone. They add nothing to the field, and solve the problem a second time, less well, to show the
/// error.
class ModalSpace final : public Space {
public:
  /// It finds the modes unless they are given. Collective.
  explicit ModalSpace(ReducedSpace columns, std::size_t n_lesser = 0,
                      std::optional<Eigenmodes> full = std::nullopt);

  /// The amplitudes of about a solution's error. Mostly that is far less, but a few columns may gain little.
  std::vector<double> lesser_error(std::span<const double> amplitudes) const;

  /// Whether rounding in the fastest rate is less than this share of any rate that has time to act.
  /// Collective.
  bool resolves_slow_rates(double duration, double share) const;

  /// From these amplitudes to those of the columns, and back.
  std::vector<double> on_columns(std::span<const double> amplitudes) const;
  std::vector<double> from_columns(std::span<const double> amplitudes) const;

  const Pencil &fine_system() const override { return columns.fine_system(); }
  std::size_t n_owned() const override { return 0; }
  std::size_t n_memories() const override { return all_rates.size(); }
  std::size_t n_idle() const override { return static_cast<std::size_t>(lesser.rates.size()); }
  std::span<const double> rates() const override { return all_rates; }
  double fastest_rate() const override { return std::ranges::max(all_rates); }

  void to_fine(std::span<const double> amplitudes, std::span<double> field) const override;
  void from_fine(std::span<const double> fine_load, std::span<double> load) const override;
  void from_sparse(const SparseVector &fine_load, std::span<double> load) const override;
  void mass_times(std::span<const double> amplitudes, std::span<double> load) const override;
  void stiffness_times(std::span<const double> amplitudes, std::span<double> load) const override;
  void divide_by_mass(std::span<double> load) const override { as_vector(load) /= columns.total_mass; }
  std::unique_ptr<Inverse> inverse() const override;
  std::unique_ptr<Sampler> sampler(SparseRows weights) const override;
  std::shared_ptr<const Space> with_memories(std::span<const std::vector<double>> fields) const override;

  const ReducedSpace columns;
  const Eigenmodes full, lesser;

private:
  class Diagonal;
  class Averages;

  /// Qᵀ times a load on the columns.
  void from_load(std::span<const double> on_columns, std::span<double> load) const;

  std::vector<double> all_rates;
};

} // namespace holistic
