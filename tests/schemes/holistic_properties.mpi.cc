#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "schemes/line/line_scheme.h"
#include "support/solutions.h"

#include <holistic/lattice_hierarchy.h>

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numeric>

using namespace holistic;
using namespace holistic::testing;

namespace {

const std::string base =
    "{domain: {elements: 17}, initial: {expression: 1 + sin(x) + cos(19*x)/3}, time: {end: 0.2, step: 0.01},"
    "forcing: {expression: 9*sin(21*x - t) + cos(x)}, output: {interval: 0.1}, scheme: {construction: "
    "series}}";
const std::string ends = "domain.boundary={left: {value: 1 + t}, right: {gradient: sin(t)}}";

/// The reconstructed field at the end of a run, at these fractions of each owned interval.
std::vector<double> final_field(Simulation &simulation, const std::vector<double> &fractions) {
  simulation.run();
  std::vector<double> values(simulation.state().size() * fractions.size());
  dynamic_cast<LineScheme &>(simulation.scheme())
      .reconstruct(simulation.clock().time(), simulation.state(), fractions, values);
  return values;
}

} // namespace

BOOST_AUTO_TEST_CASE(results_do_not_depend_on_the_ranks) {
  for (const Overrides &overrides : std::vector<Overrides>{
           {},
           {"domain.elements=2"},
           {ends},
           {ends, "scheme.form=finite-volume"},
           // One rank computes this forcing tile by tile, and more ranks cache it whole.
           {"domain={elements: 50001, right: 6000*pi}", "time.end=0.1", "initial.project=false"},
           {"domain={elements: 9001, right: 1000*pi}", "time.end=0.1"},
           {"domain={elements: 2003, right: 200*pi}", "scheme.form=finite-volume", "equation.viscosity=0.08",
            "time.step=auto"},
           {"equation.viscosity=0.12", "forcing.expression=sin(x + t)"},
           {"scheme={width: 2, forcing_order: 2}", "forcing={type: lorenz, epsilon: 0.1}"},
           {"scheme={width: 1, forcing_order: 2}", "forcing={type: white-noise}"},
           {"scheme={width: 2, forcing_order: 2, quadratic: weak}", "forcing={type: white-noise}", ends},
           {"scheme={width: 2, forcing_order: 2, quadratic: drift, form: finite-volume}"},
           {"equation={type: lattice-burgers}", "scheme={levels: 2, forcing_order: 2, width: 2}"},
           {"equation={type: general, rhs: (1 + u^2/9)*u_xx - u^3, forcing_factor: u}", "scheme.width=2"}}) {
    BOOST_TEST_INFO_SCOPE((overrides.empty() ? "" : overrides[0]));
    const Solution shared = solve(base, overrides);
    const Solution alone = solve(base, overrides, MPI_COMM_SELF);
    BOOST_TEST(
        (shared.u == alone.u && shared.amplitude == alone.amplitude && shared.figures == alone.figures));
  }
}

BOOST_AUTO_TEST_CASE(the_finite_volume_form_keeps_the_mean) {
  for (const char *viscosity : {"equation.viscosity=1", "equation.viscosity=0.1"})
    for (const double source : {0., 0.5}) {
      const Solution solution =
          solve(base, {"scheme={form: finite-volume, nonlinear_order: 3}", viscosity, "time.end=2",
                       fmt::format("forcing.expression=9*sin(21*x - t) + cos(x) + {}", source)});
      for (std::size_t frame = 0; frame < solution.u.size(); ++frame)
        BOOST_TEST(std::abs(std::accumulate(solution.u[frame].begin(), solution.u[frame].end(), 0.) / 17 - 1 -
                            source * solution.times[frame]) < 1e-12);
    }
}

BOOST_AUTO_TEST_CASE(a_mirrored_problem_has_the_mirrored_solution) {
  for (const char *scheme :
       {"scheme={forcing_order: 2}", "scheme={form: finite-volume}", "scheme={projection: half-element}"}) {
    Solution solution = solve(base, {scheme, ends});
    for (std::vector<double> &frame : solution.u) {
      std::ranges::reverse(frame);
      std::ranges::transform(frame, frame.begin(), std::negate());
    }
    const Solution mirrored = solve(base, {scheme,
                                           "domain={elements: 17, left: -2*pi, right: 0, boundary: {left: "
                                           "{gradient: sin(t)}, right: {value: -1 - t}}}",
                                           "initial.expression=-1 + sin(x) - cos(19*x)/3",
                                           "forcing.expression=9*sin(21*x + t) - cos(x)"});
    BOOST_TEST(max_error(solution, mirrored) < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(the_field_between_grid_points_is_the_true_one) {
  // The heat equation's response to a wave that is shorter than the grid, from its long-time state.
  const Expression exact("sin(x)*exp(-t) + 50*(225*sin(15*x + 3*t) - 3*cos(15*x + 3*t))/(225^2 + 9)");
  const std::vector<double> fractions{0, 0.15, 0.5, 0.8, 1};
  for (const char *form : {"scheme.form=grid-value", "scheme.form=finite-volume"}) {
    Simulation simulation(
        task_of(parse_setup(base, "test.yaml",
                            {form, "scheme.highest_mode=6", "equation.alpha=0", "domain.elements=16",
                             "initial.expression=sin(x) + 50*(225*sin(15*x) - 3*cos(15*x))/(225^2 + 9)",
                             "forcing.expression=50*sin(15*x + 3*t)"}),
                MPI_COMM_WORLD));
    const std::vector<double> values = final_field(simulation, fractions);
    const Layout &layout = dynamic_cast<LineScheme &>(simulation.scheme()).layout();
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t point = layout.owned.first + i / fractions.size();
      const double x = (double(point) + fractions[i % fractions.size()]) * layout.domain.spacing();
      BOOST_TEST(std::abs(values[i] - exact(x, 0.2)) < 0.004);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_coarse_lattice_gives_every_fine_value) {
  const Overrides common{"equation={type: lattice-burgers}", "domain.elements=16",
                         "initial.expression=1 + sin(x)",
                         "forcing.expression=30*sin(15*x - t) + 20*cos(18*x)", "time.step=0.002"};
  Overrides direct = common;
  direct.emplace_back("scheme={type: lattice, refinement: 3}");
  const std::vector<double> fine = solve(base, direct).u.back();
  Overrides coarse = common;
  coarse.emplace_back("scheme={refinement: 3}");
  Simulation simulation(task_of(parse_setup(base, "test.yaml", coarse), MPI_COMM_WORLD));
  const std::vector<double> values = final_field(simulation, {0, 1. / 3, 2. / 3});
  for (std::size_t i = 0; i < values.size(); ++i)
    BOOST_TEST(std::abs(values[i] -
                        fine[3 * dynamic_cast<LineScheme &>(simulation.scheme()).layout().owned.first + i]) <
               0.003);
}

BOOST_AUTO_TEST_CASE(the_hierarchy_restricts_by_a_hat_and_prolongs_smooth_fields) {
  const Domain domain{.n_elements = 20};
  const Layout layout(domain, Form::grid_value, MPI_COMM_WORLD);
  for (const auto &[refinement, levels] : {std::pair{2, 1}, {2, 3}, {3, 2}}) {
    const LatticeHierarchy hierarchy(MacroGrid(domain), refinement, levels);
    const auto n = double(hierarchy.points_per_element());
    const auto wave = [&](double wavenumber, double per_element) {
      std::vector<double> values(layout.owned.size * std::size_t(per_element));
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = std::sin(
            wavenumber * (double(layout.owned.first) + double(i) / per_element) * domain.spacing() + 1);
      return values;
    };
    // Fejér's kernel is the symbol of the discrete hat.
    const double gain =
        std::pow(std::sin(7 * domain.spacing() / 2) / std::sin(7 * domain.spacing() / (2 * n)) / n, 2);
    std::vector<double> coarse = wave(0, 1);
    hierarchy.restrict_forcing(wave(7, n), coarse);
    BOOST_TEST(std::ranges::equal(coarse, wave(7, 1),
                                  [&](double a, double b) { return std::abs(a - gain * b) < 1e-13; }));
    std::vector<double> fine = wave(0, n);
    hierarchy.prolong_field(wave(1, 1), fine);
    BOOST_TEST(
        std::ranges::equal(fine, wave(1, n), [](double a, double b) { return std::abs(a - b) < 1e-3; }));
  }
}
