#include "frontends/parameters/task.h"
#include "peers/matrix_free_burgers.h"
#include "schemes/line/line_scheme.h"
#include "support/data.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace holistic;

namespace {

/// The mean error at t = 2 on the turbulence benchmark, at the peer's own stable step.
double mean_error(int degree, std::int64_t n_cells) {
  const Setup setup = read_setup(testing::source_path("parameters/benchmarks/turbulence.yaml"),
                                 {"scheme={type: weno5}"}, MPI_COMM_WORLD);
  const auto waves =
      on_line(task_of(setup, MPI_COMM_WORLD).problem).forcing->waves().value_or(std::vector<Wave>{});
  peers::MatrixFreeBurgers peer(
      degree, peers::burgers_in(make_pde(setup.outline.system)), {.n_elements = n_cells}, waves,
      [](double) { return 0.; }, MPI_COMM_WORLD);
  for (double t = 0; t < 2;) {
    const double step = std::min(peer.stable_step(), 2 - t);
    peer.advance(t, step);
    t += step;
  }
  const std::vector<double> averages = peer.cell_averages(128);
  std::vector<double> truth;
  for (const auto &row : testing::read_csv(testing::source_path("tests/data/turbulence.csv")))
    if (std::stod(row[0]) == 2)
      truth.push_back(std::stod(row[2]));
  double error = 0;
  for (std::size_t i = 0; i < averages.size(); ++i)
    error += std::abs(averages[i] - truth.at(i)) / 128;
  BOOST_TEST_MESSAGE("degree " << degree << ", " << n_cells << " cells: " << error << ", step "
                               << peer.stable_step());
  return error;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_matrix_free_peer_converges_to_the_true_turbulence) {
  BOOST_TEST(std::abs(std::log2(mean_error(1, 256) / mean_error(1, 512)) - 2) < 0.2);
  BOOST_TEST(std::log2(mean_error(4, 64) / mean_error(4, 128)) > 4);
  BOOST_TEST(mean_error(8, 50) < 1e-5);
}
