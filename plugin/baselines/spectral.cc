#include "baselines/factory.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#ifdef HOLISTIC_WITH_FFTW

#include "baselines/exponential_steps.h"
#include "baselines/fourier.h"
#include "baselines/polynomial_terms.h"
#include "data/line/sources.h"
#include "schemes/line/monitor.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

int degree(const FieldPolynomial &polynomial) {
  int highest = 0;
  for (const auto &[powers, coefficient] : polynomial)
    highest = std::max(highest, powers[0] + powers[1] + powers[2]);
  return highest;
}

bool uses(const FieldPolynomial &polynomial, std::size_t derivative) {
  return std::any_of(polynomial.begin(), polynomial.end(),
                     [derivative](const auto &term) { return term.first[derivative] > 0; });
}

/// Products of degree d have no aliases on (d + 1)/2 times the points.
std::size_t n_padded_points(const Pde &pde, std::size_t n_points) {
  const auto highest =
      static_cast<std::size_t>(std::max({1, degree(pde.rhs), degree(pde.forcing_factor) + 1}));
  return ((highest + 1) * n_points + 1) / 2;
}

/// The state is the grid values. Their mode at the grid's shortest wave is dropped, as it has no derivative.
class SpectralScheme final : public LineScheme, public ExponentialStep {
public:
  SpectralScheme(const LineProblem &problem, FourierPlans plans)
      : LineScheme(problem), points(problem.domain, Form::grid_value, problem.communicator),
        monitor(problem, points), grid(points.owned.size, plans),
        padded(n_padded_points(problem.pde, grid.n_points()), plans), values(n_rows, {0, padded.n_points()}),
        fundamental(2 * std::numbers::pi / (problem.domain.right - problem.domain.left)),
        constant_factor(as_constant(problem.pde.forcing_factor)), forcing_factor(problem.pde.forcing_factor),
        is_conservative(problem.pde.flux && constant_factor) {
    for (Modes *modes : {&state, &rate_now, &scratch})
      modes->resize((grid.n_points() + 1) / 2);
    remainder = problem.pde.flux && is_conservative ? *problem.pde.flux : problem.pde.rhs;
    const double viscosity = holistic::evaluate(diffusivity(problem.pde), 0);
    for (std::size_t k = 0; k < state.size(); ++k)
      decays.push_back(viscosity * wavenumber(k) * wavenumber(k));
    remainder.erase(is_conservative ? FieldPowers{0, 1, 0} : FieldPowers{0, 0, 1});
    remainder_terms = PolynomialTerms(remainder);
    if (!uses(remainder, is_conservative ? 1 : 2))
      capabilities.exponential_step = this;
    if (problem.forcing)
      forcing.emplace(*scaled_source(constant_factor.value_or(1), problem.forcing), problem.domain,
                      state.size());
  }

  const Layout &layout() const override { return points; }
  std::string kernel_name() const override { return "spectral fftw"; }

  void start_from(const SpaceTimeFunction &field, double t, bool project, std::span<double> u) override {
    if (project) {
      std::fill(state.begin(), state.end(), 0.);
      FourierForcing(*function_source(field), problem.domain, state.size()).add(t, state);
      return store(state, u);
    }
    std::vector<double> x(u.size());
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = points.position(static_cast<std::int64_t>(i));
    field(x, t, u);
  }

  void evaluate(double t, std::span<const double> u, std::span<double> rate) override {
    load(u);
    find_rate(t, state, rate_now);
    for (std::size_t k = 0; k < state.size(); ++k)
      rate_now[k] -= decays[k] * state[k];
    store(rate_now, rate);
  }

  void exponential_step(const StageTimes &times, double step, std::span<double> u) override {
    load(u);
    steps.advance(
        times, step, decays, [this](double t, const Modes &from, Modes &to) { find_rate(t, from, to); },
        state);
    store(state, u);
  }

  SpectralBounds spectral_bounds(double t, std::span<const double> u) override {
    const CoefficientBounds bounds = monitor.bounds(t, u);
    const double highest = wavenumber(state.size() - 1);
    return {bounds.diffusivity * highest * highest + bounds.reaction_rate, bounds.speed * highest, bounds};
  }

  void report(double /*t*/, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override {
    std::copy(u.begin(), u.end(), field.begin());
    std::copy(u.begin(), u.end(), amplitude.begin());
  }

  void reconstruct(double /*t*/, std::span<const double> u, std::span<const double> fractions,
                   std::span<double> out) override {
    load(u);
    for (std::size_t q = 0; q < fractions.size(); ++q) {
      for (std::size_t k = 0; k < state.size(); ++k)
        scratch[k] = state[k] * std::polar(1., wavenumber(k) * fractions[q] * problem.domain.spacing());
      grid.to_values(scratch, values[result]);
      for (std::size_t i = 0; i < u.size(); ++i)
        out[i * fractions.size() + q] = values[result][i];
    }
  }

  Diagnostics diagnose(double t, std::span<const double> u) override { return monitor.diagnose(t, u); }

private:
  enum Row : std::size_t { field, slope, curvature, result, n_rows };

  double wavenumber(std::size_t k) const { return fundamental * static_cast<double>(k); }

  void load(std::span<const double> u) {
    std::copy(u.begin(), u.end(), values[result]);
    grid.to_modes(values[result], state);
  }

  void store(const Modes &modes, std::span<double> u) {
    grid.to_values(modes, values[result]);
    std::copy_n(values[result], u.size(), u.begin());
  }

  void differentiate(const Modes &modes, double sign, Modes &derivative) const {
    for (std::size_t k = 0; k < modes.size(); ++k)
      derivative[k] = sign * wavenumber(k) * std::complex(-modes[k].imag(), modes[k].real());
  }

  void evaluate_on_points(const PolynomialTerms &polynomial, Row to) {
    const auto kernel = HOLISTIC_DISPATCH(isa, evaluate_terms);
    kernel(polynomial.list(), values[field], values[slope], values[curvature], padded.n_points(), values[to]);
  }

  /// The rate but for the constant diffusion.
  void find_rate(double t, const Modes &modes, Modes &rate) {
    padded.to_values(modes, values[field]);
    if (uses(remainder, 1) || uses(remainder, 2)) {
      differentiate(modes, 1, scratch);
      padded.to_values(scratch, values[slope]);
    }
    if (uses(remainder, 2)) {
      differentiate(scratch, 1, scratch);
      padded.to_values(scratch, values[curvature]);
    }
    evaluate_on_points(remainder_terms, result);
    if (forcing && !constant_factor)
      add_multiplied(*forcing, t);
    padded.to_modes(values[result], rate);
    if (is_conservative)
      differentiate(rate, -1, rate);
    if (forcing && constant_factor)
      forcing->add(t, rate);
  }

  // The derivatives' rows are free by now.
  void add_multiplied(FourierForcing &psi, double t) {
    evaluate_on_points(forcing_factor, slope);
    std::fill(scratch.begin(), scratch.end(), 0.);
    psi.add(t, scratch);
    padded.to_values(scratch, values[curvature]);
    for (std::size_t i = 0; i < padded.n_points(); ++i)
      values[result][i] += values[slope][i] * values[curvature][i];
  }

  Layout points;
  StateMonitor monitor;
  FourierTransform grid, padded;
  Fields values;
  double fundamental;
  std::optional<double> constant_factor;
  PolynomialTerms forcing_factor;
  bool is_conservative;
  /// The flux if it is conservative, and else the right side, without the constant diffusion.
  FieldPolynomial remainder;
  PolynomialTerms remainder_terms;

  std::optional<FourierForcing> forcing;
  Modes state, rate_now, scratch;
  std::vector<double> decays;
  ExponentialSteps steps;
  Isa isa = active_isa();
};

} // namespace

} // namespace holistic

#endif

namespace holistic {

bool has_spectral_scheme() {
#ifdef HOLISTIC_WITH_FFTW
  return true;
#else
  return false;
#endif
}

void require_spectral_scheme(MPI_Comm communicator, bool is_periodic) {
  if (!has_spectral_scheme())
    throw InputError(
        "this build has no spectral scheme; install FFTW (libfftw3-dev on Debian) and build again");
  if (n_ranks_of(communicator) > 1)
    throw InputError("the spectral scheme runs on one rank; start it without mpirun");
  if (!is_periodic)
    throw InputError("the spectral scheme needs a periodic domain; finite-difference takes boundaries");
}

std::unique_ptr<LineScheme> make_spectral_scheme(const LineProblem &problem,
                                                 [[maybe_unused]] FourierPlans plans) {
  require_spectral_scheme(problem.communicator, problem.domain.periodic());
#ifdef HOLISTIC_WITH_FFTW
  return std::make_unique<SpectralScheme>(problem, plans);
#else
  return nullptr;
#endif
}

} // namespace holistic
