#pragma once

#include <mpi.h>

#include <functional>
#include <limits>
#include <memory>
#include <span>

namespace holistic {

/// du/dt = explicit_part + implicit_part. Either may be empty. Every function is collective.
struct SplitSystem {
  using Part = std::function<void(double t, std::span<const double> u, std::span<double> rate)>;

  Part explicit_part{};
  Part implicit_part{};
  /// Whether the implicit part is affine in u, so that one Newton iteration is enough.
  bool linear = false;
  /// Replaces `values` by (I − scale J)⁻¹ values, for J near the implicit part's Jacobian at (t, u). Returns
  /// false if that matrix is singular.
  std::function<bool(double t, std::span<const double> u, double scale, std::span<double> values)> solve{};
  /// Whether `solve` is only roughly that, and is to precondition GMRES on differences of the implicit part.
  bool solves_roughly = false;
};

/// The error that a value u may have in a step: absolute + relative min(|u|, largest).
struct Tolerance {
  double relative = 0;
  double absolute = 0;
  double largest = std::numeric_limits<double>::infinity();
};

/// Single steps of SUNDIALS' additive Runge–Kutta methods. Nothing carries over from one step to the next,
/// and errors are measured in the maximum norm, so that neither a restart nor the rank count changes which
/// steps are taken. deal.II's own wrapper offers neither.
class Arkode {
public:
  enum class Status { success, error_too_large, solver_failed };

  struct Result {
    Status status;
    /// Shorter than the step asked for, if error control rejected that.
    double step_taken;
    double next_step;
  };

  Arkode(SplitSystem system, std::size_t n_local_unknowns, MPI_Comm communicator, bool control_error);
  ~Arkode();

  /// Evaluates the system at no time beyond `end`. Each of the equally long fields in `u` has its own
  /// tolerance.
  /// Leaves `u` alone on failure. Collective.
  Result take_step(double t, double step, double end, std::span<const Tolerance> tolerances,
                   std::span<double> u);

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace holistic
