// One steady solve on the lattice of each parameter file that is named, by our multigrid and by hypre's
// BoomerAMG, on one rank and with their set-up. The load is the steady one of the file's first field.

#include "compatibility/format.h"
#include "fine/lattice/medium.h"
#include "frontends/parameters/task.h"
#include "media/construction.h"
#include "parallel/logging.h"
#include "support/dense.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

using namespace holistic;

namespace {

constexpr double tolerance = 1e-4;

/// Conjugate gradients, with one level of aggressive coarsening. It keeps the holes as rows.
void solve_by_hypre(const Pencil &pencil, double shift, std::span<double> values) {
  SparseRows rows = combination(shift, pencil.mass_rows, 1, pencil.stiffness_rows);
  std::vector<int> lengths;
  std::size_t n_kept = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    lengths.push_back(0);
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      if (rows.values[k] != 0) {
        rows.columns[n_kept] = rows.columns[k];
        rows.values[n_kept++] = rows.values[k];
        ++lengths.back();
      }
  }
  const int first = rows.ids.front(), last = rows.ids.back(), count = last - first + 1;
  HYPRE_IJMatrix given = nullptr;
  HYPRE_ParCSRMatrix matrix = nullptr;
  HYPRE_IJMatrixCreate(pencil.communicator, first, last, first, last, &given);
  HYPRE_IJMatrixSetObjectType(given, HYPRE_PARCSR);
  HYPRE_IJMatrixSetRowSizes(given, lengths.data());
  HYPRE_IJMatrixInitialize(given);
  HYPRE_IJMatrixSetValues(given, count, lengths.data(), rows.ids.data(), rows.columns.data(),
                          rows.values.data());
  HYPRE_IJMatrixAssemble(given);
  HYPRE_IJMatrixGetObject(given, reinterpret_cast<void **>(&matrix));
  std::array<HYPRE_IJVector, 2> handles{};
  std::array<HYPRE_ParVector, 2> vectors{};
  for (std::size_t i = 0; i < 2; ++i) {
    HYPRE_IJVectorCreate(pencil.communicator, first, last, &handles[i]);
    HYPRE_IJVectorSetObjectType(handles[i], HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(handles[i]);
    if (i == 0)
      HYPRE_IJVectorSetValues(handles[i], count, rows.ids.data(), values.data());
    HYPRE_IJVectorAssemble(handles[i]);
    HYPRE_IJVectorGetObject(handles[i], reinterpret_cast<void **>(&vectors[i]));
  }

  HYPRE_Solver gradients = nullptr, cycle = nullptr;
  HYPRE_BoomerAMGCreate(&cycle);
  HYPRE_BoomerAMGSetAggNumLevels(cycle, 1);
  HYPRE_BoomerAMGSetMaxIter(cycle, 1);
  HYPRE_BoomerAMGSetTol(cycle, 0);
  HYPRE_ParCSRPCGCreate(pencil.communicator, &gradients);
  HYPRE_ParCSRPCGSetTol(gradients, tolerance);
  HYPRE_ParCSRPCGSetPrecond(gradients, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, cycle);
  HYPRE_ParCSRPCGSetup(gradients, matrix, vectors[0], vectors[1]);
  HYPRE_ParCSRPCGSolve(gradients, matrix, vectors[0], vectors[1]);
  HYPRE_IJVectorGetValues(handles[1], count, rows.ids.data(), values.data());
  HYPRE_ParCSRPCGDestroy(gradients);
  HYPRE_BoomerAMGDestroy(cycle);
  std::ranges::for_each(handles, HYPRE_IJVectorDestroy);
  HYPRE_IJMatrixDestroy(given);
}

void time_solvers(const std::string &file) {
  const Setup setup = read_setup(file, {"scheme=lattice"}, MPI_COMM_SELF);
  const Task task = task_of(setup, MPI_COMM_SELF);
  const Medium medium(task.problem, dynamic_cast<const MediumConstruction &>(*task.construction).options);
  const Pencil &pencil = *medium.field(0).pencil;
  // Pockets would make the steady matrix singular.
  const double shift = 1e-3 / task.problem.end_time;
  const std::vector<double> &load = medium.field(0).loads.at(0).values;
  const auto solve_by = [&](const std::unique_ptr<Inverse> &inverse, std::span<double> values) {
    inverse->factor(shift, 1);
    inverse->solve(values);
  };
  std::vector<double> right = load;
  solve_by(multigrid_inverse(pencil, 1e-10), right);

  const auto size_of = [&](std::span<const double> values) {
    return std::sqrt(sum_over_ranks(
        as_vector(values).cwiseAbs2().dot(as_vector(std::span(pencil.mass_rows.values))), MPI_COMM_SELF));
  };
  const auto time = [&](const char *name, const std::function<void(std::span<double>)> &solve) {
    std::vector<double> values = load;

    const double start = MPI_Wtime();
    solve(values);
    const double seconds = MPI_Wtime() - start;
    add_multiple(-1, right, values);
    say(MPI_COMM_SELF, fmt::format("| {} | {:.3g} | {} | {:.2f} | {:.1e} |", file, medium.lattice->n_cells(),
                                   name, seconds, size_of(values) / size_of(right)));
  };
  time("ours", [&](std::span<double> values) { solve_by(multigrid_inverse(pencil, tolerance), values); });

  time("BoomerAMG", [&](std::span<double> values) { solve_by_hypre(pencil, shift, values); });
}

} // namespace

int main(int argc, char **argv) try {
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  say(MPI_COMM_SELF, "| File | Cells | Solver | Seconds | Relative RMS error |");
  std::for_each(argv + 1, argv + argc, time_solvers);
  HYPRE_Finalize();
  MPI_Finalize();
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
