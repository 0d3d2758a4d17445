#pragma once

// What a scheme may offer beyond its rate and its field. States and collectiveness are as for OdeSystem.

#include "grid/archive.h"
#include "grid/remainder.h"

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace holistic {

/// The times that a step gives to the stages at its start, middle and end.
using StageTimes = std::array<double, 3>;

/// A stage of classical Runge–Kutta: which of those times it takes, and the weights of its rate in the result
/// and in the next stage's state.
struct Rk4Stage {
  std::size_t time;
  double weight;
  double next_weight;
};
inline constexpr std::array<Rk4Stage, 4> rk4_stages{
    {{0, 1. / 6, 0.5}, {1, 1. / 3, 0.5}, {1, 1. / 3, 1}, {2, 1. / 6, 0}}};

/// A classical Runge–Kutta step that is faster than four evaluations.
class FusedStep {
public:
  virtual ~FusedStep() = default;
  virtual void fused_rk4_step(const StageTimes &times, double step, std::span<double> u) = 0;
};

/// A step in which the scheme integrates its stiff part exactly.
class ExponentialStep {
public:
  virtual ~ExponentialStep() = default;
  virtual void exponential_step(const StageTimes &times, double step, std::span<double> u) = 0;
};

/// The derivatives of a rate that depends on nearby points alone.
class BandedDerivatives {
public:
  virtual ~BandedDerivatives() = default;

  /// A band needs the points in one line.
  virtual const Layout &layout() const = 0;
  /// The number of points to each side on which a point's rate depends.
  virtual int bandwidth() const = 0;
  /// Sets rows[i (2b + 1) + b + s] to ∂g_i/∂u_{i+s}, for the owned points i and the bandwidth b. Columns wrap
  /// round a periodic domain, so two may coincide. Those beyond a boundary are zero.
  virtual void jacobian(double t, std::span<const double> u, std::span<double> rows) = 0;
  /// Likewise the stiff linear part of g, frozen at `u` if the diffusivity depends on it.
  virtual void linear_part(std::span<const double> u, std::span<double> rows) = 0;
};

/// The exact derivative of a rate along any direction.
class Tangent {
public:
  virtual ~Tangent() = default;

  virtual void multiply(double t, std::span<const double> u, std::span<const double> direction,
                        std::span<double> product) = 0;
  /// Along each axis, the furthest from a point that its rate reads.
  virtual std::array<int, max_dimension> reach() = 0;
};

/// The fluxes of a finite-volume form, whose rate is (left − right)/H plus the cell average of the forcing.
class FaceFluxes {
public:
  virtual ~FaceFluxes() = default;
  /// Through the left face of each owned cell, and through the last one's right face.
  virtual void face_fluxes(double t, std::span<const double> u, std::span<double> fluxes) = 0;
};

/// What a scheme keeps of an initial field beside the state: when it started, and the part that is not on the
/// slow manifold, which dies away.
struct Start {
  double time = 0;
  /// Null if nothing was left.
  std::shared_ptr<const Remainder> remainder{};

  bool operator==(const Start &) const = default;
};

/// The subgrid modes' memories, which run from a start.
class SubgridMemory {
public:
  virtual ~SubgridMemory() = default;

  /// The start that initialize() made last, and the way back to an earlier one.
  virtual Start start() const = 0;
  virtual void return_to(const Start &start) = 0;
  virtual std::size_t n_remainder_amplitudes() const = 0;
  /// If white noise feeds them, the length of the ticks on which g is constant in time.
  virtual std::optional<double> noise_tick() const = 0;
  /// Saves or restores what a restart needs besides the state.
  virtual void archive(Archive &archive) = 0;
  /// Likewise the memories themselves, if computing them again would replay much of a run of this length.
  virtual void archive_extras(Archive &archive, double duration) = 0;
};

/// Subgrid structure that a closure approximates in the same way on every grid.
class ClosureError {
public:
  virtual ~ClosureError() = default;
  /// From now on every report finds that error too.
  virtual void watch() = 0;
  /// For each field, about its largest value in the latest report, which must have been watched, and
  /// have been of this state.
  virtual std::vector<double> unseen_errors(double t, std::span<const double> u) const = 0;
  /// The state that a lesser closure has come to, if it carries one along.
  virtual std::optional<std::vector<double>> lesser_state(std::span<const double> /*u*/) const {
    return std::nullopt;
  }
};

/// The rest of a rate whose StiffPart is exact, so that its stiff rate holds for any state.
class ExactSplit {
public:
  virtual ~ExactSplit() = default;
  virtual bool has_rest() const = 0;
  virtual void rest_rate(double t, std::span<const double> u, std::span<double> rate) = 0;
};

/// Sets a state to the steady one that it leads to, for the data at time t. Throws RunError if there is none.
class SteadySolve {
public:
  virtual ~SteadySolve() = default;
  virtual void settle(double t, std::span<double> u) = 0;
};

/// Between closed walls, sources balance if their sum is less than this share of their magnitudes.
inline constexpr double bearable_imbalance = 1e-3;

/// For unknowns whose meaning depends on a basis, which a longer run or a later version may choose otherwise.
class ChangingBasis {
public:
  virtual ~ChangingBasis() = default;

  /// Saves or restores the field that a state stands for.
  virtual void archive_field(Archive &archive, std::span<const double> u) = 0;
  /// Likewise the state itself, which a restart can do without. Another basis may even give it another shape.
  virtual void archive_amplitudes(Archive &archive, std::span<double> u) = 0;
  /// After restoring, projects the field afresh unless the state stands for it.
  virtual void match_field(std::span<double> u) = 0;
};

/// The field on the cells of a fine lattice that a state stands for.
class FineField {
public:
  virtual ~FineField() = default;

  /// Its elements are the cells.
  virtual Grid fine_grid() const = 0;
  /// Along each axis, whether the cells are a raster's, and so are the problem itself.
  virtual std::array<bool, max_dimension> is_given() const = 0;

  /// Field after field on this rank's cells, with x running fastest: the values, and the share that is no
  /// hole.
  virtual std::vector<double> fine_values(double t, std::span<const double> u) const = 0;
  virtual std::vector<double> fine_material() const = 0;

  /// Adds such values to a state, as nearly as that can hold them.
  virtual void add_fine(std::span<const double> values, std::span<double> u) const = 0;
};

class StiffPart;

/// Each is null unless the scheme offers it for its problem, and lives as long as the scheme.
struct Capabilities {
  FusedStep *fused_step = nullptr;
  ExponentialStep *exponential_step = nullptr;
  BandedDerivatives *derivatives = nullptr;
  Tangent *tangent = nullptr;
  /// A linear part that is not a band matrix.
  StiffPart *stiff_part = nullptr;
  /// One that is near enough to the Jacobian for an iterative solver, where there is no band.
  StiffPart *preconditioner = nullptr;
  ExactSplit *split = nullptr;
  SteadySolve *steady_solve = nullptr;
  ChangingBasis *basis = nullptr;
  FineField *fine_field = nullptr;
  FaceFluxes *fluxes = nullptr;
  SubgridMemory *memory = nullptr;
  ClosureError *closure_error = nullptr;
};

} // namespace holistic
