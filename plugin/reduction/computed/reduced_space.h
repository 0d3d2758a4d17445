#pragma once

#include "fine/space.h"
#include "reduction/computed/sparse_part.h"

namespace holistic {

/// B = [V L W]. The sparse part has the closure's basis V and the local memories L, and there may be none.
/// The columns of W are global *memories*, whose amplitudes are the paper's convolutions. They are
/// M-orthogonal to the rest and to one another, and each has a mean square of 1. Every rank has the
/// amplitudes of both kinds of memory. Copies share their columns, and every method that takes a vector is
/// collective.
class ReducedSpace final : public Space {
public:
  explicit ReducedSpace(std::shared_ptr<const Pencil> fine,
                        std::shared_ptr<const SparsePart> sparse = nullptr);

  /// Returns the RMS of what B lacks of a field, and adds that to W if it is more than `least`.
  double remember(Eigen::VectorXd field, double least);
  /// Likewise, with both over the field's variation.
  double remember_share(Eigen::VectorXd field, double least);
  /// Adds the constant field, as one that K leaves exactly alone. B must be empty.
  void remember_conserved_constant();
  bool has_conserved_constant() const { return is_first_conserved; }

  const Pencil &fine_system() const override { return *fine; }
  std::size_t n_owned() const override { return sparse ? sparse->basis->cells().owned().size() : 0; }
  std::size_t n_memories() const override { return n_local() + memories.size(); }
  std::size_t n_local() const { return sparse ? sparse->basis->n_memories() : 0; }
  /// On all ranks.
  std::size_t n_columns() const { return n_cells() + n_memories(); }

  void to_fine(std::span<const double> amplitudes, std::span<double> field) const override;
  void from_fine(std::span<const double> fine_load, std::span<double> load) const override;
  void from_sparse(const SparseVector &fine_load, std::span<double> load) const override;
  void mass_times(std::span<const double> amplitudes, std::span<double> load) const override;
  void stiffness_times(std::span<const double> amplitudes, std::span<double> load) const override;
  void divide_by_mass(std::span<double> load) const override;
  std::unique_ptr<Inverse> inverse() const override;
  std::unique_ptr<Sampler> sampler(SparseRows weights) const override;
  double fastest_rate() const override;
  std::shared_ptr<const Space> with_memories(std::span<const std::vector<double>> fields) const override;

  /// The number among all columns of an amplitude.
  std::size_t column_of(std::size_t amplitude) const;
  /// Calls `visit` with a row, a column and a value for this rank's share of a BᵀMB + b BᵀKB.
  void for_each_entry(double a, double b,
                      const std::function<void(std::size_t, std::size_t, double)> &visit) const;

  const std::shared_ptr<const Pencil> fine;
  const std::shared_ptr<const SparsePart> sparse;
  double total_mass = 0;

  /// W; and with the sparse columns S, this rank's rows of SᵀKW and SᵀKᵀW; and WᵀKW. A store may set them.
  std::vector<std::shared_ptr<const Eigen::VectorXd>> memories;
  Eigen::MatrixXd from_memories, to_memories, among_memories;
  bool is_first_conserved = false;

private:
  class Bordered;
  class Averages;

  std::size_t n_cells() const { return sparse ? static_cast<std::size_t>(sparse->basis->n_cells()) : 0; }
  /// The amplitudes of the owned sparse columns, and those of W.
  Eigen::VectorXd of_sparse(std::span<const double> amplitudes) const;
  auto of_global(std::span<const double> amplitudes) const {
    return as_vector(amplitudes.last(memories.size()));
  }
  /// The other way round. The ranks' values for W are summed.
  void join(const Eigen::VectorXd &on_sparse, const Eigen::VectorXd &on_global, std::span<double> all) const;
  /// For what every rank has alike.
  double first_rank_only() const;
  void add_memory(Eigen::VectorXd field);

  /// M times the constant 1.
  std::shared_ptr<const Eigen::VectorXd> masses;
};

} // namespace holistic
