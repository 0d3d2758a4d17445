#include "accuracy/results.h"

#include <fstream>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

const std::string stud = R"yaml(
definitions:
  steel: "x > 0.057 && x < 0.157 && y > 0.28 && (y < 0.281 || (y < 0.32 && (x < 0.058 || x > 0.156)))"
  k: "x < 0.045 ? 0.8 : x < 0.057 ? 0.13 : x > 0.157 ? 0.21 : steel ? 50 : 0.035"
  c: "x < 0.045 ? 1.5e6 : x < 0.057 ? 1e6 : x > 0.157 ? 8e5 : steel ? 3.6e6 : 3e4"
equation: {type: general, capacity: c, rhs: {T: div(k*grad(T))}}
domain: {x: [0, 0.17], y: [0, 0.6], boundary: {left: {flux: 25*(0 - T)}, right: {flux: 7.7*(20 - T)}, all: {flux: 0}}}
initial: {expression: 10}
time: {end: 3e6}
output: {subgrid_points: 32}
)yaml";

/// Columns of cells, each of one conductivity, which are the same along y.
std::vector<double> write_columns(const std::filesystem::path &file, std::size_t n_cells) {
  std::mt19937 engine(5);
  std::vector<double> columns(n_cells);
  for (double &value : columns)
    value = 1 + static_cast<double>(engine() % 50);
  on_first_rank(MPI_COMM_WORLD, [&] {
    std::ofstream out(file);
    for (std::size_t cell = 0; cell < n_cells * n_cells; ++cell)
      out << columns[cell % n_cells] << ((cell + 1) % n_cells == 0 ? '\n' : ' ');
  });
  return columns;
}

} // namespace

// The right figures are from independent finite volumes, graded round the steel.
BOOST_AUTO_TEST_CASE(a_lattice_follows_a_steel_stud_of_a_millimetre) {
  const Results run(stud);
  BOOST_TEST(run.summary["lattice_cells"] < 1e4);
  double loss = 0, coldest = 20;
  for (const std::vector<double> &row : run.frame(3e6, "subgrid"))
    if (row[0] > 0.17 * 511 / 512) {
      // The last part's middle lies within the plaster.
      const double flux = (20 - row[2]) / (1 / 7.7 + 0.17 / 1024 / 0.21);
      loss += flux * 0.6 / 512;
      coldest = std::min(coldest, 20 - flux / 7.7);
    }
  BOOST_TEST(loss == 5.97, boost::test_tools::tolerance(0.01));
  BOOST_TEST(std::abs(coldest - 15.3) < 0.1);
}

BOOST_AUTO_TEST_CASE(a_raster_is_its_own_lattice_whatever_the_elements) {
  const std::filesystem::path file = scratch_directory("raster") / "k.txt";
  for (const auto &[n_cells, n_elements] : {std::pair(50U, 16U), {37U, 8U}, {20U, 7U}, {36U, 40U}}) {
    const std::vector<double> columns = write_columns(file, n_cells);
    std::vector<double> values;
    double resistance = 0;
    for (const double k : columns) {
      values.push_back(resistance + 0.5 / k);
      resistance += 1 / k;
    }
    const Results run(
        "{equation: {type: general, rhs: div(k*grad(u))}, time: {end: 10}, "
        "domain: {x: [0, 1], y: [0, 1], boundary: {left: {value: 0}, right: {value: 1}, all: {flux: 0}}}}",
        {"definitions={k: {file: " + file.string() + "}}", "domain.elements=" + std::to_string(n_elements),
         "scheme.store=none"});
    BOOST_TEST(run.summary["lattice_cells"] == n_cells * n_cells);
    BOOST_TEST(run.frame(10).size() == n_elements * n_elements);
    BOOST_TEST(run.log.find("warning") == std::string::npos);
    BOOST_TEST(run.error(10, 2, [&, cells = n_cells, elements = n_elements](const Position &p) {
      double sum = 0;
      for (std::size_t part = 0, first = static_cast<std::size_t>(p[0] * elements) * cells; part < cells;
           ++part)
        sum += values[(first + part) / elements];
      return sum / cells / resistance;
    }) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(pockets_that_react_and_fields_that_do_not_diffuse_end_on_the_lattice) {
  const std::string text = R"(
definitions: {noise: {random: gaussian, cells: 32, correlation: 2}, k: "noise > 0 ? 0 : 1"}
equation: {type: general, rhs: div(k*grad(u)) + 10*u*(1 - u)}
domain: {x: [0, 1], y: [0, 1], elements: 4, boundary: {left: {value: 1}, all: {flux: 0}}}
initial: {expression: 0.1*x*y}
time: {end: 0.5}
)";
  for (const Overrides &change :
       {Overrides{},
        {"equation.rhs={u: div(exp(noise)*grad(u)) - 50*k*(u - v), v: 50*k*(u - v)}",
         "initial.expression={u: 0, v: 0}", "domain.boundary={left: {u: {value: 1}}, all: {u: {flux: 0}}}",
         "time.end=0.5"}}) {
    Overrides whole = change;
    whole.insert(whole.end(), {"scheme=lattice", "domain.accuracy=none"});
    const Results run(text, change), lattice(text, whole, "lattice");
    BOOST_TEST(run.error(0.5, 2, [rows = lattice.frame(0.5)](const Position &p) {
      return rows[static_cast<std::size_t>(4 * p[0]) + 4 * static_cast<std::size_t>(4 * p[1])][2];
    }) < 0.01);
  }
}

// The average of erfc(x/2√t) over the first element is 2√(t/π)/H.
BOOST_AUTO_TEST_CASE(the_estimate_covers_a_lattice_that_was_typed) {
  const std::string text = R"(
equation: {type: general, capacity: 2, rhs: 2*u_xx}
domain: {x: [0, 1], elements: 4, boundary: {left: {value: 1}, right: {flux: 0}}}
time: {end: 0.001}
)";
  const double right = 8 * std::sqrt(0.001 / std::numbers::pi);
  for (const std::string scheme :
       {"scheme={type: lattice, refinement: 4}", "scheme={construction: computed, refinement: 4}"}) {
    BOOST_TEST(Results(text, {scheme}).frame(0.001)[0][1] == right, boost::test_tools::tolerance(0.012));
    const Results kept(text, {scheme, "domain.accuracy=none"});
    BOOST_TEST(std::abs(kept.frame(0.001)[0][1] / right - 1) > 0.1);
    expect_part(kept.log, "warning: the estimated error is");
  }
}

BOOST_AUTO_TEST_CASE(a_restart_finds_its_graded_lattice_again) {
  const Overrides early{"time.end=2e4", "output={interval: 5e3}"};
  const Results whole(stud, early);
  Overrides stopping = early;
  stopping.emplace_back("time.wall_limit=1e-9");
  const std::filesystem::path resumed = scratch_directory("resumed");
  for (int round = 0; round < 3; ++round)
    expect_part(run_on(1, stud, resumed, stopping, StartMode::restart), "Stopped");
  run_on(n_ranks_of(MPI_COMM_WORLD), stud, resumed, early, StartMode::restart);
  const auto expected = read_csv(whole.directory / "solution.csv"),
             found = read_csv(resumed / "solution.csv");
  BOOST_TEST_REQUIRE(found.size() == expected.size());
  for (std::size_t row = 0; row < found.size(); ++row)
    BOOST_TEST(std::abs(std::stod(found[row][3]) - std::stod(expected[row][3])) < 1e-3);
}
