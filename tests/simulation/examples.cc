#include "frontends/parameters/task.h"
#include "output/summary.h"
#include "runs.h"
#include "support/data.h"

using namespace holistic;
using namespace holistic::testing;

BOOST_AUTO_TEST_CASE(every_shipped_file_runs) {
  int n_files = 0;
  for (const auto &entry : std::filesystem::recursive_directory_iterator(source_path("parameters"))) {
    // The test `recipes` runs those.
    if (entry.path().extension() != ".yaml" || entry.path().parent_path().filename() == "recipes")
      continue;
    ++n_files;
    BOOST_TEST_CONTEXT(entry.path()) {
      const auto directory = scratch_directory(entry.path().stem().string());
      Setup setup = read_setup(entry.path(), {"output.directory=" + directory.string()}, MPI_COMM_WORLD);
      if (setup.n_members)
        setup.n_members = 2;
      // A long run is cut short, once it has stepped for a while.
      const double start = MPI_Wtime();
      BOOST_TEST(Simulation(task_of(setup, MPI_COMM_WORLD)).stability_limit() >=
                 task_of(setup, MPI_COMM_WORLD).stepping.step.value_or(0));
      setup.time.wall_limit = MPI_Wtime() - start + 2;
      run_to_accuracy(setup, StartMode::restart, MPI_COMM_WORLD);
      const std::string status = read_summary(directory / "summary.json", "status");
      BOOST_TEST((status == "finished" || status == "stopped"));
    }
  }
  BOOST_TEST(n_files >= 3);
}
