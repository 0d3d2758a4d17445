#include "media_peers/library_solvers.h"

#include "fine/lattice/box_multigrid.h"
#include "frontends/parameters/task.h"
#include "media/construction.h"
#include "solvers/hypre.h"

#include <HYPRE_parcsr_ls.h>

#include <suitesparse/cholmod.h>

namespace holistic::benchmarks {

namespace {

/// With one level of aggressive coarsening. It keeps the holes as rows.
class Boomer final : public Inverse {
public:
  Boomer(const Pencil &pencil, double tolerance) : pencil(pencil), tolerance(tolerance) {}
  ~Boomer() override {
    HYPRE_ParCSRPCGDestroy(gradients);
    HYPRE_BoomerAMGDestroy(cycle);
    std::ranges::for_each(handles, HYPRE_IJVectorDestroy);
    HYPRE_IJMatrixDestroy(given);
  }

  bool factor(double a, double b) override {
    const int count = static_cast<int>(pencil.size());
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, count - 1, 0, count - 1, &given);
    HYPRE_IJMatrixSetObjectType(given, HYPRE_PARCSR);
    take(combination(a, pencil.mass_rows, b, pencil.stiffness_rows));
    for (std::size_t i = 0; i < 2; ++i) {
      HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, count - 1, &handles[i]);
      HYPRE_IJVectorSetObjectType(handles[i], HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(handles[i]);
      HYPRE_IJVectorAssemble(handles[i]);
      HYPRE_IJVectorGetObject(handles[i], reinterpret_cast<void **>(&vectors[i]));
    }
    HYPRE_BoomerAMGCreate(&cycle);
    HYPRE_BoomerAMGSetAggNumLevels(cycle, 1);
    HYPRE_BoomerAMGSetMaxIter(cycle, 1);
    HYPRE_BoomerAMGSetTol(cycle, 0);
    HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &gradients);
    HYPRE_ParCSRPCGSetTol(gradients, tolerance);
    HYPRE_ParCSRPCGSetPrecond(gradients, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, cycle);
    return HYPRE_ParCSRPCGSetup(gradients, matrix, vectors[0], vectors[1]) == 0;
  }

  void solve(std::span<double> values) override {
    const std::vector<int> &ids = pencil.mass_rows.ids;
    HYPRE_IJVectorSetValues(handles[0], static_cast<int>(ids.size()), ids.data(), values.data());
    HYPRE_ParVectorSetConstantValues(vectors[1], 0);
    HYPRE_ParCSRPCGSolve(gradients, matrix, vectors[0], vectors[1]);
    HYPRE_IJVectorGetValues(handles[1], static_cast<int>(ids.size()), ids.data(), values.data());
  }

private:
  void take(const SparseRows &rows) {
    std::vector<int> lengths(rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row)
      lengths[row] = static_cast<int>(rows.columns_of(row).size());
    HYPRE_IJMatrixSetRowSizes(given, lengths.data());
    HYPRE_IJMatrixInitialize(given);
    HYPRE_IJMatrixSetValues(given, static_cast<int>(rows.size()), lengths.data(), rows.ids.data(),
                            rows.columns.data(), rows.values.data());
    HYPRE_IJMatrixAssemble(given);
    HYPRE_IJMatrixGetObject(given, reinterpret_cast<void **>(&matrix));
  }

  const Pencil &pencil;
  double tolerance;
  HYPRE_IJMatrix given = nullptr;
  HYPRE_ParCSRMatrix matrix = nullptr;
  std::array<HYPRE_IJVector, 2> handles{};
  std::array<HYPRE_ParVector, 2> vectors{};
  HYPRE_Solver gradients = nullptr, cycle = nullptr;
};

class Cholmod final : public Inverse {
public:
  explicit Cholmod(const Pencil &pencil) : pencil(pencil) { cholmod_start(&common); }
  ~Cholmod() override {
    for (cholmod_dense *dense : {solution, work[0], work[1]})
      cholmod_free_dense(&dense, &common);
    cholmod_free_factor(&factors, &common);
    cholmod_finish(&common);
  }

  bool factor(double a, double b) override {
    const SparseRows rows = combination(a, pencil.mass_rows, b, pencil.stiffness_rows);
    cholmod_sparse *matrix = cholmod_allocate_sparse(rows.size(), rows.size(), rows.values.size(), 1, 1, -1,
                                                     CHOLMOD_REAL, &common);
    std::ranges::transform(rows.starts, static_cast<int *>(matrix->p),
                           [](std::size_t i) { return static_cast<int>(i); });
    std::ranges::copy(rows.columns, static_cast<int *>(matrix->i));
    std::ranges::copy(rows.values, static_cast<double *>(matrix->x));
    factors = cholmod_analyze(matrix, &common);
    const bool is_factored = factors && cholmod_factorize(matrix, factors, &common) != 0;
    cholmod_free_sparse(&matrix, &common);
    return is_factored;
  }

  void solve(std::span<double> values) override { solve_all({&values, 1}, 0); }

  void solve_all(std::span<const std::span<double>> columns, double /*rough_tolerance*/) override {
    cholmod_dense *right =
        cholmod_allocate_dense(pencil.size(), columns.size(), pencil.size(), CHOLMOD_REAL, &common);
    for (std::size_t k = 0; k < columns.size(); ++k)
      std::ranges::copy(columns[k], static_cast<double *>(right->x) + k * pencil.size());
    cholmod_solve2(CHOLMOD_A, factors, right, nullptr, &solution, nullptr, work.data(), &work[1], &common);
    for (std::size_t k = 0; k < columns.size(); ++k)
      std::copy_n(static_cast<double *>(solution->x) + k * pencil.size(), pencil.size(), columns[k].begin());
    cholmod_free_dense(&right, &common);
  }

private:
  const Pencil &pencil;
  cholmod_common common{};
  cholmod_factor *factors = nullptr;
  cholmod_dense *solution = nullptr;
  std::array<cholmod_dense *, 2> work{};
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
    return std::make_unique<Cholmod>(pencil);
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
