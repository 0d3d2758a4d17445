#include "media_peers/library_solvers.h"

#include "fine/lattice/box_multigrid.h"
#include "frontends/parameters/task.h"
#include "media/construction.h"
#include "media_peers/cholmod.h"
#include "solvers/hypre_system.h"

namespace holistic::benchmarks {

namespace {

/// With one level of aggressive coarsening. It keeps the holes as rows.
class Boomer final : public Inverse {
public:
  Boomer(const Pencil &pencil, double tolerance) : pencil(pencil), tolerance(tolerance) {}

  bool factor(double a, double b) override {
    system.emplace(combination(a, pencil.mass_rows, b, pencil.stiffness_rows), MPI_COMM_SELF);
    HYPRE_BoomerAMGCreate(&cycle.handle);
    HYPRE_BoomerAMGSetAggNumLevels(cycle.handle, 1);
    HYPRE_BoomerAMGSetMaxIter(cycle.handle, 1);
    HYPRE_BoomerAMGSetTol(cycle.handle, 0);
    HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &gradients.handle);
    HYPRE_ParCSRPCGSetTol(gradients.handle, tolerance);
    HYPRE_ParCSRPCGSetPrecond(gradients.handle, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, cycle.handle);
    return HYPRE_ParCSRPCGSetup(gradients.handle, system->matrix, system->right, system->solution) == 0;
  }

  void solve(std::span<double> values) override {
    const HypreSystem &own = system.value();
    own.set_right_side(values);
    HYPRE_ParCSRPCGSolve(gradients.handle, own.matrix, own.right, own.solution);
    own.get_solution(values);
  }

private:
  const Pencil &pencil;
  double tolerance;
  std::optional<HypreSystem> system;
  HypreObject<HYPRE_Solver, HYPRE_BoomerAMGDestroy> cycle;
  HypreObject<HYPRE_Solver, HYPRE_ParCSRPCGDestroy> gradients;
};

class CholmodInverse final : public Inverse {
public:
  explicit CholmodInverse(const Pencil &pencil) : pencil(pencil) {}

  bool factor(double a, double b) override {
    return factors.emplace(combination(a, pencil.mass_rows, b, pencil.stiffness_rows)).factor();
  }

  void solve(std::span<double> values) override { solve_all({&values, 1}, 0); }

  void solve_all(std::span<const std::span<double>> columns, double /*rough_tolerance*/) override {
    for (double *right = factors.value().right_sides(columns.size());
         const std::span<double> column : columns)
      right = std::ranges::copy(column, right).out;
    for (const double *solution = factors.value().solve(); const std::span<double> column : columns)
      solution = std::ranges::copy_n(solution, std::ssize(column), column.begin()).in;
  }

private:
  const Pencil &pencil;
  std::optional<Cholmod> factors;
};

} // namespace

std::unique_ptr<Inverse> solver_named(const std::string &name, const Medium &medium, double tolerance) {
  start_hypre();
  const Pencil &pencil = *medium.field(0).pencil;
  if (name == "ours")
    return medium.inverse(0, 100, tolerance);
  if (name == "BoomerAMG")
    return std::make_unique<Boomer>(pencil, tolerance);
  if (name == "PFMG")
    return box_multigrid(*medium.lattice, pencil, tolerance, 1000);
  if (name == "CHOLMOD")
    return std::make_unique<CholmodInverse>(pencil);
  if (name == "MUMPS")
    return distributed_inverse(pencil);
  throw InputError("the solvers are ours, BoomerAMG, PFMG, CHOLMOD and MUMPS, and not " + name);
}

std::unique_ptr<Medium> medium_of(const std::string &file, std::vector<std::string> overrides) {
  overrides.emplace_back("scheme=lattice");
  const Task task = task_of(read_setup(file, overrides, MPI_COMM_SELF), MPI_COMM_SELF);
  return std::make_unique<Medium>(task.problem,
                                  dynamic_cast<const MediumConstruction &>(*task.construction).options);
}

} // namespace holistic::benchmarks
