#include "data/line/table.h"
#include "data/line/wave_bank.h"
#include "frontends/deal_ii/line/forcing_description.h"
#include "series/factory.h"
#include "session/discretisation.h"
#include "support/gaussian.h"
#include "support/program.h"
#include "support/quadrature.h"

#include <holistic/errors.h>
#include <holistic/forcing.h>

#include <boost/test/unit_test.hpp>
#include <deal.II/base/function.h>

#include <cmath>
#include <numeric>
#include <random>

using namespace holistic;
using std::numbers::pi;

namespace {

using Field = std::function<double(double, double)>;

const std::vector<Functional> functionals{
    Functional::hat_average(),
    Functional::cell_average(),
    {.weight = [](double xi) { return std::abs(xi) < 0.5 ? std::cos(8 * pi * xi) : 0; },
     .wavenumber = 8 * pi},
    {.weight = [](double xi) { return std::sin(pi * xi); }, .wavenumber = pi},
    Functional::value_at(0),
    Functional::value_at(-0.25)};

Fields amplitudes(const Forcing &forcing, const Domain &domain, Window window, double t) {
  Fields fields(functionals.size(), window);
  const auto projected = forcing.description().on_line()->project({domain, window, functionals});
  projected->evaluate(t + 0.4, fields);
  projected->evaluate(t, fields);
  return fields;
}

double by_brute_force(const Functional &functional, const Field &field, const Domain &domain, std::int64_t j,
                      double t) {
  const auto n = static_cast<double>(domain.n_elements);
  const auto at = [&](double xi) {
    double place = static_cast<double>(j) + xi;
    place -= domain.periodic() ? n * std::floor(place / n) : 0;
    return place < 0 || place > n ? 0 : field(domain.left + place * domain.spacing(), t);
  };
  static const Quadrature rule = gauss_quadrature(8, -1, 1, 160);
  double sum = 0;
  for (std::size_t q = 0; functional.weight && q < rule.points.size(); ++q)
    sum += rule.weights[q] * functional.weight(rule.points[q]) * at(rule.points[q]);
  for (const auto &[position, weight] : functional.points)
    sum += weight * at(position);
  return sum;
}

void check_projection(const Forcing &forcing, const Field &field, Domain domain, double tolerance) {
  for (const bool periodic : {true, false}) {
    domain.boundaries = periodic ? std::nullopt : std::optional(Boundaries{});
    const Window window = Window{0, static_cast<std::size_t>(domain.n_elements)}.widened(7);
    const Fields fields = amplitudes(forcing, domain, window, 0.3);
    double error = 0;
    for (std::size_t f = 0; f < functionals.size(); ++f)
      for (auto j = window.first; j < window.end(); ++j)
        error += std::pow(*fields.at(f, j) - by_brute_force(functionals[f], field, domain, j, 0.3), 2);
    BOOST_TEST(std::sqrt(error) < tolerance);
  }
}

Forcing from_table(const std::string &text) {
  const std::filesystem::path file = testing::scratch_directory("table") / "table.csv";
  testing::write_file(file, text);
  return Forcing::table(file);
}

} // namespace

BOOST_AUTO_TEST_CASE(symbols_are_exact_for_any_wavenumber) {
  for (const double kappa : {0.3, -7., 100., 127., 129., 1e3, -1e8}) {
    BOOST_TEST(std::abs(fourier_symbol(functionals[0], kappa) -
                        std::pow(2 * std::sin(kappa / 2) / kappa, 2)) < 1e-14);
    const auto sinc = [](double k) { return std::sin(k / 2) / k; };
    BOOST_TEST(std::abs(fourier_symbol(functionals[2], kappa) - sinc(kappa - 8 * pi) - sinc(kappa + 8 * pi)) <
               1e-14);
  }
}

BOOST_AUTO_TEST_CASE(every_smooth_kind_matches_brute_force) {
  for (const std::int64_t n : {1, 5, 150}) {
    const Domain domain{.left = -1, .right = 2 * pi - 1, .n_elements = n};
    const Field waves = [](double x, double t) {
      return std::sin(3 * x + t) + 2 * std::sin(7 * x + 1) - std::sin(t - 2.5 * x);
    };
    check_projection(Forcing({{1, 3, 1, 0}, {2, 7, 0, 1}}) + -1 * Forcing::expression("sin(t - 2.5*x)"),
                     waves, domain, 1e-11);
    check_projection(Forcing::function(waves), waves, domain, 1e-8);
    check_projection(
        2 * Forcing::expression("exp(-x^2)*t + x*sin(x - t)") + Forcing::expression("exp(sin(x*t))"),
        [](double x, double t) {
          return 2 * (std::exp(-x * x) * t + x * std::sin(x - t)) + std::exp(std::sin(x * t));
        },
        domain, 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(a_users_function_is_projected_and_keeps_its_time) {
  struct Pulse : dealii::Function<1> {
    double value(const dealii::Point<1> &x, unsigned int /*component*/) const override {
      return std::cos(9 * x[0] * get_time());
    }
  } pulse;
  pulse.set_time(7);
  check_projection(
      pulse, [](double x, double t) { return std::cos(9 * x * t); }, {}, 1e-8);
  BOOST_TEST(pulse.get_time() == 7);
  BOOST_TEST(Forcing::expression("0").description().empty());
}

BOOST_AUTO_TEST_CASE(sums_of_waves_stay_waves_and_remember_their_scale) {
  const Forcing waves = 3 * Forcing::expression("cos(2*x)*sin(t)") + Forcing() + -4 * Forcing({Wave{}});
  BOOST_TEST(waves.description().on_line()->waves().value_or(std::vector<Wave>{}).size() == 3U);
  BOOST_TEST(waves.description().epsilon == 5);
  BOOST_TEST((2 * (3 * Forcing::lorenz() + 4 * Forcing::white_noise(1))).description().epsilon == 10);
}

BOOST_AUTO_TEST_CASE(quadrature_refines_where_the_survey_did_not_look) {
  const Field peak = [](double x, double) {
    return 1 + std::exp(-std::pow((x - 77.3) / 0.1, 2)) + (x < 100.25 ? 1 : 0);
  };
  check_projection(Forcing::function(peak), peak, {.right = 200, .n_elements = 200}, 1e-8);
}

BOOST_AUTO_TEST_CASE(tables_are_integrated_exactly) {
  const Field tent = [](double x, double t) { return (1 + t) * std::min(x / 1.25, (4 - x) / 2.75); };
  check_projection(from_table("t,0,1.25,4\n0,0,1,0\n1,0,2,0"), tent, {.right = 4, .n_elements = 4}, 1e-10);
  const Forcing open_ended = from_table("t,0,2\n0,0,1\n1,0,1");
  BOOST_TEST(amplitudes(open_ended, {.right = 4, .n_elements = 4}, {3, 1}, 0.3)[1][0] == 0.25,
             boost::test_tools::tolerance(1e-12));
  BOOST_CHECK_THROW(amplitudes(open_ended, {.right = 4}, {0, 1}, 1.1), RunError);
  BOOST_CHECK_THROW(amplitudes(open_ended, {.right = 9}, {0, 1}, 0), InputError);
}

BOOST_AUTO_TEST_CASE(tables_read_as_people_write_them) {
  for (const char *text :
       {"t,x,phi\n0,0,1\n0,0.5,2\n1,0,-3.5\n1,0.5,4\n",
        "Run 7, wind\n\nPhi;X (m);Time [s];\n4;0,5;1;\n;;;\n1;0;0\n−3,5;0;1\n2;0,5;0",
        "0.5\tt\t0\n4\t1\t-3.5\n2\t0\t1", "\"x\",\"t=0\",\"t=1\"\n0,1,\"-3,5\"\n\"0,5\",2,+4",
        "t,x,f\ns,m,-\n0,0,1\n#0,0,9\n0,0.5,2\n1,0,-3.5\n1,0.5,4",
        "# t x f\n0  0 1\n0 .5 2\n1 0 -35e-1\n1 .5 4"}) {
    const Table table = parse_table(text, "");
    BOOST_TEST((table.x == std::vector{0., 0.5} && table.t == std::vector{0., 1.} &&
                table.values == std::vector{1., 2., -3.5, 4.}),
               text);
  }
  const std::map<std::string, std::string> refusals{
      {"t,0,1\n0,,1\n1,nan,2", "a.csv:2: column '0': the cell is empty\na.csv:3: column '0': 'nan'"},
      {"0,0,1\n1,0,2", "no header"},
      {"t,0\n0,1\n#N/A,1\n2,1", "a.csv:3: column 't'"},
      {"t,,3\n0,1,2", "a.csv:2: column 2 has a value but no heading"},
      {"t,n/a,3\n0,1,2", "a.csv:1: the heading 'n/a'"},
      {"t,x,f\n0,0,1\n1,0,1\n0,0,2", "given before"},
      {"t,x,f\n0,0,1\n1,1,1", "no value for t = 0, x = 1"},
      {"t,x,f\n0,0,1,5", "semicolons"},
      {"t;0\n0;1.5\n1;1,234", "one decimal mark"},
      {"t,0\n0,1", "two times"}};
  for (const auto &refusal : refusals)
    BOOST_CHECK_EXCEPTION(parse_table(refusal.first, "a.csv"), InputError, [&](const InputError &error) {
      return std::string(error.what()).find(refusal.second) != std::string::npos;
    });
}

BOOST_AUTO_TEST_CASE(no_value_depends_on_the_window_or_on_earlier_calls) {
  const Domain domain{.n_elements = 300};
  std::mt19937 random(1);
  for (const Forcing &forcing : {Forcing::expression("sin(3*x + t) + cos(297.5*x)"),
                                 Forcing::expression("x*t"), Forcing::expression("abs(x - t)"),
                                 Forcing::lorenz({.n_points = 700}), Forcing::lorenz({.profile = "cos(2*x)"}),
                                 Forcing::white_noise(0.01), from_table("t,0,3,6\n0,1,2,3\n9,4,5,7")}) {
    Fields whole(functionals.size(), {0, 300});
    forcing.description().on_line()->project({domain, {0, 300}, functionals})->evaluate(1.7, whole);
    for (int trial = 0; trial < 4; ++trial) {
      const Window window{static_cast<std::int64_t>(random() % 600) - 300, random() % 500};
      const Fields part = amplitudes(forcing, domain, window, 1.7);
      int n_differences = 0;
      for (std::size_t f = 0; f < functionals.size(); ++f)
        for (auto j = window.first; j < window.end(); ++j)
          n_differences += *part.at(f, j) != *whole.at(f, wrap(j, 300));
      BOOST_TEST(n_differences == 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(lorenz_forcing_solves_the_lorenz_equations) {
  const auto projected =
      Forcing::lorenz().description().on_line()->project({{}, {3, 1}, {Functional::value_at(0)}});
  Fields value(1, {3, 1});
  const auto xi = [&](double t) { return projected->evaluate(t, value), value[0][0]; };
  BOOST_TEST(xi(0) == 5);
  // η and ζ follow from ξ by the first two equations, and must then meet the third.
  const double h = 0.01;
  const auto slope = [h](const auto &f, double t) {
    return (8 * (f(t + h) - f(t - h)) - f(t + 2 * h) + f(t - 2 * h)) / (12 * h);
  };
  const auto eta = [&](double t) { return xi(t) + slope(xi, t) / 10; };
  const auto zeta = [&](double t) { return 28 - (slope(eta, t) + eta(t)) / xi(t); };
  const double t = 0.2013;
  BOOST_TEST(slope(zeta, t) == xi(t) * eta(t) - 8 * zeta(t) / 3, boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(white_noise_has_the_true_covariance_at_every_resolution) {
  const Domain domain{.right = 10000, .n_elements = 40000};
  const Window window{0, 40000};
  const double step = 0.1;
  const std::vector modes(functionals.begin(), functionals.begin() + 4);
  const SourcePointer noise = (3 * Forcing::white_noise(step)).description().on_line();
  BOOST_TEST(noise->noise().value_or(NoiseParameters{}).amplitude == 3);
  const auto fine = noise->project({domain, window, modes, 0.03});
  BOOST_TEST(fine->tick() == step / 4);

  Fields fields(modes.size(), window), whole_step(modes.size(), window);
  noise->project({domain, window, modes})->evaluate(0.35, whole_step);
  double mean = 0;
  for (const double t : {0.3, 0.33, 0.36, 0.39})
    mean += (fine->evaluate(t, fields), fields[3][9] / 4);
  BOOST_TEST(mean == whole_step[3][9], boost::test_tools::tolerance(1e-12));

  Fields afresh(modes.size(), window);
  noise->project({domain, window, modes, 0.03})->evaluate(0.39, afresh);
  BOOST_TEST(std::equal(afresh[2], afresh[2] + window.size, fields[2]));

  const Quadrature rule = gauss_quadrature(24, -1, 1, 4);
  for (std::size_t a = 0; a < modes.size(); ++a)
    for (std::size_t b = 0; b < modes.size(); ++b)
      for (const int shift : {0, 1}) {
        double exact = 0, measured = 0;
        for (std::size_t q = 0; q < rule.points.size(); ++q)
          if (const double xi = rule.points[q]; xi - shift > -1)
            exact += rule.weights[q] * modes[a].weight(xi) * modes[b].weight(xi - shift);
        for (std::size_t j = 0; j + 1 < window.size; ++j)
          measured += fields[a][j] * fields[b][j + shift] / 40000;
        BOOST_TEST(std::abs(measured * domain.spacing() * fine->tick() / 9 - exact) < 0.025);
      }
}

BOOST_AUTO_TEST_CASE(points_of_white_noise_are_independent_local_averages) {
  const Window window{0, 20000};
  Fields fields(3, window);
  Forcing::white_noise(1)
      .description()
      .on_line()
      ->project({{.right = 20000, .n_elements = 20000},
                 window,
                 {Functional::value_at(0), Functional::value_at(1. / 3), Functional::value_at(-1. / 3)}})
      ->evaluate(0, fields);
  for (std::size_t f = 0; f < 3; ++f)
    BOOST_TEST(std::abs(std::inner_product(fields[0], fields[0] + 20000, fields[f], 0.) / 20000 -
                        (f == 0 ? 3 : 0)) < 0.1);
  BOOST_TEST(derived_seed(1, 1, 0) != derived_seed(1, 0, 1));
}

BOOST_AUTO_TEST_CASE(likely_mistakes_are_warned_of) {
  const auto n_warnings = [](const std::string &formula, double right) {
    const Problem problem{.system = system_of(Burgers{}),
                          .axes = {{0, right, 16}},
                          .forcing = {Forcing::expression(formula).description()}};
    return warnings_of(problem, SeriesConstruction({})).size();
  };
  for (const char *formula : {"cos(x)", "exp(sin(x))*t", "exp(sin(x - t))"}) {
    BOOST_TEST(n_warnings(formula, 2 * pi) == 0U);
    BOOST_TEST(n_warnings(formula, 6.28) == 1U);
  }
  BOOST_TEST(n_warnings("exp(-t)*sin(1200*x)", 2 * pi) == 0U);
  BOOST_TEST(n_warnings("exp(-t)*sin(3000*x)", 2 * pi) == 1U);
  BOOST_TEST(n_warnings("abs(x - 3) < 1", 2 * pi) == 0U);
}
