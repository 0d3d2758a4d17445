#pragma once

#include "forcing/source.h"
#include "grid/archive.h"
#include "grid/layout.h"
#include "schemes/coefficients.h"
#include "schemes/remainder.h"

#include <map>
#include <span>
#include <string>

namespace holistic {

/// What a scheme discretises, and where.
struct Problem {
  Pde pde;
  Domain domain;
  SourcePointer forcing;
  MPI_Comm communicator = MPI_COMM_WORLD;
  /// The values that the field starts with, if they are known. They set the scale of a diffusivity D(u).
  std::optional<Interval> initial_range{};
  /// Whether a scheme that would sample the forcing must average it, as a check on another run does.
  bool avoids_sampling = false;
};

/// The eigenvalues λ of a scheme's Jacobian have about −decay ≤ Re λ and |Im λ| ≤ oscillation.
struct SpectralBounds {
  double decay = 0;
  double oscillation = 0;
  /// Of the equation itself, for a method that treats some of its terms apart.
  CoefficientBounds coefficients{};
};

/// How a run is faring. It is the same on every rank.
struct Diagnostics {
  /// The largest speed times H / D(u), and the largest that the scheme can bear.
  double cell_reynolds = 0;
  double cell_reynolds_limit = std::numeric_limits<double>::infinity();
  /// Further entries for the summary, such as the share of faces blended.
  std::map<std::string, double> figures{};
};

/// What a scheme keeps of an initial field beside the state: when it started, and the part that is not on the
/// slow manifold, which dies away.
struct Start {
  double time = 0;
  /// Null if nothing was left.
  std::shared_ptr<const Remainder> remainder{};
};

/// A spatial discretisation du/dt = g(t, u), as steppers and the run loop see it. A state `u` holds this
/// rank's unknowns, point after point, without halo or padding. Every method that takes one is collective,
/// and its result does not depend on the ranks or on earlier calls.
class Scheme {
public:
  virtual ~Scheme() = default;

  virtual const Layout &layout() const = 0;
  virtual std::size_t n_unknowns_per_point() const { return 1; }
  std::size_t n_local_unknowns() const { return layout().owned.size * n_unknowns_per_point(); }

  /// The code that evaluates g, such as "compiled avx512".
  virtual std::string kernel_name() const = 0;

  /// Sets `u` from the field at the start time t. Without `project` it is sampled or cell-averaged.
  virtual void initialize(const SpaceTimeFunction &field, double t, bool project, std::span<double> u) = 0;

  /// Sets the unknowns that stand for prescribed boundary values. No rate reads them. It is not collective.
  virtual void impose_boundary_values(double /*t*/, std::span<double> /*u*/) const {}

  virtual void evaluate(double t, std::span<const double> u, std::span<double> rate) = 0;

  /// Takes a classical Runge–Kutta step with the stage times given for its start, middle and end, if the
  /// scheme can do so faster than by four evaluations. Otherwise returns false.
  virtual bool fused_rk4_step(const std::array<double, 3> & /*times*/, double /*step*/,
                              std::span<double> /*u*/) {
    return false;
  }

  /// Whether the scheme integrates its stiff part itself, in exponential_step().
  virtual bool has_exponential_step() const { return false; }
  virtual void exponential_step(const std::array<double, 3> & /*times*/, double /*step*/,
                                std::span<double> /*u*/) {}

  /// If the scheme resolves white noise more finely than its step, the length of the ticks on which g is
  /// constant in time. Otherwise zero.
  virtual double noise_tick() const { return 0; }

  virtual SpectralBounds spectral_bounds(double t, std::span<const double> u) = 0;

  /// The number of points to each side on which a point's rate depends, or zero if there is no Jacobian.
  virtual int bandwidth() const { return 0; }
  /// Sets rows[i (2b + 1) + b + s] to ∂g_i/∂u_{i+s}, for the owned points i and the bandwidth b. Columns wrap
  /// round a periodic domain, so two may coincide. Those beyond a boundary are zero.
  virtual void jacobian(double /*t*/, std::span<const double> /*u*/, std::span<double> /*rows*/) {}
  /// Likewise the stiff linear part of g, frozen at `u` if the diffusivity depends on it.
  virtual void linear_part(std::span<const double> /*u*/, std::span<double> /*rows*/) {}

  /// For each owned point, the field's value there or its cell average, and the scheme's own amplitude.
  virtual void report(double t, std::span<const double> u, std::span<double> field,
                      std::span<double> amplitude) = 0;

  /// Sets values[i n + q] to the field at X_i + fractions[q] H, for the owned points i and the n fractions
  /// in [0, 1]. Values beyond a boundary are unspecified.
  virtual void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                           std::span<double> values) = 0;

  /// In finite-volume form, the flux through the left face of each owned cell, and through the last one's
  /// right face. The rate is (left flux − right flux)/H plus the cell average of the forcing.
  virtual void face_fluxes(double /*t*/, std::span<const double> /*u*/, std::span<double> /*fluxes*/) {}

  /// Throws RunError on every rank, with the place, if the diffusivity is negative.
  virtual Diagnostics diagnose(double t, std::span<const double> u) = 0;

  /// What a restart needs besides `u`.
  virtual void archive(Archive &archive) = 0;

  /// The start that initialize() made last, and the way back to an earlier one.
  virtual Start start() const { return {}; }
  virtual void return_to(const Start & /*start*/) {}
  virtual std::size_t n_remainder_amplitudes() const { return 0; }

  /// Why other grids say nothing of this scheme's error, if they do not.
  virtual std::optional<std::string> why_grids_differ() const { return std::nullopt; }

  /// The time that this rank has spent exchanging halos.
  virtual double exchange_seconds() const { return 0; }
};

/// Collective. Throws InputError on every rank.
using SchemeMaker = std::function<std::unique_ptr<Scheme>(const Problem &)>;

} // namespace holistic
