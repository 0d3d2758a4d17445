#include "stepping/arkode.h"

#include "compatibility/sundials.h"
#include "stepping/sundials_vectors.h"

#include <holistic/errors.h>

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

namespace holistic {

namespace {

double weighted_maximum_norm(N_Vector vector, N_Vector weights) {
  const std::span<const double> values = entries(vector);
  const std::span<const double> weight = entries(weights);
  double norm = 0;
  bool has_nan = false;
  for (std::size_t i = 0; i < values.size(); ++i) {
    norm = std::max(norm, std::abs(values[i] * weight[i]));
    has_nan |= std::isnan(values[i]);
  }
  if (has_nan)
    norm = std::numeric_limits<double>::infinity();
  MPI_Allreduce(MPI_IN_PLACE, &norm, 1, MPI_DOUBLE, MPI_MAX, norm_communicator);
  return norm;
}

void check(int flag) {
  if (flag < 0)
    throw RunError("ARKode refused its settings, with flag " + std::to_string(flag));
}

} // namespace

struct Arkode::Implementation {
  SplitSystem system;
  MPI_Comm communicator = MPI_COMM_NULL;
  bool control_error = false;
  std::vector<Tolerance> tolerances;
  /// ARKode's clock starts from zero at each step.
  double start_time = 0;
  double end_time = 0;
  std::exception_ptr exception;

  SUNContext context = nullptr;
  N_Vector state = nullptr;
  SUNLinearSolver linear_solver = nullptr;
  compatibility::ElementaryController controller;
  void *memory = nullptr;

  ~Implementation() {
    HOLISTIC_ARKODE(Free)(&memory);
    controller.release();
    system.solves_roughly ? void(SUNLinSolFree(linear_solver)) : SUNLinSolFreeEmpty(linear_solver);
    N_VDestroy(state);
    SUNContext_Free(&context);
  }

  double time(double elapsed) const { return std::min(start_time + elapsed, end_time); }

  /// Keeps an exception out of ARKode's C frames.
  template <typename Function>
  int guarded(const Function &function) noexcept {
    try {
      return function();
    } catch (...) {
      exception = std::current_exception();
      return -1;
    }
  }

  template <SplitSystem::Part SplitSystem::*part>
  static int evaluate(double elapsed, N_Vector u, N_Vector rate, void *data) {
    auto &self = *static_cast<Implementation *>(data);
    return self.guarded([&] {
      (self.system.*part)(self.time(elapsed), entries(u), entries(rate));
      return 0;
    });
  }

  static int set_weights(N_Vector u, N_Vector weights, void *data) {
    const std::vector<Tolerance> &tolerances = static_cast<Implementation *>(data)->tolerances;
    const std::size_t size = entries(u).size() / tolerances.size();
    constexpr double rounding = 1e-14;
    for (std::size_t first = 0; const Tolerance &allowed : tolerances) {
      const double absolute = std::max(allowed.absolute, std::numeric_limits<double>::min());
      std::ranges::transform(
          entries(u).subspan(first, size), entries(weights).subspan(first).begin(), [&](double value) {
            return 1 / std::max(absolute + allowed.relative * std::min(std::abs(value), allowed.largest),
                                rounding * std::abs(value));
          });
      first += size;
    }
    return 0;
  }

  static int solve(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector x, N_Vector b,
                   double /*tolerance*/) {
    auto &self = *static_cast<Implementation *>(solver->content);
    double elapsed = 0;
    double scale = 0;
    N_Vector iterate = nullptr;
    HOLISTIC_ARKODE(GetCurrentTime)(self.memory, &elapsed);
    HOLISTIC_ARKODE(GetCurrentGamma)(self.memory, &scale);
    HOLISTIC_ARKODE(GetCurrentState)(self.memory, &iterate);
    N_VScale(1, b, x);
    return self.guarded([&] {
      return self.system.solve(self.time(elapsed), entries(iterate), scale, entries(x)) ? 0
                                                                                        : SUNLS_LUFACT_FAIL;
    });
  }

  static int precondition(double elapsed, N_Vector u, N_Vector /*rate*/, N_Vector b, N_Vector x, double scale,
                          double /*tolerance*/, int /*side*/, void *data) {
    auto &self = *static_cast<Implementation *>(data);
    N_VScale(1, b, x);
    return self.guarded(
        [&] { return self.system.solve(self.time(elapsed), entries(u), scale, entries(x)) ? 0 : 1; });
  }

  // Of ARKode's additive pairs, this one is stable for the longest steps under advection and stiff diffusion.
  void choose_method() {
    if (!system.implicit_part)
      check(ARKStepSetTableNum(memory, ARKODE_DIRK_NONE, ARKODE_CASH_KARP_6_4_5));
    else
      check(ARKStepSetTableNum(memory, ARKODE_ARK436L2SA_DIRK_6_3_4,
                               system.explicit_part ? ARKODE_ARK436L2SA_ERK_6_3_4 : ARKODE_ERK_NONE));
    // The elementary controller has no history. No dense output is needed, and this kind costs least.
    check(controller.attach(context, memory));
    check(HOLISTIC_ARKODE(SetMaxErrTestFails)(memory, 60));
    check(HOLISTIC_ARKODE(SetInterpolantType)(memory, ARK_INTERP_LAGRANGE));
    check(HOLISTIC_ARKODE(SetInterpolantDegree)(memory, 0));
  }

  void attach_gmres() {
    constexpr int max_iterations = 30;
    linear_solver = SUNLinSol_SPGMR(state, SUN_PREC_RIGHT, max_iterations, context);
    if (!linear_solver)
      throw std::bad_alloc();
    check(HOLISTIC_ARKODE(SetLinearSolver)(memory, linear_solver, nullptr));
    check(HOLISTIC_ARKODE(SetPreconditioner)(memory, nullptr, &precondition));
    // A residual that is small in the sum of squares is small everywhere, on any number of ranks.
    check(HOLISTIC_ARKODE(SetLSNormFactor)(memory, 1));
    check(HOLISTIC_ARKODE(SetEpsLin)(memory, 0.5));
  }

  void attach_direct_solver() {
    linear_solver = SUNLinSolNewEmpty(context);
    linear_solver->content = this;
    linear_solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
    linear_solver->ops->solve = &solve;
    check(HOLISTIC_ARKODE(SetLinearSolver)(memory, linear_solver, nullptr));
    // ARKode takes this solver for an iterative one, and would skip it for small residuals.
    check(HOLISTIC_ARKODE(SetEpsLin)(memory, 1e-100));
  }

  void attach_solver() {
    system.solves_roughly ? attach_gmres() : attach_direct_solver();
    // Evaluating the stiff part at a stage would amplify the solver's error.
    check(HOLISTIC_ARKODE(SetDeduceImplicitRhs)(memory, SUNTRUE));
    if (system.linear)
      check(HOLISTIC_ARKODE(SetLinear)(memory, 0));
    else
      check(HOLISTIC_ARKODE(SetMaxNonlinIters)(memory, control_error ? 5 : 20));
    // With fixed steps nothing else checks the error, so iterate until the correction itself is small.
    if (!control_error) {
      check(HOLISTIC_ARKODE(SetNonlinCRDown)(memory, 1));
      check(HOLISTIC_ARKODE(SetNonlinConvCoef)(memory, 0.005));
    }
  }
};

Arkode::Arkode(SplitSystem system, std::size_t n_local_unknowns, MPI_Comm communicator, bool control_error)
    : implementation(std::make_unique<Implementation>()) {
  Implementation &self = *implementation;
  self.system = std::move(system);
  self.communicator = communicator;
  self.control_error = control_error;

  check(compatibility::create_context(&self.context));
  self.state = N_VNew_Serial(static_cast<sunindextype>(n_local_unknowns), self.context);
  if (!self.state)
    throw std::bad_alloc();
  N_VEnableLinearCombination_Serial(self.state, SUNTRUE);
  self.state->ops->nvwrmsnorm = &weighted_maximum_norm;
  self.state->ops->nvdotprod = &dot_product;
  N_VConst(0, self.state);

  self.memory = ARKStepCreate(
      self.system.explicit_part ? &Implementation::evaluate<&SplitSystem::explicit_part> : nullptr,
      self.system.implicit_part ? &Implementation::evaluate<&SplitSystem::implicit_part> : nullptr, 0,
      self.state, self.context);
  if (!self.memory)
    throw std::bad_alloc();
  check(compatibility::silence_errors(self.context, self.memory));
  check(HOLISTIC_ARKODE(SetUserData)(self.memory, &self));
  check(HOLISTIC_ARKODE(WFtolerances)(self.memory, &Implementation::set_weights));

  self.choose_method();
  if (self.system.implicit_part)
    self.attach_solver();
}

Arkode::~Arkode() = default;

Arkode::Result Arkode::take_step(double t, double step, double end, std::span<const Tolerance> tolerances,
                                 std::span<double> u) {
  Implementation &self = *implementation;
  norm_communicator = self.communicator;
  self.start_time = t;
  self.end_time = end;
  std::copy(u.begin(), u.end(), entries(self.state).begin());
  self.tolerances.assign(tolerances.begin(), tolerances.end());
  check(HOLISTIC_ARKODE(Reset)(self.memory, 0, self.state));
  check(self.control_error ? HOLISTIC_ARKODE(SetInitStep)(self.memory, step)
                           : HOLISTIC_ARKODE(SetFixedStep)(self.memory, step));

  Result result{Status::success, 0, 0};
  const int flag = HOLISTIC_ARKODE(Evolve)(self.memory, step, self.state, &result.step_taken, ARK_ONE_STEP);
  if (self.exception)
    std::rethrow_exception(std::exchange(self.exception, nullptr));
  if (flag == ARK_MEM_FAIL)
    throw std::bad_alloc();
  if (flag < 0)
    return {flag == ARK_ERR_FAILURE || flag == ARK_TOO_MUCH_ACC ? Status::error_too_large
                                                                : Status::solver_failed,
            0, 0};
  HOLISTIC_ARKODE(GetCurrentStep)(self.memory, &result.next_step);
  std::copy_n(entries(self.state).begin(), u.size(), u.begin());
  return result;
}

} // namespace holistic
