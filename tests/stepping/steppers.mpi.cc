#include "frontends/parameters/task.h"
#include "parallel/ranks.h"
#include "schemes/line/line_scheme.h"
#include "solvers/band_solver.h"

#include <holistic/errors.h>

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <random>

using namespace holistic;

namespace {

using Overrides = std::vector<std::string>;

Setup smooth_problem(const Overrides &overrides) {
  return parse_setup("equation: {type: burgers, viscosity: 1, alpha: 1}\ndomain: {elements: 12}\n"
                     "scheme: {construction: series}\ninitial: {expression: 3*sin(x)}\ntime: {end: 0.5}\n"
                     "forcing: {type: expression, expression: cos(2*x)*sin(3*t)}",
                     "test.yaml", overrides);
}

std::vector<double> final_state(const Overrides &overrides) {
  Simulation run(task_of(smooth_problem(overrides), MPI_COMM_WORLD));
  run.run();
  return {run.state().begin(), run.state().end()};
}

Overrides operator+(Overrides first, const Overrides &second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

double distance(const std::vector<double> &a, const std::vector<double> &b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::max(largest, std::isfinite(a[i] - b[i]) ? std::abs(a[i] - b[i]) : 1e300);
  return max_over_ranks(largest, MPI_COMM_WORLD);
}

std::string chosen_method(const Overrides &overrides) {
  return Simulation(task_of(smooth_problem(overrides), MPI_COMM_WORLD)).method().name;
}

struct MemoryArchive : Archive {
  void shared(const std::string &name, std::span<double> values) override {
    const auto &stored = contents.try_emplace(name, values.begin(), values.end()).first->second;
    std::copy(stored.begin(), stored.end(), values.begin());
  }
  void distributed(const std::string &name, const Grid &, std::size_t, std::span<double> values) override {
    shared(name, values);
  }
  std::map<std::string, std::vector<double>> contents;
};

} // namespace

BOOST_AUTO_TEST_CASE(the_band_solver_inverts_random_matrices_of_any_size) {
  std::mt19937 random(rank_of(MPI_COMM_WORLD));
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const bool periodic : {true, false})
    for (const std::int64_t n_elements : {1, 2, 5, 11, 40})
      for (const int bandwidth : {1, 3}) {
        Domain domain{.n_elements = n_elements};
        if (!periodic)
          domain.boundaries.emplace();
        const Layout layout(domain, Form::grid_value, MPI_COMM_WORLD);
        BandMatrix matrix(layout, bandwidth);
        std::vector<double> x(layout.owned.size), b(x.size());
        std::ranges::generate(matrix.rows(), [&] { return uniform(random); });
        std::ranges::generate(x, [&] { return uniform(random); });
        if (!periodic)
          for (std::size_t i = 0; i < matrix.rows().size(); ++i) {
            const std::int64_t column =
                layout.owned.first + i / matrix.n_diagonals() + i % matrix.n_diagonals() - bandwidth;
            matrix.rows()[i] *= column >= 0 && column <= n_elements;
          }
        matrix.multiply(x, b);
        for (std::size_t i = 0; i < x.size(); ++i)
          b[i] = x[i] - 0.2 * b[i];

        BandSolver solver(layout, bandwidth);
        BOOST_TEST_REQUIRE(solver.factor(matrix, 0.2));
        solver.solve(b);
        BOOST_TEST(distance(b, x) < 1e-13);
        BOOST_TEST(!solver.factor(matrix, NAN));
      }
}

BOOST_AUTO_TEST_CASE(each_method_shows_its_order) {
  const auto exact = final_state({"time.step=0.0002", "time.method=rk4"});
  for (const auto &[method, order] : {std::pair("rk4", 4), {"adaptive", 5}, {"imex", 4}, {"implicit", 4}}) {
    const auto error = [&, name = std::string(method)](const std::string &step) {
      return distance(exact, final_state({"time.method=" + name, "time.step=" + step}));
    };
    const double observed = std::log2(error("0.0125") / error("0.00625"));
    BOOST_TEST(std::abs(observed - order) < 0.35, method << " has order " << observed);
  }
}

BOOST_AUTO_TEST_CASE(error_control_meets_its_tolerance) {
  const auto exact = final_state({"time.step=0.0002", "time.method=rk4"});
  for (const std::string method : {"adaptive", "imex", "implicit"})
    for (const std::string tolerance : {"1e-5", "1e-9"})
      BOOST_TEST(distance(exact, final_state({"time.method=" + method, "time.relative_tolerance=" + tolerance,
                                              "time.absolute_tolerance=" + tolerance})) <
                 3 * std::stod(tolerance));
}

BOOST_AUTO_TEST_CASE(implicit_methods_step_far_beyond_the_explicit_limit) {
  for (const std::string form : {"grid-value", "finite-volume"}) {
    const Overrides fine{"domain.elements=256", "scheme.form=" + form};
    const auto exact = final_state(fine + Overrides{"time.method=rk4"});
    for (const std::string method : {"imex", "implicit"}) {
      const double error =
          distance(exact, final_state(fine + Overrides{"time.step=0.01", "time.method=" + method}));
      BOOST_TEST(error < 1e-6, method << " has error " << error);
    }
  }
}

BOOST_AUTO_TEST_CASE(long_steps_stay_stable_on_a_very_fine_grid) {
  for (const std::string method : {"imex", "implicit"}) {
    Simulation run(
        task_of(smooth_problem({"domain.elements=60000", "time.end=0.5", "time.step=0.05",
                                "time.method=" + method, "initial.project=false",
                                "forcing.expression=3*sin(x - t) - 3*cos(x - t) + 4.5*sin(2*x - 2*t)"}),
                MPI_COMM_WORLD));
    run.run();
    const Layout &layout = dynamic_cast<LineScheme &>(run.scheme()).layout();
    std::vector<double> exact;
    for (std::int64_t point = layout.owned.first; point < layout.owned.end(); ++point)
      exact.push_back(3 * std::sin(layout.position(point) - 0.5));
    const double error = distance(exact, {run.state().begin(), run.state().end()});
    BOOST_TEST(error < 1e-4, method << " has error " << error);
  }
}

BOOST_AUTO_TEST_CASE(the_automatic_method_is_the_cheaper) {
  BOOST_TEST(chosen_method({}) == "rk4");
  BOOST_TEST(chosen_method({"domain.elements=4096"}) == "imex");
  BOOST_TEST(chosen_method({"domain.elements=256", "time.step=0.01"}) == "imex");
  BOOST_TEST(chosen_method({"domain.elements=256", "time.step=0.0001"}) == "rk4");
  BOOST_TEST(chosen_method({"forcing={type: white-noise}"}) == "stochastic");
  BOOST_CHECK_THROW(chosen_method({"forcing={type: white-noise}", "time.method=imex"}), InputError);
  BOOST_CHECK_THROW(chosen_method({"time.method=exponential"}), InputError);
}

BOOST_AUTO_TEST_CASE(adaptive_steps_depend_neither_on_the_ranks_nor_on_a_restart) {
  const Setup setup = smooth_problem({"time.method=adaptive", "domain.elements=2", "equation.alpha=0.1"});
  Simulation alone(task_of(setup, MPI_COMM_SELF)), first(task_of(setup, MPI_COMM_WORLD)),
      second(task_of(setup, MPI_COMM_WORLD));
  alone.run();
  while (!first.clock().reached(0.1))
    if (first.advance(0.1))
      first.pass_output();
  MemoryArchive archive;
  for (Simulation *run : {&first, &second}) {
    run->archive(archive);
    run->trajectory().archive_extras(archive);
    run->stepper().archive(archive);
  }
  second.trajectory().resume();
  second.run();
  BOOST_TEST(second.n_steps() == alone.n_steps());
  BOOST_TEST(
      std::equal(second.state().begin(), second.state().end(),
                 alone.state().begin() + dynamic_cast<LineScheme &>(second.scheme()).layout().owned.first));
}

BOOST_AUTO_TEST_CASE(a_failure_reaches_every_rank_and_says_what_to_change) {
  const auto says = [](const char *advice) {
    return [advice](const RunError &error) {
      return std::string(error.what()).find(advice) != std::string::npos;
    };
  };
  // The solution blows up at t = 0.1.
  const Overrides blow_up{"equation={type: general, rhs: u_xx + u^2}", "initial.expression=10",
                          "scheme={type: finite-difference}"};
  BOOST_CHECK_EXCEPTION(final_state(blow_up + Overrides{"time.method=implicit", "time.step=0.25"}), RunError,
                        says("time.step"));
  for (const std::string method : {"adaptive", "imex", "implicit"})
    BOOST_CHECK_EXCEPTION(final_state(blow_up + Overrides{"time.method=" + method}), RunError,
                          says("blowing up"));
}
