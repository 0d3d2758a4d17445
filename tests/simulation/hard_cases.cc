// Ordinary problems that a solver easily gets wrong. Where no exact answer is named, the right one is from an
// independent BDF solution on several hundred cells.

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "simulation/runs.h"
#include "support/boxes.h"
#include "support/data.h"
#include "support/solutions.h"

#include <complex>
#include <numeric>

using namespace holistic;
using namespace holistic::testing;

namespace {

constexpr double pi = std::numbers::pi;
const std::string insulated = "{left: {gradient: 0}, right: {gradient: 0}}";
const std::string cold = "{left: {value: 0}, right: {value: 0}}";

std::string rod(const std::string &rhs, double length, int n_elements, const std::string &boundary) {
  return fmt::format(
      "equation: {{type: general, rhs: '{}'}}\ndomain: {{right: {}, elements: {}, boundary: {}}}\n", rhs,
      length, n_elements, boundary);
}

std::size_t nearest(const std::vector<double> &values, double value) {
  return std::size_t(std::ranges::min_element(values, {}, [&](double v) { return std::abs(v - value); }) -
                     values.begin());
}

double value_at(const Solution &run, double x, double t) {
  return run.u[nearest(run.times, t)][nearest(run.x, x)];
}

Interval range_of(const Solution &run) {
  Interval range = Interval::point(run.u[0][0]);
  for (const auto &frame : run.u)
    range = hull(range, {std::ranges::min(frame), std::ranges::max(frame)});
  return range;
}

double final_mean(const Solution &run) {
  return std::reduce(run.u.back().begin(), run.u.back().end()) / double(run.x.size());
}

std::string failure_of(const std::string &text, const Overrides &overrides = {}) {
  try {
    solve(text, overrides);
  } catch (const std::runtime_error &error) {
    return error.what();
  }
  return "no failure";
}

std::vector<std::string> every_scheme() {
  std::vector<std::string> all{"scheme=holistic",
                               "scheme={form: finite-volume}",
                               "scheme=finite-difference",
                               "scheme={type: finite-difference, order: 6}",
                               "scheme=weno5",
                               "scheme=overlapping-elements"};
#ifdef HOLISTIC_WITH_FFTW
  all.emplace_back("scheme=spectral");
#endif
  return all;
}

#define EXPECT_NEAR(actual, expected, error)                                                                 \
  BOOST_TEST(std::abs((actual) - (expected)) <= (error), #actual " is " << (actual) << ", not " << (expected))

} // namespace

BOOST_AUTO_TEST_CASE(pulses_keep_their_integral_with_every_scheme_and_stepper) {
  const auto directory = scratch_directory("table");
  write_file(directory / "pulse.csv", "t,0,1\n0,0,0\n5,0,0\n5.01,100,100\n5.02,0,0\n10,0,0\n");
  const std::string text = rod("0.01*u_xx", 1, 16, "periodic") + "time: {end: 10}";
  std::vector<std::string> settings = every_scheme();
  for (const std::string method : {"adaptive", "imex", "implicit", "rk4, step: 0.1", "imex, step: 2"})
    settings.push_back("time={end: 10, method: " + method + "}");
  for (const std::string &forcing : std::vector<std::string>{
           "expression: '20*(t > 5)*(t < 5.05)'", "expression: 'exp(-((t - 6.1)/1e-4)^2)/(1e-4*sqrt(pi))'",
           "expression: 'mod(t, 2.5) > 2.499 ? 250 : 0'",
           "expression: '315/2.56*max(0, 1 - ((t - 3)/0.01)^2)^4'",
           "type: table, file: " + (directory / "pulse.csv").string()})
    for (const std::string &setting : settings) {
      BOOST_TEST_INFO(forcing << " with " << setting);
      EXPECT_NEAR(final_mean(solve(text, {setting, "forcing={" + forcing + "}"})), 1, 0.002);
    }
}

BOOST_AUTO_TEST_CASE(a_pulse_that_crosses_the_domain_keeps_its_integral) {
  const std::string text = rod("0.1*u_xx", 1, 16, "periodic") + "time: {end: 10}";
  for (const std::string forcing : {"100*(abs(x - 50*(t - 4)) < 0.25)", "5e3*(abs(x - 50*(t - 4)) < 0.005)",
                                    "exp(-((x - 50*(t - 4))/0.02)^2)*2500/sqrt(pi)"})
    for (const std::string scheme : {"holistic", "finite-difference"}) {
      BOOST_TEST_INFO(forcing << " with " << scheme);
      EXPECT_NEAR(final_mean(solve(text, {"scheme=" + scheme, "forcing.expression=" + forcing})), 1, 0.002);
    }
}

BOOST_AUTO_TEST_CASE(a_pulse_of_flux_through_a_wall_keeps_its_integral) {
  const std::string text =
      rod("0.5*u_xx", 1, 16, "{left: {gradient: '-2000*(t > 1)*(t < 1.001)'}, right: {gradient: 0}}") +
      "time: {end: 6}";
  for (const std::string setting :
       {"scheme=holistic", "scheme={form: finite-volume}", "scheme=finite-difference", "scheme=weno5",
        "time.method=imex", "time.method=implicit"}) {
    BOOST_TEST_INFO(setting);
    EXPECT_NEAR(final_mean(solve(text, {setting})), 1, 0.002);
  }
}

BOOST_AUTO_TEST_CASE(narrow_features_keep_their_mass_and_place) {
  // They are 1e-4 of an element wide. What is left of them later is the first mode of the heat kernel.
  const std::string text = rod("u_xx", 2 * pi, 32, "periodic") + "time: {end: 2}\n";
  const std::vector<std::pair<std::string, double>> features{
      {"initial.expression=5e4*(abs(x - 2.03) < 1e-5)", std::exp(-2.)},
      {"initial.expression=exp(-((x - 2.03)/1e-5)^2)/(1e-5*sqrt(pi))", std::exp(-2.)},
      {"forcing.expression=5e4*max(0, 1 - abs(x - 2.03)/1e-5)", (1 - std::exp(-2.)) / 2},
      {"forcing={type: point, at: 2.03, strength: 0.5}", (1 - std::exp(-2.)) / 2}};
  for (const auto &[feature, amplitude] : features)
    for (const std::string &scheme : every_scheme()) {
      const Solution run = solve(text, {scheme, feature});
      std::complex<double> mode;
      for (std::size_t i = 0; i < run.x.size(); ++i)
        mode += run.u.back()[i] * std::polar(2 * pi / 32, run.x[i] - 2.03);
      BOOST_TEST_INFO_SCOPE(feature << " with " << scheme);
      EXPECT_NEAR(2 * pi * final_mean(run), 1, scheme == "scheme=overlapping-elements" ? 0.005 : 0.001);
      EXPECT_NEAR(std::abs(mode) / amplitude, 1, 0.01);
      // Plain cell averages know the place only to within a cell.
      EXPECT_NEAR(std::arg(mode), 0, scheme == "scheme=weno5" ? pi / 32 : 0.002);
    }
}

BOOST_AUTO_TEST_CASE(a_narrow_source_gives_greens_function) {
  for (const std::string forcing :
       {"{expression: 'abs(x - 0.3) < 0.001 ? 500 : 0'}", "{type: point, at: 0.3}"}) {
    const Solution run = solve(rod("u_xx", 1, 16, cold) + "time: {end: 2}\nforcing: " + forcing);
    for (const double x : run.x)
      EXPECT_NEAR(value_at(run, x, 2), std::min(0.7 * x, 0.3 * (1 - x)), 0.002);
  }
  for (const double at : {0., 0.15, 0.3, 0.5})
    EXPECT_NEAR(final_mean(solve(
                    rod("u_xx", 1, 10, insulated) +
                    fmt::format("time: {{end: 3}}\nforcing: {{type: point, at: {}, strength: t < 1}}", at))),
                1, 1e-6);
  expect_part(failure_of(rod("u_xx", 1, 16, cold) + "forcing: {type: point, at: 1.5}"),
              "lies outside the domain");
}

BOOST_AUTO_TEST_CASE(a_spike_keeps_its_mass_under_nonlinear_terms) {
  for (const std::string term :
       {"- 0.4*u*u_x", "- 1.1*u*u_x", "- 5*u*u_x", "+ (0.004*u*u_x)_x", "+ (0.04*u*u_x)_x"}) {
    BOOST_TEST_INFO(term);
    EXPECT_NEAR(final_mean(solve(rod("0.0125*u_xx " + term, 1, 32, "periodic") +
                                 "time: {end: 0.2}\ninitial: {expression: 2e4*(abs(x - 0.33) < 2.5e-6)}")),
                0.1, 0.001);
  }
}

BOOST_AUTO_TEST_CASE(nothing_happens_before_a_wall_jumps_and_it_is_right_afterwards) {
  for (const auto &[datum, when] :
       {std::pair("t > 0 ? 1 : 0", 0.), {"t >= 0.1 ? 1 : 0", 0.1}, {"t > 0.093", 0.093}})
    for (const std::string setting :
         {"time.method=rk4", "time.method=imex", "time.step=0.001", "scheme=overlapping-elements"}) {
      const Solution run =
          solve(rod("u_xx", 1, 16, fmt::format("{{left: {{value: '{}'}}, right: {{value: 0}}}}", datum)) +
                    "time: {end: 0.2}\noutput: {interval: 0.02}",
                {setting});
      BOOST_TEST_INFO_SCOPE(datum << " with " << setting);
      for (const double t : run.times)
        for (const double x : std::span(run.x).subspan(1)) {
          const double width = 2 * std::sqrt(std::max(t - when, 1e-30));
          const double images =
              std::erfc(x / width) - std::erfc((2 - x) / width) + std::erfc((2 + x) / width);
          EXPECT_NEAR(value_at(run, x, t), images, t <= when + 1e-9 ? 0 : t < when + 0.01 ? 5e-3 : 5e-4);
        }
    }
}

BOOST_AUTO_TEST_CASE(switched_walls_in_physical_units) {
  const Solution square = solve(
      rod("1e-6*u_xx", 0.2, 10, "{left: {value: 'mod(t, 7200) < 3600 ? 320 : 290'}, right: {value: 290}}") +
      "initial: {expression: 290}\ntime: {end: 21600}\noutput: {interval: 1800}");
  EXPECT_NEAR(value_at(square, 0.02, 3600), 314.41, 0.01);
  BOOST_TEST((range_of(square).low > 289.99 && range_of(square).high < 320.01));

  const Solution flux =
      solve(rod("1e-14*u_xx", 1e-5, 20, "{left: {gradient: 0}, right: {gradient: 't < 500 ? -1.5e9 : 0'}}") +
            "initial: {expression: 25000}\ntime: {end: 1000}\noutput: {interval: 100}");
  EXPECT_NEAR(value_at(flux, 9.5e-6, 500), 21918, 1);
  EXPECT_NEAR(value_at(flux, 1e-5, 1000), 23432, 1);
}

BOOST_AUTO_TEST_CASE(the_first_frame_is_the_initial_field) {
  for (const std::string scheme :
       {"holistic", "{form: finite-volume}", "finite-difference", "overlapping-elements"}) {
    const Solution run =
        solve(rod("((1 + u/60)*u_x)_x", 1, 10, "{left: {gradient: -5e4}, right: {value: 900}}") +
              "initial: {expression: 300 + x}\ntime: {end: 1e-5}\nscheme: " + scheme);
    for (std::size_t i = 0; i < run.x.size(); ++i)
      EXPECT_NEAR(run.u[0][i], 300 + run.x[i], 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(kelvin_nanomoles_and_atoms_are_ordinary) {
  const std::string conduction = "((1e-5*u/300)*u_x)_x";
  const std::string later = "initial: {expression: 300}\ntime: {end: 100}\noutput: {interval: 20}\n";
  const Solution hot = solve(rod(conduction, 0.1, 20, "{left: {value: 1200}, right: {value: 300}}") + later);
  EXPECT_NEAR(value_at(hot, 0.005, 40), 1144.95, 0.3);
  BOOST_TEST((range_of(hot).low > 299.9 && range_of(hot).high <= 1200));
  EXPECT_NEAR(value_at(solve(rod(conduction, 0.1, 20, "{left: {value: 300}, right: {value: 300}}") + later +
                             "forcing: {expression: exp(-((x - 0.05)/0.003)^2)}"),
                       0.05, 100),
              308.76, 0.03);
  EXPECT_NEAR(value_at(solve(rod("1e-9*u_xx", 1e-3, 100,
                                 "{left: {value: 1e-9*(1 + sin(2*pi*t/3600))}, right: {gradient: 0}}") +
                             "initial: {expression: 1e-9}\ntime: {end: 1e5}"),
                       1e-3, 1e5),
              3.315e-10, 1e-13);
  EXPECT_NEAR(value_at(solve(rod("1.9e-8*u_xx", 1e-3, 1000, "{left: {value: 1.22e23}, right: {value: 0}}") +
                             "time: {end: 100}\nscheme: finite-difference"),
                       5e-4, 100),
              6.1e22, 1e18);
}

BOOST_AUTO_TEST_CASE(rescaling_changes_no_answer) {
  const std::vector<std::array<std::string, 4>> problems{
      {"(0.02*L^2/T*(1 + 3*u/U)*u_x)_x", "{left: {value: 'U*(t > 0.3*T)'}, right: {gradient: 0}}", "0",
       "U/T*exp(-((x/L - 0.6)/0.01)^2)"},
      {"0.002*L^2/T*u_xx - L/T/U*u*u_x", "periodic", "U*(0.5 + sin(2*pi*x/L))",
       "U/T*(abs(t/T - 0.5) < 0.01)*cos(40*pi*x/L)"},
      {"0.002*L^2/T*u_xx - L/T/U*u*u_x", "periodic", "0", "2*U/T*sin(2*pi*x/L)"}};
  for (const auto &[rhs, boundary, initial, forcing] : problems)
    for (const std::string setting : {"scheme=holistic", "scheme={form: finite-volume}", "scheme=weno5",
                                      "time.method=implicit", "time.method=imex"}) {
      const auto run =
          [&, text = fmt::format(
                  "equation: {{type: general, rhs: '{}'}}\ndomain: {{right: L, elements: 20, boundary: {}}}\n"
                  "initial: {{expression: '{}'}}\nforcing: {{expression: '{}'}}\ntime: {{end: T}}\n",
                  rhs, boundary, initial, forcing)](double size, double length, double time) {
            std::string scaled;
            for (const char letter : text)
              scaled += letter == 'U' || letter == 'L' || letter == 'T'
                            ? fmt::format("{}", letter == 'U'   ? size
                                                : letter == 'L' ? length
                                                                : time)
                            : std::string(1, letter);
            Solution solution = solve(scaled, {setting});
            for (double &value : solution.u.back())
              value /= size;
            return solution;
          };
      const Solution plain = run(1, 1, 1);
      for (const auto [size, length, time] :
           {std::array{1e22, 1e-13, 1e22}, {1e-13, 1e22, 1e-13}, {1e-13, 1e-13, 3600}}) {
        BOOST_TEST_INFO(rhs << " with " << setting << " in units of " << size << ", " << length << ", "
                            << time);
        BOOST_TEST(max_error(run(size, length, time), plain) < 1e-4 * range_of(plain).width());
      }
    }
}

BOOST_AUTO_TEST_CASE(the_automatic_step_follows_reactions_and_gradient_terms) {
  for (const std::string scheme : {"holistic", "finite-difference", "overlapping-elements"}) {
    BOOST_TEST_INFO_SCOPE(scheme);
    const Overrides use{"scheme=" + scheme};
    EXPECT_NEAR(
        final_mean(solve(
            rod("0.001*u_xx - u", 10, 16, insulated) + "initial: {expression: 1}\ntime: {end: 5}", use)) /
            std::exp(-5.),
        1, 0.005);
    const std::string logistic = rod("u_xx + 80*u*(1 - u)", 2 * pi, 16, "periodic");
    EXPECT_NEAR(final_mean(solve(logistic + "initial: {expression: 0.5}\ntime: {end: 0.1}", use)),
                1 / (1 + std::exp(-8.)), 1e-5);
    EXPECT_NEAR(final_mean(solve(logistic + "initial: {expression: 1e-7}\ntime: {end: 0.2}", use)),
                1 / (1 + 1e7 * std::exp(-16.)), 0.002);
  }
  // The Cole–Hopf transform gives 0.777.
  Simulation steep(task_of(parse_setup(rod("u_xx + 50*u_x^2", 2 * pi, 128, "periodic") +
                                       "initial: {expression: sin(x)}\ntime: {end: 0.05}"),
                           MPI_COMM_WORLD));
  EXPECT_NEAR(steep.diagnostics().cell_reynolds, 100 * 2 * pi / 128, 0.01);
  steep.run();
  EXPECT_NEAR(steep.state()[0], 0.777, 0.004);
}

BOOST_AUTO_TEST_CASE(where_the_series_fails_a_robust_scheme_takes_over) {
  const Solution fisher = solve(rod("u_xx + u*(1 - u)", 100, 50, insulated) +
                                "initial: {expression: x < 10}\ntime: {end: 30}\noutput: {interval: 5}");
  BOOST_TEST((range_of(fisher).low >= 0 && range_of(fisher).high < 1 + 1e-9));

  for (const std::string form : {"grid-value", "finite-volume"}) {
    const Overrides use{"scheme.form=" + form};
    BOOST_TEST_INFO_SCOPE(form);
    // Barenblatt's drop of mass ½ is this high at t = 1, give or take its start.
    const Solution drop = solve(rod("(u^2)_xx", 6, 120, "periodic") +
                                    "initial: {expression: 5*(abs(x - 3) < 0.05)}\ntime: {end: 1}",
                                use);
    EXPECT_NEAR(6 * final_mean(drop), 0.5, form == "grid-value" ? 0.005 : 1e-12);
    EXPECT_NEAR(value_at(drop, 3, 1), std::pow(3 * 0.5 / (4 * std::sqrt(12.)), 2. / 3), 0.002);
    BOOST_TEST(range_of(drop).low > -1e-12);
  }
  const Solution front = solve(rod("(u*u_x)_x", 1, 20, "{left: {value: 1}, right: {gradient: 0}}") +
                               "initial: {expression: 0.001}\ntime: {end: 0.2}\noutput: {interval: 0.05}");
  EXPECT_NEAR(value_at(front, 0.3, 0.05), 0.214, 0.005);
  BOOST_TEST((range_of(front).low > 0.001 - 1e-9 && range_of(front).high <= 1));
}

BOOST_AUTO_TEST_CASE(a_failure_names_its_true_cause) {
  const std::string heat = rod("u_xx", 1, 16, cold);
  for (const std::string method : {"rk4", "imex", "rk4, step: 0.001"}) {
    const std::string time = "time={method: " + method + "}";
    expect_part(failure_of(heat, {time, "forcing.expression=sqrt(0.5 - t)"}),
                "The forcing is not finite at x = 0, t = 0.5:");
    expect_part(failure_of(heat, {time, "domain.boundary.right.value=log(0.25 - t)"}),
                "domain.boundary.right.value is not finite at x = 1, t = 0.25");
    expect_part(failure_of(heat, {time, "forcing.expression=1/(0.5 - t)"}), "The forcing ");
  }
  expect_part(failure_of(rod("u_xx + u^2", 1, 16, insulated) + "initial: {expression: 2}"),
              "blowing up by its reaction");
  expect_part(failure_of(rod("((1 - u)*u_x)_x", 1, 16, "{left: {value: 4*t}, right: {value: 0}}")),
              "D(u) is negative");
  expect_part(failure_of(rod("u_xx - 100*u", 1, 8, insulated) +
                         "initial: {expression: 1}\ntime: {step: 0.1, method: rk4}"),
              "shorten time.step");
}

BOOST_AUTO_TEST_CASE(an_unstable_run_leaves_a_checkpoint_worth_restarting) {
  const std::string text = "initial: {expression: 1 + sin(x)}\ntime: {end: 5, step: 0.1, method: "
                           "rk4}\ncheckpoint: {interval: 0.1}";
  const auto directory = scratch_directory("unstable");
  BOOST_CHECK_THROW(run_on(1, text, directory), RunError);
  expect_part(run_on(1, text, directory, {"time.step=0.01"}, StartMode::restart), "Resuming");
  EXPECT_NEAR(std::stod(read_csv(directory / "solution.csv").back()[2]),
              solve(text, {"time.step=0.01"}).u.back().back(), 1e-4);
}

BOOST_AUTO_TEST_CASE(noise_that_multiplies_u_warns_unless_it_is_itos_which_keeps_the_mean) {
  const std::string text =
      "equation: {type: general, rhs: u_xx, forcing_factor: u}\ndomain: {elements: 64}\nscheme: {width: 2}\n"
      "initial: {expression: 1}\nforcing: {type: white-noise, epsilon: 0.5}\ntime: {end: 0.25}\nensemble: "
      "{members: 100}";
  const auto directory = scratch_directory("noise");
  const auto final_mean_of = [&](std::size_t column) {
    const auto rows = read_csv(directory / "ensemble.csv");
    return std::accumulate(rows.end() - 64, rows.end(), 0.,
                           [&](double sum, const auto &row) { return sum + std::stod(row[column]) / 64; });
  };
  expect_part(run_on(1, text, directory), "calculus: ito");
  BOOST_TEST(final_mean_of(2) > 1.2);
  for (const std::string scheme : {"scheme={width: 2}", "scheme=finite-difference"}) {
    BOOST_TEST(run_on(1, text, directory, {"forcing.calculus=ito", scheme}).find("warning") ==
               std::string::npos);
    EXPECT_NEAR(final_mean_of(2), 1, 0.03);
    // To first order in ε² the variance is ε²√(t/2π), and the next order adds ε⁴t/4.
    EXPECT_NEAR(final_mean_of(3), 0.25 * std::sqrt(0.25 / (2 * pi)) + 0.0039, 0.009);
  }
}

BOOST_AUTO_TEST_CASE(in_a_sum_of_noises_each_keeps_its_own_calculus) {
  const std::string text =
      "equation: {type: general, rhs: 0.1*laplace(u), forcing_factor: u}\ndomain: {elements: 32}\n"
      "initial: {expression: 1}\ntime: {end: 0.25, step: 0.005}\nensemble: {members: 60}";
  const auto directory = scratch_directory("noises");
  const std::string square = "domain={x: [0, 4], y: [0, 4], elements: 8}";
  for (Overrides overrides : std::vector<Overrides>{{"scheme={width: 2}"},
                                                    {"scheme=finite-difference"},
                                                    {square},
                                                    {square, "scheme={type: lattice, refinement: 1}"}}) {
    const std::size_t column = overrides[0] == square ? 3 : 2;
    const auto growth_with = [&](const std::string &others) {
      overrides.push_back("forcing=[{type: white-noise, epsilon: 0.7}" + others + "]");
      expect_part(run_on(1, text, directory, overrides), "calculus: ito");
      const auto rows = read_csv(directory / "ensemble.csv");
      return std::log(std::accumulate(rows.end() - 32, rows.end(), 0., [&](double sum, const auto &row) {
        return sum + std::stod(row[column]) / 32;
      }));
    };
    // Stratonovich's noise makes the mean grow, and Itô's adds nothing to that.
    const double alone = growth_with("");
    BOOST_TEST(alone > 0.15);
    EXPECT_NEAR(growth_with(", {type: white-noise, epsilon: 0.7, calculus: ito}"), alone, 0.05);
  }
}

BOOST_AUTO_TEST_CASE(steps_follow_a_forcing_that_multiplies_the_field_with_every_scheme) {
  const std::string text =
      "equation: {type: general, rhs: 0.01*laplace(u), forcing_factor: u}\ndomain: {elements: 16}\n"
      "initial: {expression: 2 + sin(x)}\ntime: {end: 0.02}\noutput: {interval: 0.02}\n";
  const std::string square = "domain={x: [0, 2*pi], y: [0, 1], elements: [16, 4]}";
  std::vector<Overrides> schemes{{"scheme=holistic"},
                                 {"scheme=finite-difference"},
                                 {"scheme=overlapping-elements"},
                                 {square},
                                 {square, "scheme=finite-difference"}};
#ifdef HOLISTIC_WITH_FFTW
  schemes.insert(schemes.end(), {{"scheme=spectral"}, {square, "scheme=spectral"}});
#endif
  // A medium reports averages, so its field is uniform.
  schemes.insert(schemes.end(), {{"scheme={construction: computed, store: none}", "initial.expression=2"},
                                 {"scheme=lattice", "initial.expression=2"}});
  for (const Overrides &scheme : schemes) {
    const auto error_with = [&](const std::string &forcing, const std::string &exact,
                                Overrides overrides = {}) {
      overrides.insert(overrides.begin(), scheme.begin(), scheme.end());
      overrides.push_back(fmt::format("forcing={{type: expression, expression: '{}'}}", forcing));
      return solve_box(text, overrides).error(exact.c_str());
    };
    const std::string decay = scheme.back().starts_with("initial") ? "2" : "(2 + exp(-t/100)*sin(x))";
    BOOST_TEST_CONTEXT(scheme.front() << ", " << scheme.back()) {
      BOOST_TEST(error_with("300", "exp(300*t)*" + decay) < 5e-4);
      BOOST_TEST(error_with("600*sin(100*t)", "exp(6 - 6*cos(100*t))*" + decay) < 1e-3);
      BOOST_TEST(error_with("-300", "exp(-300*t)*" + decay, {"time.end=1", "output.interval=0.5"}) < 1e-4);
      BOOST_TEST(error_with("-3000", "2/(1 + 6000*t)",
                            {"equation.forcing_factor=u^2", "initial.expression=2"}) < 1e-5);
    }
  }
}

// Without diffusion, log u at each point is a Brownian motion, with the drift φ − σ²/2V in Itô's sense.
BOOST_AUTO_TEST_CASE(the_step_of_noise_that_multiplies_the_field_follows_it_and_the_rest_of_the_forcing) {
  const std::string text =
      "equation: {type: general, rhs: 1e-9*laplace(u), forcing_factor: u}\ninitial: {expression: 1}\n"
      "scheme: finite-difference\ntime: {end: 2}\noutput: {interval: 2}\n";
  for (const Overrides &grid :
       {Overrides{"domain={x: [0, 1024], elements: 1024}"},
        {"domain={x: [0, 32], y: [0, 32], elements: 32}"},
        {"domain={x: [0, 512], elements: 512}", "scheme={type: lattice, refinement: 1}"}})
    for (const double phi : {0., 30.}) {
      Overrides overrides = grid;
      overrides.push_back(fmt::format(
          "forcing=[{{type: white-noise, calculus: ito}}, {{type: expression, expression: {}}}]", phi));
      const BoxRun run = solve_box(text, overrides);
      double mean = 0;
      for (const double u : run.frames.values.back())
        mean += std::log(u) / double(run.frames.values.back().size());
      BOOST_TEST_CONTEXT(grid.back() << ", " << phi) {
        EXPECT_NEAR(mean, 2 * (phi - 0.5), 0.15);
        BOOST_TEST(run.warnings.find("time.step") == std::string::npos);
        overrides.emplace_back(phi == 0 ? "time.step=0.2" : "time.step=0.05");
        expect_part(solve_box(text, overrides).warnings, "too long to follow a forcing that multiplies");
      }
    }
}

BOOST_AUTO_TEST_CASE(under_noise_a_forcing_that_multiplies_the_field_is_followed_when_it_starts_later) {
  const std::string text =
      "equation: {type: general, rhs: 0.01*laplace(u), forcing_factor: u}\ninitial: {expression: 1}\n"
      "time: {end: 1, step: 0.125}\noutput: {interval: 1}\n";
  for (const std::string grid : {"domain={elements: 8}", "domain={x: [0, 8], y: [0, 8], elements: 8}"})
    for (const std::string calculus : {"ito", "stratonovich"}) {
      const std::string forcing = fmt::format("forcing=[{{type: white-noise, calculus: {}, epsilon: 1e-6}}, "
                                              "{{type: expression, expression: '16*(t > 0.5)'}}]",
                                              calculus);
      BOOST_TEST(solve_box(text, {grid, forcing}).error("exp(8)") < 5e-4);
    }
}

BOOST_AUTO_TEST_CASE(noise_that_multiplies_the_field_warns_of_a_grid_that_is_too_coarse) {
  const std::string text =
      "equation: {type: general, rhs: 0.01*u_xx, forcing_factor: u}\ninitial: {expression: 1}\n"
      "domain: {x: [0, 1], elements: 8}\nforcing: {type: white-noise, calculus: ito}\ntime: {end: 0.01}\n";
  expect_part(solve_box(text).warnings, "use more elements");
  BOOST_TEST(solve_box(text, {"domain.elements=64"}).warnings == "");
}

BOOST_AUTO_TEST_CASE(a_restart_keeps_the_step_of_noise_that_multiplies_the_field) {
  const std::string text =
      "equation: {type: general, rhs: 0.01*u_xx, forcing_factor: u}\ninitial: {expression: 1}\n"
      "forcing: {type: white-noise, calculus: ito}\ntime: {end: 1}\noutput: {interval: 0.5}\ncheckpoint: "
      "{interval: 0.5}\n";
  const auto whole = scratch_directory("whole"), parts = scratch_directory("parts");
  run_on(1, text, whole, {"time.step=0.125"});
  run_on(1, text, parts, {"time.step=0.125", "time.end=0.5"});
  expect_part(run_on(1, text, parts, {}, StartMode::restart), "with step 0.125");
  expect_same_frames(whole, parts);
}
