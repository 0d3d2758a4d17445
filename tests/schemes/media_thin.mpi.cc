// Interfaces, thin barriers and thin conductors at any angle, against exact solutions.

#include "simulation/runs.h"
#include "support/data.h"
#include "support/media.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>

using namespace holistic;
using namespace holistic::testing;
using boost::test_tools::tolerance;

namespace {

constexpr double pi = std::numbers::pi;
const auto on_one_rank = boost::unit_test::precondition([](auto) { return n_ranks_of(MPI_COMM_WORLD) == 1; });

std::string square_with(const std::string &k, const std::string &walls, int dimension = 2) {
  return fmt::format(
      "definitions: {{k: '{}'}}\nequation: {{type: general, rhs: div(k*grad(u))}}\n"
      "domain: {{x: [0, 1], y: [0, 1], {} elements: {}, boundary: {}}}\nscheme: {{store: none}}\n",
      k, dimension == 3 ? "z: [0, 1]," : "", dimension == 3 ? 8 : 16, walls);
}

const std::string left_to_right = "{left: {value: 1}, right: {value: 0}, all: {flux: 0}}";

BoxRun steady_lattice(const std::string &text, int refinement) {
  return solve_box(text, {fmt::format("scheme={{type: lattice, refinement: {}}}", refinement),
                          "time={end: 4000, step: 1000, method: imex}"});
}

/// In the element that holds a place, at the end.
double value_at(const BoxRun &run, const Position &place) {
  GridPoint element{};
  for (std::size_t axis = 0; axis < run.grid.dimension(); ++axis)
    element[axis] = std::int64_t(place[axis] / run.grid.axes[axis].spacing());
  return run.frames.values.back()[run.grid.owned.offset_of(element)];
}

/// A unit gradient far from a circle or a sphere of radius 0.3 leaves the gradient `inside` within it, and
/// the dipole `strength` without. This is the share of the former that the lattice finds.
double gradient_within(const std::string &k, int dimension, double inside, double strength) {
  const std::string walls =
      fmt::format("{{all: {{value: (x - 0.5)*(1 + {}*(0.3/r)^{})}}}}", strength, dimension);
  std::string text = square_with(k, walls, dimension);
  text.insert(text.find("k: '"), fmt::format("r: sqrt((x - 0.5)^2 + (y - 0.48)^2{}), ",
                                             dimension == 3 ? " + (z - 0.51)^2" : ""));
  const BoxRun run = steady_lattice(text, dimension == 3 ? 4 : 8);
  const double spacing = run.grid.axes[0].spacing();
  return (value_at(run, {0.501, 0.501, 0.501}) - value_at(run, {0.499, 0.501, 0.501})) / spacing / inside;
}

/// Of a cosine with this wavevector over 2π, from the elements' averages.
double amplitude_of(const BoxRun &run, int p, int q) {
  double sum = 0;
  for (std::size_t i = 0; const double value : run.frames.values.back()) {
    const std::size_t row = i / 16, column = i++ % 16;
    sum += value * std::cos(2 * pi * (p * (double(column) + 0.5) + q * (double(row) + 0.5)) / 16) / 128;
  }
  const auto averaging = [](int n) { return std::sin(pi * n / 16) / (pi * n / 16); };
  return sum / averaging(p) / averaging(q);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_sealed_wall_of_any_shape_lets_nothing_through, *on_one_rank) {
  std::vector<std::string> shapes{"max(abs(x - 0.5), abs(y - 0.47)) - 0.2",
                                  "abs(x - 0.5) + abs(y - 0.5) - 0.25"};
  std::mt19937 random(1);
  for (int trial = 0; trial < 8; ++trial)
    shapes.push_back(fmt::format("sqrt((x - 0.5)^2 + (y - 0.52)^2) - 0.3 - 0.05*sin({}*x + {}*y)",
                                 random() % 15, random() % 15));
  for (std::size_t i = 0; const std::string &shape : shapes) {
    const std::string k =
        fmt::format("abs({}) < {} ? 0 : 1", shape, std::array{5e-7, 5e-4, 4e-3, 7e-3, 0.015, 1e-11}[i++ % 6]);
    BOOST_TEST(value_at(steady_lattice(square_with(k, "{all: {value: 1}}"), 4), {0.51, 0.51}) == 0, k);
  }
  const std::string sphere = "abs(sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2) - 0.35) < 5e-7 ? 0 : 1";
  BOOST_TEST(value_at(steady_lattice(square_with(sphere, "{all: {value: 1}}", 3), 2), {0.51, 0.51, 0.51}) ==
             0);
}

BOOST_AUTO_TEST_CASE(a_plane_barrier_has_its_resistance_at_any_angle_and_thickness, *on_one_rank) {
  // Across it u falls by 20 times the flux, and by the flux for each unit of the rest.
  for (const double slope : {0., 0.07, 0.2, 0.4, 1.})
    for (const double thickness : {1e-6, 3e-3, 0.013, 0.02, 0.03, 0.05}) {
      const std::string across = fmt::format("(x - 0.5 - {}*(y - 0.5))/{}", slope, std::hypot(1, slope));
      const std::string k =
          fmt::format("({})^2 < {} ? {} : 1", across, thickness * thickness / 4, thickness / 20);
      const std::string fall =
          fmt::format("{0} + (20/{1} - 1)*max(min({0}, {1}/2), -{1}/2)", across, thickness);
      // The left side gets the exact flux, so that its value tells the resistance.
      const std::string walls = fmt::format(
          "{{left: {{flux: {0}}}, bottom: {{flux: {1}}}, top: {{flux: {2}}}, right: {{value: '-({3})'}}}}",
          1 / std::hypot(1, slope), -slope / std::hypot(1, slope), slope / std::hypot(1, slope), fall);
      const double distance = (1. / 32 - 0.5 - slope / 32) / std::hypot(1, slope);
      BOOST_TEST_CONTEXT(k) {
        BOOST_TEST(value_at(steady_lattice(square_with(k, walls), 4), {0.01, 0.51}) ==
                       10 - thickness / 2 - distance,
                   tolerance(0.02));
      }
    }
}

BOOST_AUTO_TEST_CASE(curved_membranes_films_and_grains_bend_a_gradient_as_they_should, *on_one_rank) {
  for (const int dimension : {2, 3}) {
    const double n = dimension, inside = n / (n + 2 * (n - 1));
    for (const auto &[k, strength] : {std::pair("abs(r - 0.3) < 5e-7 ? 1e-6/0.6 : 1", (1 - inside) / (n - 1)),
                                      {"abs(r - 0.3) < 5e-7 ? 0.6/1e-6 : 1", inside - 1},
                                      {"1 + 0.6/(1e-5*sqrt(pi))*exp(-((r - 0.3)/1e-5)^2)", inside - 1}})
      if (dimension == 2 || k[0] == 'a')
        BOOST_TEST(gradient_within(k, dimension, inside, strength) == 1,
                   k << tolerance(dimension == 2 ? 0.01 : 0.05));
  }
  for (const double k : {0.01, 100.})
    BOOST_TEST(gradient_within(fmt::format("r < 0.3 ? {} : 1", k), 2, 2 / (1 + k), (1 - k) / (1 + k)) == 1,
               tolerance(1.5e-3));
}

BOOST_AUTO_TEST_CASE(a_slanted_laminate_conducts_by_both_its_means, *on_one_rank) {
  for (const auto &[p, q, k] : {std::tuple(1, 1, 1 / 0.55), {1, -1, 5.5}}) {
    const std::string text = square_with("sin(2*pi*(x + y)*16 + 0.3) > 0 ? 10 : 1", "periodic");
    const BoxRun run = solve_box(text, {fmt::format("initial.expression=cos(2*pi*({}*x + {}*y))", p, q),
                                        fmt::format("time.end={}", 0.5 / (8 * pi * pi * k))});
    BOOST_TEST(amplitude_of(run, p, q) == std::exp(-0.5), tolerance(0.02));
  }
}

BOOST_AUTO_TEST_CASE(a_slanted_fracture_carries_what_a_line_conductor_does, *on_one_rank) {
  const BoxRun run = solve_box(square_with("abs(y - 0.3 - 0.4*x) < 0.0005 ? 1e4 : 1",
                                           "{left: {value: 1}, right: {flux: -5*u}, all: {flux: 0}}"),
                               {"time.end=10"});
  // From linear finite elements with a line conductor.
  BOOST_TEST(value_at(run, {0.97, 0.72}) == 0.722, tolerance(0.015));
}

BOOST_AUTO_TEST_CASE(channels_and_wires_conduct_and_cross_as_their_formula_says, *on_one_rank) {
  const std::string channel = "abs(y - 0.3 - 0.4*x) < 1e-5", seal = "abs(x - 0.5 - 0.3*(y - 0.5)) < 1e-5";
  // Along a channel that outweighs all else, u falls evenly.
  for (const std::string &k :
       {channel + " ? 1 : 0", fmt::format("{} || abs(y - 0.8 + 0.6*x) < 1e-6 ? 1e8 : 1", channel),
        fmt::format("{} ? 1e8 : {} ? 0 : 1", channel, seal)})
    BOOST_TEST(value_at(steady_lattice(square_with(k, left_to_right), 4), {0.28, 0.41}) == 0.72,
               k << tolerance(0.02));
  const BoxRun sealed =
      steady_lattice(square_with(fmt::format("{} ? 0 : {} ? 1e6 : 1", seal, channel), left_to_right), 4);
  BOOST_TEST(value_at(sealed, {0.8, 0.6}) == 0);
  const BoxRun wire = steady_lattice(
      square_with("(y - 0.4 - 0.1*x)^2 + (z - 0.37 - 0.2*x)^2 < 1e-8 ? 1e10 : 1", left_to_right, 3), 2);
  BOOST_TEST(value_at(wire, {0.31, 0.43, 0.43}) == 0.6875, tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_curved_film_has_its_whole_source_and_capacity, *on_one_rank) {
  const BoxRun run = solve_box(square_with("100", "{all: {flux: 0}}"),
                               {"definitions.film=abs(sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.3) < 5e-7",
                                "equation.capacity=1 + 1e6*film", "equation.rhs=div(k*grad(u)) + 3e6*film",
                                "scheme={type: lattice, refinement: 4}", "time.end=10"});
  const double length = 2 * pi * 0.3;
  BOOST_TEST(value_at(run, {0.51, 0.51}) == 10 * 3 * length / (1 + length), tolerance(2e-3));
}

BOOST_AUTO_TEST_CASE(layers_that_no_lattice_resolves_show_in_the_estimate, *on_one_rank) {
  const BoxRun run =
      solve_box(square_with("sin(2*pi*(x + y)*1000.3) > 0 ? 100 : 1", "periodic"),
                {"initial.expression=cos(2*pi*(x - y))", "time.end=0.002", "domain.accuracy=0.01"});
  BOOST_TEST(run.estimate.relative.value() > 0.1);
}

BOOST_AUTO_TEST_CASE(ranks_agree_on_cut_cells_and_conserve_mass) {
  const std::string text = square_with(
      "abs(sin(2*pi*(x + 2*y))) < 1e-4 ? 1e-5 : (x - 0.5)^2 + (y - 0.5)^2 < 0.1 ? 30 : 1", "periodic");
  const auto directory = scratch_directory("ranks");
  std::vector<std::vector<std::vector<std::string>>> results;
  for (const int n_ranks : {1, n_ranks_of(MPI_COMM_WORLD)}) {
    run_on(n_ranks, text, directory,
           {"scheme={type: lattice, refinement: 3}", "initial.expression=1 + cos(2*pi*x)",
            "time={end: 0.1, step: 0.02}"});
    results.push_back(read_csv(directory / "solution.csv"));
    MPI_Barrier(MPI_COMM_WORLD);
  }
  double mean = 0;
  for (std::size_t row = 256; row < 512; ++row) {
    BOOST_TEST(std::stod(results[1].at(row)[3]) == std::stod(results[0].at(row)[3]), tolerance(1e-9));
    mean += std::stod(results[1][row][3]) / 256;
  }
  BOOST_TEST(mean == 1, tolerance(1e-11));
}
