#include "compatibility/deal_ii.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/network.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>
#include <ml_amesos.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <limits>

namespace holistic {

namespace {

using Vector = dealii::LinearAlgebra::distributed::Vector<double>;
using Gmres = dealii::SolverGMRES<Vector>;

std::atomic<std::int64_t> n_cycles = 0;

std::span<double> entries(const Vector &vector) {
  return {const_cast<double *>(vector.begin()), vector.locally_owned_size()};
}

/// What deal.II's solvers take for a matrix.
struct Action {
  std::function<void(std::span<double> from, std::span<double> to)> apply;

  void vmult(Vector &to, const Vector &from) const { apply(entries(from), entries(to)); }
};

/// ML's smoothed aggregation. Aggregates follow strong couplings only, which is what a high contrast needs.
class Multigrid {
public:
  Multigrid(const SparseRows &rows, const Pencil &pencil) : matrix(rows, pencil.communicator) {
    Teuchos::ParameterList settings;
    ML_Epetra::SetDefaults(pencil.is_symmetric ? "SA" : "NSSA", settings);
    settings.set("ML output", 0);
    settings.set("max levels", 20);
    settings.set("aggregation: type", "Uncoupled");
    settings.set("aggregation: threshold", 0.04);
    settings.set("smoother: type", "symmetric Gauss-Seidel");
    settings.set("smoother: sweeps", 1);
    settings.set("smoother: damping factor", 1.);
    settings.set("smoother: pre or post", "both");
    settings.set("eigen-analysis: type", pencil.is_symmetric ? "cg" : "Anorm");
    settings.set("coarse: max size", 500);
    settings.set("coarse: type", "symmetric Gauss-Seidel");
    settings.set("coarse: sweeps", 1);
    settings.set("coarse: pre or post", "pre");
    cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(matrix.epetra(), settings);
    factor_last_level_if_small(pencil.communicator);
  }

  void apply(std::span<double> residual, std::span<double> correction) const {
    ++n_cycles;
    double none = 0;
    const Epetra_Map &map = matrix.epetra().RowMap();
    Epetra_Vector result(View, map, correction.empty() ? &none : correction.data());
    cycle->ApplyInverse(Epetra_Vector(View, map, residual.empty() ? &none : residual.data()), result);
  }

  SparseMatrix matrix;

private:
  /// Where the mass outweighs every coupling, coarsening stops early and smoothing is enough. Left to itself,
  /// ML would factor that level on one rank, however large it is.
  void factor_last_level_if_small(MPI_Comm communicator) {
    ML *levels = const_cast<ML *>(cycle->GetML());
    const int last = levels->ML_coarsest_level;
    if (sum_over_ranks(static_cast<double>(levels->Amat[last].outvec_leng), communicator) <=
        2000 + 4 * n_ranks_of(communicator))
      ML_Gen_Smoother_Amesos(levels, last, ML_AMESOS_KLU, -1, 0, 0);
  }

  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
};

class MultigridInverse final : public Inverse {
public:
  MultigridInverse(const Pencil &pencil, double tolerance) : pencil(pencil), tolerance(tolerance) {
    right.reinit(static_cast<unsigned>(pencil.size()), 0, pencil.communicator);
    solution.reinit(right);
  }

  // A hierarchy serves for nearby matrices too, and costs as much as a solve.
  bool factor(double a, double b) override {
    const SparseRows rows = combination(1, pencil.mass_rows, b / a, pencil.stiffness_rows);
    scale = a;
    nearby.reset();
    if (constexpr double reach = 2.5; multigrid && b / a <= reach * built_for && built_for <= reach * b / a) {
      nearby = std::make_unique<SparseMatrix>(rows, pencil.communicator);
      return true;
    }
    multigrid.reset();
    multigrid = std::make_unique<Multigrid>(rows, pencil);
    built_for = b / a;
    return true;
  }

  void solve(std::span<double> values) override {
    std::ranges::copy(values, right.begin());
    // Its squares must neither overflow nor vanish.
    const double size = right.linfty_norm();
    if (size == 0)
      return;
    const bool is_solved = std::isnormal(size) && iterate(size);
    std::ranges::transform(entries(solution), values.begin(), [&](double value) {
      return is_solved ? value * size / scale : size < 1 && !std::isnormal(size) ? 0 : std::nan("");
    });
  }

private:
  bool iterate(double size) {
    right /= size;
    solution = 0;
    const SparseMatrix &matrix = nearby ? *nearby : multigrid->matrix;
    const Action product{[&](std::span<double> from, std::span<double> to) { matrix.multiply(from, to); }};
    const Action cycle{[&](std::span<double> from, std::span<double> to) { multigrid->apply(from, to); }};
    dealii::ReductionControl control(2000, 0, tolerance, false, false);
    try {
      if (pencil.is_symmetric)
        dealii::SolverCG<Vector>(control, memory).solve(product, solution, right, cycle);
      else
        Gmres(control, memory, compatibility::gmres_settings<Gmres>()).solve(product, solution, right, cycle);
    } catch (const dealii::SolverControl::NoConvergence &) {
      return false;
    }
    return true;
  }

  const Pencil &pencil;
  double tolerance;
  double scale = 1, built_for = 0;
  std::unique_ptr<Multigrid> multigrid;
  std::unique_ptr<SparseMatrix> nearby;
  /// deal.II's usual pool would keep vectors for as long as the program runs.
  dealii::PrimitiveVectorMemory<Vector> memory;
  Vector right, solution;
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
