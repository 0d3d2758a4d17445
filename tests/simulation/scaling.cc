#include "frontends/studies/scaling.h"
#include "compatibility/format.h"
#include "runs.h"
#include "support/data.h"

#include <malloc.h>

using namespace holistic;
using namespace holistic::testing;

namespace {

long n_messages = 0;
long heap_bytes = 0;
long peak_bytes = 0;

struct Cost {
  double n_messages;
  double bytes;
};

/// The most that any rank sends and holds, in a run with output.
Cost cost_on(int n_ranks, const std::string &text, const Overrides &overrides) {
  const auto directory = scratch_directory("cost");
  n_messages = 0;
  const long before = peak_bytes = heap_bytes;
  run_on(n_ranks, text + "\noutput: {formats: [csv, vtu, hdf5]}", directory, overrides);
  return {max_over_ranks(double(n_messages), MPI_COMM_WORLD),
          max_over_ranks(double(peak_bytes - before), MPI_COMM_WORLD)};
}

/// Each rank has 4096 elements.
Cost cost_of_line(int n_ranks) {
  const std::string n_elements = std::to_string(4096 * n_ranks);
  return cost_on(n_ranks,
                 "scheme: {width: 2}\ninitial: {project: false}\nforcing: {waves: [{wavenumber: 5}]}\n"
                 "time: {end: 4, step: 0.05}",
                 {"domain.elements=" + n_elements, "domain.right=2*pi/16*" + n_elements});
}

/// Each of `side` by `side` ranks has a periodic square of `length`.
Cost cost_of_square(int side, const std::string &text, int length, bool estimates = false) {
  return cost_on(side * side, text,
                 {fmt::format("domain={{x: [0, {0}], y: [0, {0}], elements: {0}}}", side * length),
                  fmt::format("output.estimate_error={}", estimates)});
}

void *counted(void *block) {
  if (!block)
    throw std::bad_alloc();
  peak_bytes = std::max(peak_bytes, heap_bytes += long(malloc_usable_size(block)));
  return block;
}

} // namespace

void *operator new(std::size_t size) {
  return counted(std::malloc(size + 1));
}

void operator delete(void *block) noexcept {
  heap_bytes -= long(malloc_usable_size(block));
  std::free(block);
}

void operator delete(void *block, std::size_t) noexcept {
  operator delete(block);
}

// MPI's profiling interface lets a program stand in for its functions.
extern "C" int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag,
                         MPI_Comm communicator, MPI_Request *request) {
  ++n_messages;
  return PMPI_Isend(data, count, type, to, tag, communicator, request);
}

BOOST_AUTO_TEST_CASE(on_sixteen_ranks, *boost::unit_test::disabled()) {
  cost_of_line(16); // Fills the caches.
  const Cost few = cost_of_line(4);
  const Cost many = cost_of_line(16);
  BOOST_TEST(few.n_messages >= 2 * 80);
  BOOST_TEST(many.n_messages <= few.n_messages);
  // One array over the global grid would add 393 kB.
  BOOST_TEST(few.bytes > 4096 * 8);
  BOOST_TEST(many.bytes < few.bytes + 100e3);

  // From nine ranks on, each has eight neighbours. Here one array over the global grid would add 229 kB.
  const std::string box = "initial: {project: false}\nforcing: {expression: sin(pi*(3*x + 5*y)/2)}\n"
                          "time: {end: 0.2, step: 0.1}";
  const Cost small_box = cost_of_square(3, box, 64), large_box = cost_of_square(4, box, 64);
  BOOST_TEST(large_box.n_messages <= small_box.n_messages);
  BOOST_TEST(large_box.bytes < small_box.bytes + 100e3);

  // One over the lattice would add 290 kB. So short a run has matrices that multigrid cannot coarsen, and
  // must not factor. Nor may the error estimate factor the lattice.
  const std::string medium = "equation: {type: general, rhs: div((2 + sin(2*pi*x)*cos(2*pi*y))*grad(u))}\n"
                             "scheme: {refinement: 6, width: 1, solver: multigrid, store: none}\n"
                             "initial: {expression: 1}\ntime: {end: 0.01, step: 0.01, method: imex}";
  const Cost small_medium = cost_of_square(3, medium, 12, true),
             large_medium = cost_of_square(4, medium, 12, true);
  BOOST_TEST(large_medium.bytes < small_medium.bytes + 250e3);
}

BOOST_AUTO_TEST_CASE(no_rank_holds_or_sends_more_as_the_grid_grows_with_the_ranks) {
  Process ranks(
      {std::filesystem::read_symlink("/proc/self/exe").string(), test_file, "--run_test=on_sixteen_ranks"},
      16);
  BOOST_TEST(ranks.wait() == 0, ranks.output() + ranks.errors());
}

BOOST_AUTO_TEST_CASE(messages_cost_their_latency_and_their_bytes) {
  const Traffic traffic{.n_exchanges = 4, .bytes_per_message = 100};
  BOOST_TEST(communication_seconds(traffic, {1e-6, 1e8}, 1) == 0);
  // Eight messages of 2 µs, and a sixteenth of a reduction over ten levels.
  BOOST_TEST(communication_seconds(traffic, {1e-6, 1e8}, 1024) == 16.625e-6,
             boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(the_study_has_a_row_for_each_rank_count_and_labels_predictions) {
  const auto directory = scratch_directory("study");
  Process scale({build_path("holistic").string(), "scale",
                 source_path("parameters/examples/forced_burgers.yaml").string(), "--set",
                 "output.directory=" + directory.string(), "--set", "scale={elements: 12000, steps: 4}"},
                3);
  BOOST_TEST_REQUIRE(scale.wait() == 0, scale.errors());
  std::string rows;
  double alone = 0;
  for (const auto &row : read_csv(directory / "scale.csv")) {
    rows += row[0] + ' ' + row[1] + ' ' + row[2] + ' ' + row[3] + '\n';
    const double n_ranks = std::stod(row[2]), step = std::stod(row[4]), exchange = std::stod(row[6]);
    alone = n_ranks == 1 ? step : alone;
    const double ideal = row[0] == "strong" ? alone / n_ranks : alone;
    BOOST_TEST(std::abs(std::stod(row[8]) - ideal / step) < 1e-4 * (1 + ideal / step));
    BOOST_TEST((exchange > 0) == (n_ranks > 1));
    // A prediction has no frame, and at least the manual's latencies for one exchange and the reductions.
    BOOST_TEST(row[7].empty() == (row[1] == "predicted"));
    if (row[1] == "predicted")
      BOOST_TEST(exchange >= 2e-6 * (2 + std::log2(n_ranks) / 16));
  }
  expect_part(rows, "strong measured 1 12000\nstrong measured 2 12000\nstrong measured 3 12000\n");
  expect_part(rows, "weak measured 1 4000\nweak measured 2 8000\nweak measured 3 12000\n");
  expect_part(rows, "weak predicted 10000 40000000\n");
}
