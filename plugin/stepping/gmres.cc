#include "stepping/gmres.h"

#include "compatibility/sundials.h"
#include "stepping/sundials_vectors.h"

#include <sunlinsol/sunlinsol_spgmr.h>

#include <cmath>

namespace holistic {

namespace {

struct GmresSolve {
  ~GmresSolve() {
    SUNLinSolFree(solver);
    N_VDestroy(right);
    N_VDestroy(solution);
    SUNContext_Free(&context);
  }

  /// It keeps an exception out of the C frames.
  static int multiply(void *data, N_Vector vector, N_Vector product) noexcept {
    auto &self = *static_cast<GmresSolve *>(data);
    try {
      N_VScale(1, vector, product);
      self.matrix(entries(product));
      return 0;
    } catch (...) {
      self.exception = std::current_exception();
      return -1;
    }
  }

  const LinearMap &matrix;
  std::exception_ptr exception{};
  SUNContext context = nullptr;
  N_Vector right = nullptr, solution = nullptr;
  SUNLinearSolver solver = nullptr;
};

} // namespace

double gmres(const LinearMap &matrix, std::span<double> values, double tolerance, MPI_Comm communicator) {
  constexpr int n_directions = 40, n_restarts = 4;
  GmresSolve solve{matrix};
  compatibility::create_context(&solve.context);
  solve.right = N_VNew_Serial(static_cast<sunindextype>(values.size()), solve.context);
  if (!solve.right)
    throw std::bad_alloc();
  solve.right->ops->nvdotprod = dot_product;
  std::ranges::copy(values, entries(solve.right).begin());
  solve.solution = N_VClone(solve.right);
  solve.solver = SUNLinSol_SPGMR(solve.right, SUN_PREC_NONE, n_directions, solve.context);
  if (!solve.solution || !solve.solver ||
      SUNLinSolSetATimes(solve.solver, &solve, GmresSolve::multiply) != 0 ||
      SUNLinSol_SPGMRSetMaxRestarts(solve.solver, n_restarts) != 0 || SUNLinSolInitialize(solve.solver) != 0)
    throw std::bad_alloc();

  norm_communicator = communicator;
  const double size = std::sqrt(dot_product(solve.right, solve.right));
  if (!std::isnormal(size))
    return size;
  N_VConst(0, solve.solution);
  SUNLinSolSetZeroGuess(solve.solver, SUNTRUE);
  const int status = SUNLinSolSolve(solve.solver, nullptr, solve.solution, solve.right, tolerance * size);
  if (solve.exception)
    std::rethrow_exception(solve.exception);
  std::ranges::copy(entries(solve.solution), values.begin());
  return status < 0 ? 1 : SUNLinSolResNorm(solve.solver) / size;
}

} // namespace holistic
