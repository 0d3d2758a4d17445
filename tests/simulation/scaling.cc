#include "studies/scaling.h"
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
  double messages_per_step;
  double bytes;
};

/// The most that any rank sends and holds, in a forced run with output that gives each rank 4096 elements.
Cost cost_on(int n_ranks) {
  const auto directory = scratch_directory("cost");
  const std::string text = "scheme: {width: 2}\ninitial: {project: false}\nforcing: {waves: [{wavenumber: "
                           "5}]}\ntime: {end: 4, step: 0.05}\n"
                           "output: {formats: [csv, vtu, hdf5]}";
  const std::string n_elements = std::to_string(4096 * n_ranks);
  n_messages = 0;
  const long before = peak_bytes = heap_bytes;
  run_on(n_ranks, text, directory, {"domain.elements=" + n_elements, "domain.right=2*pi/16*" + n_elements});
  return {max_over_ranks(double(n_messages) / 80, MPI_COMM_WORLD),
          max_over_ranks(double(peak_bytes - before), MPI_COMM_WORLD)};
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
  cost_on(16); // Fills the caches.
  const Cost few = cost_on(4);
  const Cost many = cost_on(16);
  BOOST_TEST(few.messages_per_step >= 2);
  BOOST_TEST(many.messages_per_step <= few.messages_per_step);
  // One array over the global grid would add 393 kB.
  BOOST_TEST(few.bytes > 4096 * 8);
  BOOST_TEST(many.bytes < few.bytes + 100e3);
}

BOOST_AUTO_TEST_CASE(no_rank_holds_or_sends_more_as_the_grid_grows_with_the_ranks) {
  Process ranks({std::filesystem::read_symlink("/proc/self/exe").string(), "--run_test=on_sixteen_ranks"},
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
