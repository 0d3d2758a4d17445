#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "schemes/line/line_scheme.h"
#include "support/data.h"
#include "support/program.h"
#include "support/solutions.h"

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numbers>
#include <numeric>

using namespace holistic::testing;
using std::numbers::pi;

namespace {

const std::string subgrid = contents_of(source_path("parameters/benchmarks/subgrid.yaml"));
const std::string turbulence = contents_of(source_path("parameters/benchmarks/turbulence.yaml"));
const std::string sine =
    "{equation: {viscosity: 1, alpha: 1}, domain: {elements: 16}, initial: {expression: 4*sin(x)}, "
    "time: {end: 2, step: 0.005}, output: {interval: 0.2}}";

Overrides resolved(Overrides overrides, int n_points = 256) {
  overrides.insert(overrides.end(), {"scheme={type: finite-difference, order: 6}", "time.step=auto",
                                     "time.method=rk4", fmt::format("domain.elements={}", n_points)});
  return overrides;
}

double sine_error(const Overrides &overrides, const ExactSolution &exact = cole_hopf(1, 1, 4)) {
  const Solution solution = solve(sine, overrides);
  return relative_error(solution, sampled_like(solution, exact));
}

double noted(const std::string &label, double value) {
  BOOST_TEST_MESSAGE(label << ": " << value);
  return value;
}

} // namespace

BOOST_AUTO_TEST_CASE(forcing_shorter_than_the_grid_is_felt) {
  const std::string series = "scheme.highest_mode=4";
  const Solution solution = solve(subgrid, {series});
  BOOST_TEST(solution.kernel.starts_with("compiled"));
  BOOST_TEST(noted("subgrid", relative_error(solution, read_solution("subgrid.csv", 16))) < 0.025);

  std::vector<int> wavenumbers(21);
  std::iota(wavenumbers.begin(), wavenumbers.end(), 12);
  for (const unsigned seed : {1, 2, 3, 4}) {
    const std::string waves = random_waves(seed, wavenumbers, 20, 2);
    BOOST_TEST(noted("other waves", relative_error(solve(subgrid, {series, waves}),
                                                   thinned(solve(subgrid, resolved({waves})), 16))) < 0.03);
  }
}

BOOST_AUTO_TEST_CASE(unforced_errors_are_the_prototypes) {
  const std::vector<std::pair<std::string, double>> cases{{"{total_order: 2}", 3.5e-2},
                                                          {"{width: 2}", 3.3e-3},
                                                          {"{width: 3}", 9.6e-4},
                                                          {"{width: 3, nonlinear_order: 3}", 5.1e-4}};
  for (const auto &[scheme, expected] : cases) {
    const double error = noted(scheme, sine_error({"scheme=" + scheme, "initial.project=false"}));
    BOOST_TEST(std::abs(error / expected - 1) < 0.1);
    BOOST_TEST(noted("projected", sine_error({"scheme=" + scheme})) < 1.1 * expected);
    // The same flow in other units, and mirrored.
    BOOST_TEST(std::abs(sine_error({"scheme=" + scheme, "initial={expression: 0.5*sin(x), project: false}",
                                    "equation={viscosity: 0.25, alpha: -2}", "time={end: 8, step: 0.02}",
                                    "output.interval=0.8"},
                                   cole_hopf(0.25, -2, 0.5)) /
                            error -
                        1) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(unforced_runs_converge_at_twice_their_width) {
  for (const bool conservative : {false, true})
    for (const int width : {1, 2, 3}) {
      const auto error = [&](int n) {
        return sine_error({fmt::format("scheme={{form: {}, width: {}, nonlinear_order: {}}}",
                                       conservative ? "finite-volume" : "grid-value", width, 2 * width - 1),
                           fmt::format("domain.elements={}", n), "equation={viscosity: 0.7, alpha: -0.5}",
                           "time.step=0.001"},
                          cole_hopf(0.7, -0.5, 4, 1, conservative ? 2 * pi / n : 0));
      };
      BOOST_TEST(noted("order", std::log2(error(32) / error(64))) > 2 * width - 0.3);
    }
}

BOOST_AUTO_TEST_CASE(projection_removes_the_initial_slip) {
  const Overrides start{"initial.expression=1 + sin(x) + sin(15*x) + cos(16*x)/2"};
  const Solution truth = thinned(solve(sine, resolved(start)), 16);
  BOOST_TEST(noted("projected", relative_error(solve(sine, start), truth)) < 0.0009);
  BOOST_TEST(relative_error(solve(sine, {start[0], "initial.project=false"}), truth) > 1);
}

BOOST_AUTO_TEST_CASE(projection_holds_where_its_nonlinear_iteration_diverges) {
  for (const char *form : {"scheme.form=grid-value", "scheme.form=finite-volume"})
    for (const char *viscosity :
         {"equation.viscosity=0.08", "equation.viscosity=0.06", "equation.viscosity=0.01"}) {
      const Solution solution =
          solve(sine, {form, viscosity, "domain.elements=64", "time={end: 1e-9, step: 1e-9}"});
      for (std::size_t i = 0; i < solution.x.size(); ++i)
        BOOST_TEST(std::abs(solution.amplitude[0][i] - 4 * std::sin(solution.x[i])) < 0.01);
    }
}

BOOST_AUTO_TEST_CASE(shipped_parameter_files_run_on_compiled_kernels) {
  for (const auto &entry : std::filesystem::recursive_directory_iterator(source_path("parameters")))
    if (entry.path().extension() == ".yaml") {
      const holistic::Setup setup = holistic::read_setup(entry.path(), {}, MPI_COMM_SELF);
      if (const auto &first = setup.scheme.candidates.front();
          first->name == "series" && !first->obstacle(setup.outline))
        BOOST_TEST(first->make(holistic::task_of(setup, MPI_COMM_SELF).problem)
                       ->kernel_name()
                       .starts_with("compiled"),
                   entry.path());
    }
}

BOOST_AUTO_TEST_CASE(a_uniform_state_does_not_drift_on_a_fine_grid) {
  const Solution solution =
      solve(sine, {"domain={right: 1e-4}", "initial.expression=0.7", "time={end: 1e-7}"});
  BOOST_TEST(std::abs(solution.u.back()[0] - 0.7) < 1e-15);
}

BOOST_AUTO_TEST_CASE(quadrature_and_closed_forms_give_the_same_memories) {
  for (const char *scheme : {"scheme={construction: series}", "scheme={form: finite-volume}",
                             "scheme={width: 2, forcing_order: 2}"}) {
    const Solution waves =
        solve(sine, {scheme, "forcing={expression: 9*sin(13*x - 2*t) + cos(t)}", "time.end=1"});
    // The parser does not see through abs(), so this goes by quadrature in space and time.
    const Solution formula = solve(
        sine, {scheme, "forcing={expression: 9*sin(13*abs(x + 9) - 117 - 2*abs(t)) + cos(t)}", "time.end=1"});
    BOOST_TEST(noted("difference", max_error(formula, waves)) < 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(the_finite_volume_form_beats_weno5_on_turbulence) {
  for (const unsigned seed : {0, 1, 2}) {
    Overrides base;
    if (seed > 0)
      base.push_back(random_waves(
          seed, {1, 2, 3, -1, -2, -3, 1, 2, 3, -1, -2, -3, 1, 2, 3, -1, -2, -3, 2, -2}, 0.5, 0.4));
    const auto run = [&](int n_cells, const std::string &scheme) {
      Overrides overrides = base;
      overrides.insert(overrides.end(), {fmt::format("domain.elements={}", n_cells), scheme,
                                         n_cells > 128 ? "time={end: 10, method: rk4}" : "time.step=0.005"});
      return solve(turbulence, overrides);
    };
    const Solution truth =
        seed == 0 ? read_solution("turbulence.csv", 128) : run(1024, "scheme={type: weno5}");
    for (const auto &[n_cells, target] : {std::pair{32, 0.7}, {64, 0.38}, {128, 0.1}}) {
      const Solution averages = coarsened(truth, n_cells);
      const double ratio = mean_error(run(n_cells, "scheme.type=holistic"), averages) /
                           mean_error(run(n_cells, "scheme={type: weno5}"), averages);
      BOOST_TEST(noted(fmt::format("turbulence {}", n_cells), ratio) <= target);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_steepening_sine_matches_cole_hopf) {
  const Solution solution =
      solve(sine, {"equation.viscosity=0.01/pi", "domain={left: -1, right: 1, elements: 256}",
                   "initial.expression=-sin(pi*x)", "scheme={form: finite-volume, nonlinear_order: 3}",
                   "time={end: 0.9}", "output.interval=0.3"});
  BOOST_TEST(noted("steepening", mean_error(solution, sampled_like(solution, cole_hopf(0.01 / pi, 1, -1, pi,
                                                                                       2. / 256)))) < 2e-5);
}

BOOST_AUTO_TEST_CASE(a_step_moves_at_the_right_speed_at_any_reynolds_number) {
  for (const auto &[viscosity, base] : {std::pair{1e-5, 0.}, {1e-200, 0.}, {2e-3, 20.}}) {
    const Solution solution = solve(
        sine, {fmt::format("equation.viscosity={}", viscosity), "domain={left: 0, right: 2, elements: 200}",
               fmt::format("initial.expression={} + (x < 1)", base),
               "scheme={form: finite-volume, nonlinear_order: 3}", "time={end: 0.8}", "output.interval=0.8"});
    // The mean flow has gone round a whole number of times. The mass beyond x = 1 gives the shock's place.
    const std::vector<double> &u = solution.u.back();
    BOOST_TEST(std::abs(std::accumulate(u.begin() + 100, u.begin() + 170, -70 * base) * 0.01 - 0.4) < 0.003);
    BOOST_TEST(u[135] - base > 0.9);
    BOOST_TEST(u[145] - base < 0.1);
    BOOST_TEST(std::ranges::max(u) - base < 1.01);
    BOOST_TEST(std::ranges::min(u) - base > -0.01);
    BOOST_TEST(solution.figures.at("blended_face_share") > 0.5);
  }
}

BOOST_AUTO_TEST_CASE(the_finite_volume_closure_beats_averaged_forcing) {
  const Solution truth = coarsened(
      solve(subgrid, {"scheme={type: weno5}", "domain.elements=256", "time={end: 2, method: rk4}"}), 16);
  const double holistic =
      noted("subgrid averages", relative_error(solve(subgrid, {"scheme.form=finite-volume"}), truth));
  BOOST_TEST(holistic <
             noted("averaged forcing", relative_error(solve(subgrid, {"scheme={type: weno5}"}), truth)) /
                 230);
}

BOOST_AUTO_TEST_CASE(the_coarse_lattice_follows_the_fine_one) {
  for (const unsigned seed : {1, 2, 3}) {
    const Overrides common{"equation.type=lattice-burgers",
                           random_waves(seed, {11, 12, 13, 14, 15, 16}, 10, 2)};
    const Solution fine = solve(subgrid, {common[0], common[1], "scheme={type: lattice}", "time.step=0.005"});
    BOOST_TEST(noted("lattice", relative_error(solve(subgrid, {common[0], common[1], "scheme={width: 3}"}),
                                               thinned(fine, 16))) < 0.035);
  }
}
