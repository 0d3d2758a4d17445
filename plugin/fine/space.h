#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_vector.h"

namespace holistic {

/// Averages of a field over some sets of fine unknowns, taken straight from its amplitudes.
class Sampler {
public:
  virtual ~Sampler() = default;

  virtual void read(std::span<const double> amplitudes, std::span<double> averages) const = 0;
  /// The transpose: adds what sources of these sizes, one on each set, do to the amplitudes.
  virtual void add_load(std::span<const double> sources, std::span<double> load) const = 0;
};

/// A Sampler of the fine unknowns themselves.
std::unique_ptr<Sampler> plain_sampler(SparseRows weights);

/// The fields u = B a on which a fine system is solved, so that (BᵀMB) a′ = −(BᵀKB) a + Bᵀ(loads). A rank has
/// its own amplitudes, and then those of the memories, which every rank has. Every method is collective.
class Space {
public:
  virtual ~Space() = default;

  virtual const Pencil &fine_system() const = 0;
  virtual std::size_t n_owned() const = 0;
  virtual std::size_t n_memories() const = 0;
  std::size_t size() const { return n_owned() + n_memories(); }

  /// The last so many add nothing to the field.
  virtual std::size_t n_idle() const { return 0; }

  /// B and Bᵀ.
  virtual void to_fine(std::span<const double> amplitudes, std::span<double> field) const = 0;
  virtual void from_fine(std::span<const double> fine_load, std::span<double> load) const = 0;
  virtual void from_sparse(const SparseVector &fine_load, std::span<double> load) const = 0;

  virtual void mass_times(std::span<const double> amplitudes, std::span<double> load) const = 0;
  virtual void stiffness_times(std::span<const double> amplitudes, std::span<double> load) const = 0;
  virtual void divide_by_mass(std::span<double> load) const = 0;
  /// These two must not outlive the space. `weights` is as for Basis::combined().
  virtual std::unique_ptr<Inverse> inverse() const = 0;
  virtual std::unique_ptr<Sampler> sampler(SparseRows weights) const = 0;

  /// About the largest magnitude of an eigenvalue of M⁻¹K there.
  virtual double fastest_rate() const = 0;

  /// If each amplitude decays by itself, its rate. Each then stands for a field with a mean square of 1.
  virtual std::span<const double> rates() const { return {}; }
  bool is_modal() const { return !rates().empty(); }

  /// With what it lacks of these fields as further memories.
  virtual std::shared_ptr<const Space> with_memories(std::span<const std::vector<double>> fields) const = 0;
};

/// Of the fine unknowns at these places, which ascend.
std::unique_ptr<Sampler> cell_sampler(const Space &space, std::span<const int> places);

/// One for each field.
using Spaces = std::vector<std::shared_ptr<const Space>>;

/// B = I. Only with a diagonal mass matrix can it be stepped. `tolerance` is that of multigrid.
std::shared_ptr<const Space> whole_space(std::shared_ptr<const Pencil> fine, bool is_direct,
                                         double tolerance);

/// Whether K's columns sum to zero, so that mass is conserved. Collective.
bool is_conservative(const Pencil &pencil);

/// About the time that diffusion would take across the domain, were every link as weak as the weakest.
/// Collective.
double slowest_diffusion_time(const Pencil &pencil, std::size_t dimension);

} // namespace holistic
