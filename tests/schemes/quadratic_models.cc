#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "schemes/line/line_scheme.h"
#include "series/derivation/amplitudes.h"
#include "series/weak_model.h"
#include "support/solutions.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <numeric>

using namespace holistic;
using namespace holistic::testing;
using std::numbers::pi;

namespace {

double mean_of(const std::vector<double> &values) {
  return std::accumulate(values.begin(), values.end(), 0.) / double(values.size());
}

double covariance_of(const std::vector<double> &a, const std::vector<double> &b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.) / double(a.size()) - mean_of(a) * mean_of(b);
}

/// The rate at the uniform state u = 1, averaged over some steps from each start.
std::vector<double> mean_rates(const std::string &text, const std::string &scheme, double step, int n_steps,
                               int n_windows) {
  const Simulation simulation(task_of(parse_setup(text, "test.yaml", {"scheme=" + scheme}), MPI_COMM_SELF));
  const std::vector<double> u(simulation.state().size(), 1.);
  std::vector<double> rate = u;
  std::vector<double> means(u.size() * n_windows);
  for (int i = 0; i < n_steps * n_windows; ++i) {
    simulation.scheme().evaluate((n_steps + i + 0.5) * step, u, rate);
    for (std::size_t j = 0; j < u.size(); ++j)
      means[i / n_steps * u.size() + j] += rate[j] / n_steps;
  }
  return means;
}

std::vector<double> minus(std::vector<double> a, const std::vector<double> &b) {
  std::ranges::transform(a, b, a.begin(), std::minus());
  return a;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_strong_model_removes_the_quadratic_error) {
  const std::string text = "{initial: {expression: '0'}, forcing: {expression: 100*sin(16*x - t) + "
                           "100*cos(17*x)}, time: {end: 1, step: 0.005},"
                           "output: {interval: 0.25}}";
  std::vector<std::array<double, 2>> errors;
  for (const double epsilon : {8., 4., 2., 1.}) {
    const std::string strength = fmt::format("forcing.epsilon={}", epsilon);
    const Solution truth = thinned(solve(text, {strength, "scheme={type: finite-difference, order: 6}",
                                                "domain.elements=256", "time={end: 1, method: rk4}"}),
                                   16);
    errors.push_back(
        {mean_error(solve(text, {strength, "scheme={highest_mode: 4}"}), truth),
         mean_error(solve(text, {strength, "scheme={highest_mode: 4, forcing_order: 2, nonlinear_order: 3}"}),
                    truth)});
    BOOST_TEST_MESSAGE(epsilon << ": linear " << errors.back()[0] << ", strong " << errors.back()[1]);
  }
  BOOST_TEST(std::abs(std::log2(errors[1][0] / errors[3][0]) / 2 - 2) < 0.1);
  BOOST_TEST(std::log2(errors[0][1] / errors[1][1]) > 2.5);
  BOOST_TEST(errors[3][1] < errors[3][0] / 80);
}

BOOST_AUTO_TEST_CASE(weak_and_drift_models_have_the_strong_mean_under_waves) {
  const std::string text = "{initial: {expression: '1'}, time: {end: 1}, forcing: {expression: 20*sin(9*x - "
                           "2*t) + 30*cos(14*x + 2*t + 1)"
                           " + 25*sin(17*x + 3*t) + 10*sin(7*x) + 10*cos(16*x)}}";
  const auto rates = [&](const std::string &keys) {
    return mean_rates(text, "{construction: series, width: 2, " + keys + "}", 2 * pi / 16, 16, 1);
  };
  const std::vector<double> linear = rates("forcing_order: 1");
  const std::vector<double> strong = minus(rates("forcing_order: 2"), linear);
  const std::vector<double> weak = minus(minus(rates("forcing_order: 2, quadratic: weak"), linear), strong);

  BOOST_TEST(covariance_of(strong, strong) > 1e-4);
  BOOST_TEST(std::ranges::all_of(weak, [](double difference) { return std::abs(difference) < 1e-10; }));

  // The drift model's U differs from the strong one's by a steady shift, so compare their fields.
  const auto field = [&](const std::string &keys) {
    Solution solution = solve(text, {"scheme={construction: series, width: 3, " + keys + "}",
                                     "time={end: 4*pi}", "output.interval=pi/8"});
    std::vector<double> mean(16);
    for (const auto &frame : std::span(solution.u).last(16))
      std::ranges::transform(mean, frame, mean.begin(),
                             [](double sum, double value) { return sum + value / 16; });
    return mean;
  };
  const std::vector<double> reference = field("forcing_order: 2");
  const std::vector<double> without = minus(field("forcing_order: 1"), reference);
  const std::vector<double> with = minus(field("forcing_order: 2, quadratic: drift"), reference);
  BOOST_TEST_MESSAGE("mean field " << std::sqrt(covariance_of(without, without)) << " "
                                   << std::sqrt(covariance_of(with, with)));
  BOOST_TEST(covariance_of(with, with) < covariance_of(without, without) / 100);
}

BOOST_AUTO_TEST_CASE(the_weak_model_has_the_strong_statistics_under_noise) {
  // A window is 40 decay times long, and the 2,400 samples give a variance to 3%.
  const std::string text = "{domain: {right: 300, elements: 300}, initial: {expression: '1'}, time: {end: 1, "
                           "step: 0.125}, forcing: {type: white-noise, seed: 3}}";
  const auto rates = [&](const std::string &keys) {
    return mean_rates(text, "{width: 1, " + keys + "}", 0.125, 32, 8);
  };
  const std::vector<double> linear = rates("forcing_order: 1");
  const std::vector<double> strong = minus(rates("forcing_order: 2"), linear);
  const std::vector<double> weak = minus(rates("forcing_order: 2, quadratic: weak"), linear);
  const std::vector<double> drift = minus(rates("forcing_order: 2, quadratic: drift"), linear);
  BOOST_TEST(std::abs(mean_of(drift) - mean_of(weak)) < 3 * std::sqrt(covariance_of(weak, weak) / 2400));
  const double variance = covariance_of(weak, weak);
  BOOST_TEST_MESSAGE("means " << mean_of(strong) << " " << mean_of(weak) << " " << mean_of(drift)
                              << ", variances " << covariance_of(strong, strong) << " " << variance);
  BOOST_TEST(std::abs(mean_of(strong) - mean_of(weak)) < 3 * std::sqrt(2 * variance / 2400));
  BOOST_TEST(std::abs(covariance_of(strong, strong) / variance - 1) < 0.12);
  const auto neighbours = [&](std::vector<double> values) {
    const std::vector<double> unshifted = values;
    std::rotate(values.begin(), values.begin() + 1, values.end());
    return covariance_of(values, unshifted) / variance;
  };
  BOOST_TEST(std::abs(neighbours(strong) - neighbours(weak)) < 0.09);
}

BOOST_AUTO_TEST_CASE(new_noises_have_the_papers_variances_and_are_correlated_across_rates) {
  const Setup setup = parse_setup("{domain: {right: 400, elements: 400}, time: {end: 1, step: 0.125}, "
                                  "forcing: {type: white-noise}, initial: {expression: '0'}}");
  const double slow = 4;
  const double fast = 9;
  // Cell averages are independent white noises of unit intensity.
  const SignalContext context{domain_of(setup.outline),
                              on_line(task_of(setup, MPI_COMM_SELF).problem).forcing,
                              {Functional::cell_average()},
                              {0, slow, fast},
                              0,
                              {},
                              0.004};
  const auto product = [](Small wavenumber) { return Signal::of({}) * Signal::of({{wavenumber, 1}}); };
  const std::vector<SignalSum> sums{{{product(1), 1}},
                                    {{product(1), 1 / (fast - slow)}, {product(2), -1 / (fast - slow)}},
                                    {{product(2), 1}}};

  const WeakNoise model = weak_noise(context, sums, true);
  BOOST_TEST(model.n_noises == 2U);
  std::map<std::size_t, WeakNoise::Target> targets;
  for (const WeakNoise::Target &target : model.targets)
    if (target.offset == 0)
      targets.emplace(target.sum, target);
  const auto derived = [&](std::size_t i, std::size_t j) {
    return std::inner_product(targets.at(i).weights.begin(), targets.at(i).weights.end(),
                              targets.at(j).weights.begin(), 0.);
  };
  BOOST_TEST(std::abs(targets.at(0).drift - 0.5) + std::abs(targets.at(1).drift) < 1e-13);
  BOOST_TEST(std::abs(derived(0, 0) - 1 / (2 * slow)) < 1e-13);
  BOOST_TEST(std::abs(derived(0, 1) - 1 / (2 * slow * (slow + fast))) < 1e-13);
  BOOST_TEST(std::abs(derived(1, 1) - (1 / (2 * slow) + 1 / (2 * fast)) / std::pow(slow + fast, 2)) < 1e-13);

  const auto signals = make_signals(context, SignalSums(sums), {0, 400});
  Fields values(3, {0, 400});
  std::vector<std::vector<double>> integrals(3, std::vector<double>(2400));
  const int n_ticks = int(std::lround(8 / signals->tick()));
  for (int tick = 0; tick < 6 * n_ticks; ++tick) {
    signals->evaluate((tick + 0.5) * signals->tick(), values);
    for (std::size_t i = 0; i < 3; ++i)
      for (int j = 0; j < 400; ++j)
        integrals[i][tick / n_ticks * 400 + j] += values[i][j] * signals->tick();
  }
  BOOST_TEST(std::abs(mean_of(integrals[0]) / 8 - 0.5) < 0.015);
  for (const auto &[i, j] : {std::pair{0, 0}, {0, 1}, {1, 1}, {0, 2}})
    BOOST_TEST(std::abs(covariance_of(integrals[i], integrals[j]) / 8 / derived(i, j) - 1) < 0.15);
}

BOOST_AUTO_TEST_CASE(white_noise_gives_the_field_its_true_variance) {
  for (const auto &[spacing, step] : {std::pair{1., 0.25}, {1., 0.02}, {0.1, 0.004}}) {
    const double time_unit = spacing * spacing;
    const Solution solution = solve(fmt::format(
        "{{equation: {{alpha: 0}}, domain: {{right: {}, elements: 64}}, initial: {{expression: '0'}},"
        "forcing: {{type: white-noise}}, time: {{end: {}, step: {}}}, output: {{interval: {}}}}}",
        64 * spacing, 400 * time_unit, step, 2 * time_unit));
    std::vector<double> differences;
    for (const auto &frame : std::span(solution.u).subspan(50))
      for (std::size_t j = 0; j < 64; ++j)
        differences.push_back(frame[(j + 1) % 64] - frame[j]);
    const double ratio = covariance_of(differences, differences) / (spacing * (1 - 1. / 64) / 2);
    BOOST_TEST_MESSAGE("variance ratio " << ratio);
    BOOST_TEST((0.85 < ratio && ratio < 1.05));
  }
}

BOOST_AUTO_TEST_CASE(the_low_order_preset_has_the_papers_drift) {
  const std::string text = "{equation: {alpha: 0.3}, initial: {expression: '1'}, time: {end: 1}, forcing: "
                           "{epsilon: 0.5, expression: cos(t)}}";
  const double drift = mean_of(mean_rates(text, "{preset: paper-low-order}", 2 * pi / 8, 8, 1));
  BOOST_TEST(std::abs(drift / std::pow(0.3 * 0.5 * 2 * pi / 16, 2) - 0.01643) < 5e-6);
}

BOOST_AUTO_TEST_CASE(the_single_mode_preset_feels_forcing_whose_nodes_are_its_grid) {
  const std::string text =
      "{equation: {alpha: 0.3}, domain: {left: pi/4, right: 9*pi/4, elements: 4}, initial: {expression: '1'},"
      "forcing: {epsilon: 0.5, expression: cos(2*x)*cos(3*t)}, time: {end: 10}, output: {interval: 0.1}}";
  const Solution truth =
      thinned(solve(text, {"scheme={type: finite-difference, order: 6}", "domain.elements=32"}), 4);
  const double error = relative_error(solve(text, {"scheme.preset=paper-single-mode"}), truth);
  BOOST_TEST_MESSAGE("single mode " << error);
  BOOST_TEST(error < 0.14);
}

BOOST_AUTO_TEST_CASE(a_weak_model_refuses_other_forcing) {
  BOOST_CHECK_THROW(solve("{scheme: {forcing_order: 2, quadratic: weak}, forcing: {type: lorenz}, initial: "
                          "{expression: '0'}, time: {end: 1}}"),
                    InputError);
}
