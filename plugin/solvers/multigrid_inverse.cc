#include "grid/ranges.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/hypre_system.h"
#include "solvers/network.h"

#include <HYPRE_parcsr_ls.h>

#include <algorithm>
#include <atomic>
#include <cmath>

namespace holistic {

namespace {

std::atomic<std::int64_t> n_cycles = 0;

/// BoomerAMG's levels for one matrix.
struct Hierarchy {
  explicit Hierarchy(std::shared_ptr<const HypreSystem> given) : system(std::move(given)) {
    HYPRE_BoomerAMGCreate(&cycle.handle);
    HYPRE_BoomerAMGSetMaxIter(cycle.handle, 1);
    HYPRE_BoomerAMGSetTol(cycle.handle, 0);
    // Where the mass outweighs every coupling, coarsening stops early. That level may be too large to factor.
    HYPRE_BoomerAMGSetCycleRelaxType(cycle.handle, symmetric_gauss_seidel, 3);
    HYPRE_BoomerAMGSetup(cycle.handle, system->matrix, system->right, system->solution);
  }

  static constexpr int symmetric_gauss_seidel = 8;
  std::shared_ptr<const HypreSystem> system;
  HypreObject<HYPRE_Solver, HYPRE_BoomerAMGDestroy> cycle;
};

HYPRE_Int apply_cycle(HYPRE_Solver hierarchy, HYPRE_ParCSRMatrix /*nearby*/, HYPRE_ParVector right,
                      HYPRE_ParVector solution) {
  ++n_cycles;
  const Hierarchy &own = *reinterpret_cast<const Hierarchy *>(hierarchy);
  return HYPRE_BoomerAMGSolve(own.cycle.handle, own.system->matrix, right, solution);
}

HYPRE_Int keep_cycle(HYPRE_Solver, HYPRE_ParCSRMatrix, HYPRE_ParVector, HYPRE_ParVector) {
  return 0;
}

class MultigridInverse final : public Inverse {
public:
  MultigridInverse(const Pencil &pencil, double tolerance) : pencil(pencil), tolerance(tolerance) {}

  // A hierarchy serves for nearby matrices too, and costs as much as a solve. Its sums of squares must
  // neither overflow nor vanish, whatever the units.
  bool factor(double a, double b) override {
    if (constexpr double reach = 2.5; !hierarchy || b / a > reach * built_for || built_for > reach * b / a) {
      hierarchy.reset();
      built_for = b / a;
      double largest = 0;
      for (std::size_t row = 0; row < pencil.size(); ++row)
        largest =
            std::max(largest, pencil.mass_rows.diagonal(row) + b / a * pencil.stiffness_rows.diagonal(row));
      unit = max_over_ranks(largest, pencil.communicator);
    }
    scale = a * unit;
    system.reset();
    system = std::make_shared<HypreSystem>(in_rank_order(pencil, 1 / unit, b / scale), pencil.communicator);
    if (!hierarchy)
      hierarchy.emplace(system);
    return true;
  }

  void solve(std::span<double> values) override {
    const bool is_finite = is_finite_on_all_ranks(values, pencil.communicator);
    const double size = global_range(values, pencil.communicator).magnitude();
    if (is_finite && !std::isnormal(size))
      return;
    std::ranges::transform(values, values.begin(), [size](double value) { return value / size; });
    system->set_right_side(values);
    const bool is_solved = is_finite && (pencil.is_symmetric ? by_gradients() : by_gmres());
    HYPRE_ClearAllErrors();
    system->get_solution(values);
    for (double &value : values)
      value = is_solved ? value * size / scale : std::nan("");
  }

private:
  static constexpr int most_steps = 2000;

  bool by_gradients() {
    HypreObject<HYPRE_Solver, HYPRE_ParCSRPCGDestroy> solver;
    HYPRE_ParCSRPCGCreate(pencil.communicator, &solver.handle);
    HYPRE_PCGSetTol(solver.handle, tolerance);
    HYPRE_PCGSetMaxIter(solver.handle, most_steps);
    HYPRE_ParCSRPCGSetPrecond(solver.handle, apply_cycle, keep_cycle,
                              reinterpret_cast<HYPRE_Solver>(&*hierarchy));
    HYPRE_ParCSRPCGSetup(solver.handle, system->matrix, system->right, system->solution);
    HYPRE_ParCSRPCGSolve(solver.handle, system->matrix, system->right, system->solution);
    double left = 1;
    HYPRE_PCGGetFinalRelativeResidualNorm(solver.handle, &left);
    return left <= tolerance;
  }

  bool by_gmres() {
    HypreObject<HYPRE_Solver, HYPRE_ParCSRGMRESDestroy> solver;
    HYPRE_ParCSRGMRESCreate(pencil.communicator, &solver.handle);
    HYPRE_GMRESSetKDim(solver.handle, 30);
    HYPRE_GMRESSetTol(solver.handle, tolerance);
    HYPRE_GMRESSetMaxIter(solver.handle, most_steps);
    // The true residual may stall at its rounding.
    HYPRE_GMRESSetSkipRealResidualCheck(solver.handle, 1);
    HYPRE_ParCSRGMRESSetPrecond(solver.handle, apply_cycle, keep_cycle,
                                reinterpret_cast<HYPRE_Solver>(&*hierarchy));
    HYPRE_ParCSRGMRESSetup(solver.handle, system->matrix, system->right, system->solution);
    HYPRE_ParCSRGMRESSolve(solver.handle, system->matrix, system->right, system->solution);
    double left = 1;
    HYPRE_GMRESGetFinalRelativeResidualNorm(solver.handle, &left);
    return left <= tolerance;
  }

  const Pencil &pencil;
  double tolerance;
  double unit = 1, scale = 1, built_for = 0;
  std::shared_ptr<const HypreSystem> system;
  std::optional<Hierarchy> hierarchy;
};

} // namespace

std::int64_t n_multigrid_cycles() {
  return n_cycles;
}

void count_multigrid_cycles(std::int64_t count) {
  n_cycles += count;
}

std::unique_ptr<Inverse> multigrid_inverse(const Pencil &pencil, double tolerance) {
  if (is_network(pencil))
    return network_inverse(pencil, tolerance);
  return std::make_unique<MultigridInverse>(pencil, tolerance);
}

} // namespace holistic
