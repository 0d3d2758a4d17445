#include "baselines/classical_scheme.h"
#include "baselines/factory.h"
#include "compatibility/format.h"
#include "grid/restriction.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The largest of the symbol Σ 2 w_k sin kθ.
double advection_bound(int order) {
  constexpr std::array bounds{1., 1.373, 1.586};
  return bounds.at(static_cast<std::size_t>(order / 2 - 1));
}

class FiniteDifferenceScheme final : public ClassicalScheme {
public:
  FiniteDifferenceScheme(const LineProblem &problem, const FiniteDifferenceOptions &options)
      : ClassicalScheme(problem,
                        {Form::grid_value, options.order / 2, options.order, advection_bound(options.order)}),
        stencil(centred_stencil(options.order, problem.domain.spacing())), rhs(problem.pde.rhs),
        flux(problem.pde.flux ? as_quadratic(*problem.pde.flux) : std::nullopt) {
    if (problem.forcing)
      prepare_forcing(options.hat_weighted || problem.avoids_sampling ||
                      (!problem.pde.lattice && problem.forcing->is_narrow(problem.domain)));
  }

  std::string kernel_name() const override { return fmt::format("finite-difference {}", name(isa)); }

private:
  void apply_stencil(const LineBlock &block, double *out) override {
    HOLISTIC_DISPATCH(isa, centred_rates)
    (stencil, flux ? &*flux : nullptr, rhs.list(), ends.with_ghosts(block), block.points.size, out);
  }

  void prepare_forcing(bool hat_weighted) {
    const Functional box{.weight = [](double xi) { return std::abs(xi) < 0.5 ? 1. : 0.; }};
    is_averaged = hat_weighted || problem.forcing->is_stochastic();
    const Functional seen = hat_weighted  ? Functional::hat_average()
                            : is_averaged ? box
                                          : Functional::value_at(0);
    const int n_corrections = hat_weighted ? stencil.radius - 1 : 0;
    if (n_corrections > 0)
      hat_averages = Fields(1, forcing_window().widened(n_corrections));
    source = forcing()->project({problem.domain, forcing_window().widened(n_corrections), {seen}});
  }

  bool computes_forcing_in_parts() const override {
    return hat_averages.n_fields() == 0 && source->evaluates_parts();
  }

  void project_forcing(double t, Fields &fields) override {
    const bool is_corrected = hat_averages.n_fields() > 0;
    source->evaluate(t, is_corrected ? hat_averages : fields);
    if (is_corrected)
      correct_hat_averages(fields);
    // An end has only half of its weight inside the domain.
    for (const DomainEnd &end : ends)
      if (const std::int64_t point = end.point_at(0); is_averaged && contains(fields.window(), point))
        *fields.at(0, point) *= 2;
  }

  // The hat average of u_xx is exactly δ²u/H², and the stencil is (1 − δ²/12 + δ⁴/90) times that. The same
  // factor on the forcing keeps the scheme's order, and keeps it exact for steady diffusion.
  void correct_hat_averages(Fields &fields) const {
    const Window window = fields.window();
    const auto correct = [&](std::int64_t first, std::int64_t end, std::int64_t n_terms) {
      const CentredStencil factor{.radius = static_cast<int>(std::max<std::int64_t>(n_terms, 1)),
                                  .first = {},
                                  .second = {n_terms == 0   ? 0
                                             : n_terms == 1 ? -1. / 12
                                                            : -1. / 12 - 4. / 90,
                                             1. / 90, 0}};
      constexpr std::array<PolynomialTerm, 2> sum{{{1, {1, 0, 0}}, {1, {0, 0, 1}}}};
      const auto kernel = HOLISTIC_DISPATCH(isa, centred_rates);
      kernel(factor, nullptr, {sum.data(), sum.size()}, hat_averages.at(0, first),
             static_cast<std::size_t>(end - first), fields.at(0, first));
    };
    // Near an end the factor is cut short. Runs go from left to right, as each writes past its own end.
    const auto n_terms_at = [&](std::int64_t point) {
      const std::int64_t room =
          ends.empty() ? max_radius : std::min(point, problem.domain.n_elements - point) - 1;
      return std::clamp<std::int64_t>(room, 0, stencil.radius - 1);
    };
    for (std::int64_t first = window.first, end = 0; first < window.end(); first = end) {
      const bool is_interior = n_terms_at(first) == stencil.radius - 1;
      end = ends.empty()  ? window.end()
            : is_interior ? std::min(window.end(), problem.domain.n_elements - stencil.radius + 1)
                          : first + 1;
      correct(first, end, n_terms_at(first));
    }
  }

  double interpolate(const double *u, double fraction) const override {
    const int n_nodes = 2 * stencil.radius, behind = stencil.radius - 1;
    return interpolated(behind + fraction, n_nodes - 1, n_nodes,
                        [&](std::int64_t node) { return u[node - behind]; });
  }

  CentredStencil stencil;
  PolynomialTerms rhs;
  std::optional<QuadraticFlux> flux;
  std::unique_ptr<ProjectedSource> source;
  bool is_averaged = false;
  Fields hat_averages;
};

} // namespace

std::unique_ptr<LineScheme> make_finite_difference_scheme(const LineProblem &problem,
                                                          const FiniteDifferenceOptions &options) {
  if (options.order != 2 && options.order != 4 && options.order != 6)
    throw InputError(fmt::format("finite differences have order 2, 4 or 6, not {}", options.order));
  return std::make_unique<FiniteDifferenceScheme>(problem, options);
}

} // namespace holistic
