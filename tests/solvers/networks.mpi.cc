#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "solvers/network.h"
#include "support/hash.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;

namespace {

using Conductivity = std::function<double(int cell)>;

/// A closed cube with two-point fluxes. A cell that does not conduct is a hole.
Pencil cube(int side, const Conductivity &conductivity, double unit = 1) {
  const int n_cells = side * side * side, rank = rank_of(MPI_COMM_WORLD),
            n_ranks = n_ranks_of(MPI_COMM_WORLD);
  SparseRows mass, stiffness;
  for (int cell = n_cells * rank / n_ranks; cell < n_cells * (rank + 1) / n_ranks; ++cell) {
    for (const int stride : {1, side, side * side})
      for (const int step : {-1, 1})
        if (const int place = cell / stride % side + step, next = cell + step * stride;
            0 <= place && place < side) {
          const double link = 2 * unit / (1 / conductivity(cell) + 1 / conductivity(next));
          stiffness.add(cell, link);
          stiffness.add(next, -link);
        }
    stiffness.end_row(cell);
    mass.add(cell, conductivity(cell) > 0 ? unit : 0);
    mass.end_row(cell);
  }
  return {std::move(mass), std::move(stiffness), true, MPI_COMM_WORLD};
}

double noise_at(int cell) {
  return scattered(static_cast<std::uint64_t>(cell));
}

/// Of a solve whose answer was chosen first, and the cycles that it took.
std::pair<double, std::int64_t> error_and_cycles(const Pencil &pencil, double shift) {
  std::vector<double> right(pencil.size()), values(right);
  for (std::size_t row = 0; row < right.size(); ++row)
    right[row] = pencil.mass_rows.values[row] > 0 ? std::sin(1e-3 * pencil.mass_rows.ids[row]) : 0;
  pencil.stiffness.multiply(right, values);
  for (std::size_t row = 0; row < right.size(); ++row)
    values[row] += shift * pencil.mass_rows.values[row] * right[row];
  const std::int64_t before = n_multigrid_cycles();
  const auto inverse = network_inverse(pencil, 1e-9);
  BOOST_TEST_REQUIRE(inverse->factor(shift, 1));
  inverse->solve(values);
  double square = 0;
  for (std::size_t row = 0; row < right.size(); ++row)
    square += std::pow(values[row] - right[row], 2);
  return {std::sqrt(sum_over_ranks(square, MPI_COMM_WORLD) /
                    sum_over_ranks(static_cast<double>(right.size()), MPI_COMM_WORLD)),
          n_multigrid_cycles() - before};
}

} // namespace

BOOST_AUTO_TEST_CASE(few_cycles_solve_any_medium_at_any_size) {
  const std::vector<Conductivity> media{[](int) { return 1; },
                                        [](int cell) { return std::exp(12 * noise_at(cell)); },
                                        [](int cell) { return noise_at(cell) > 0.1 ? 1e4 : 1; },
                                        [](int cell) { return noise_at(cell) > 0.15 ? 1 : 0; }};
  for (const Conductivity &medium : media)
    for (const int side : {2, 12, 30})
      for (const double shift : {1e-4, 10.}) {
        BOOST_TEST_INFO_SCOPE("medium " << &medium - media.data() << ", side " << side << ", shift "
                                        << shift);
        const Pencil pencil = cube(side, medium);
        BOOST_TEST(is_network(pencil));
        const auto [error, n_cycles] = error_and_cycles(pencil, shift);
        BOOST_TEST(error < 1e-6);
        BOOST_TEST(n_cycles <= 45);
      }
}

BOOST_AUTO_TEST_CASE(every_solver_gives_the_same_for_any_number_of_right_sides) {
  const Pencil pencil =
      cube(14, [](int cell) { return noise_at(cell) > -0.3 ? std::exp(6 * noise_at(cell)) : 0; });
  std::vector<std::vector<double>> loads(7, std::vector<double>(pencil.size()));
  for (std::size_t k = 1; k < loads.size(); ++k)
    for (std::size_t row = 0; row < pencil.size(); ++row)
      loads[k][row] = std::pow(1e9, k) * pencil.mass_rows.values[row] *
                      std::cos(0.01 * double(k) * pencil.mass_rows.ids[row]);
  const std::array<std::pair<std::unique_ptr<Inverse>, double>, 4> solvers{
      {{direct_inverse(pencil), 1e-12},
       {distributed_inverse(pencil), 1e-12},
       {network_inverse(pencil, 1e-9), 1e-6},
       {network_inverse(pencil, 1e-4), 3e-3}}};
  for (const auto &[solver, tolerance] : solvers)
    for (const double shift : {0.1, 3.}) {
      std::vector<std::vector<double>> found = loads;
      BOOST_TEST_REQUIRE(solver->factor(shift, 1));
      solver->solve_all(std::vector<std::span<double>>(found.begin(), found.end()));
      for (std::size_t k = 0; k < loads.size(); ++k) {
        std::vector<double> residual(pencil.size());
        pencil.stiffness.multiply(found[k], residual);
        double worst = 0;
        for (std::size_t row = 0; row < residual.size(); ++row)
          worst += std::pow(
              residual[row] + shift * pencil.mass_rows.values[row] * found[k][row] - loads[k][row], 2);
        BOOST_TEST(std::sqrt(worst / double(pencil.size())) <= tolerance * std::pow(1e9, k));
      }
    }
}

BOOST_AUTO_TEST_CASE(units_change_nothing) {
  for (const double unit : {1e-200, 1e200})
    BOOST_TEST(error_and_cycles(cube(
                                    14, [](int cell) { return 1 + noise_at(cell); }, unit),
                                1e-3)
                   .first < 1e-7);
}

BOOST_AUTO_TEST_CASE(a_load_that_is_not_finite_gives_nan_and_a_negative_link_is_no_network) {
  const Pencil pencil = cube(6, [](int) { return 1; });
  std::vector<double> values(pencil.size(), 1.);
  values[0] = rank_of(MPI_COMM_WORLD) == 0 ? std::nan("") : 1;
  const auto inverse = network_inverse(pencil, 1e-6);
  inverse->factor(1, 1);
  inverse->solve(values);
  BOOST_TEST(std::isnan(values.back()));
  BOOST_TEST(!is_network(cube(6, [](int cell) { return cell == 7 ? -0.5 : 1; })));
}
