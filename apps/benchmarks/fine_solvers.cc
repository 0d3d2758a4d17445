// One steady solve on the lattice of a parameter file, on one rank and with the solver's set-up:
//
//     benchmark_fine_solvers FILE SOLVER,SOLVER... [KEY=VALUE...]
//
// The load is the first of the file's first field. The peak of memory never falls, so only the first solver's
// is shown. It counts the lattice too.

#include "compatibility/format.h"
#include "machine_limits.h"
#include "media_peers/library_solvers.h"

#include <boost/algorithm/string.hpp>

#include <sys/resource.h>

using namespace holistic;
using namespace holistic::benchmarks;

namespace {

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024 * static_cast<double>(usage.ru_maxrss);
}

void time_solvers(const std::string &file, const std::vector<std::string> &names,
                  const std::vector<std::string> &overrides) {
  const double own_bytes = peak_bytes();
  const std::unique_ptr<Medium> medium = medium_of(file, overrides);
  const Pencil &pencil = *medium->field(0).pencil;
  const auto masses = as_vector(std::span(pencil.mass_rows.values));
  std::vector<double> right;
  fmt::print("| Solver | Set-up, s | Solve, s | Relative RMS error |\n");
  for (const std::string &name : names) {
    std::vector<double> values = medium->field(0).loads.at(0).values.dense(pencil.size());
    const double start = MPI_Wtime();
    auto solver = solver_named(name, *medium, 1e-4);
    // Pockets would make the steady matrix singular.
    const double shift = 1e-3 / medium->problem.end_time;
    solver->factor(shift, 1);
    const double middle = MPI_Wtime();
    solver->solve(values);
    const double end = MPI_Wtime();
    solver.reset();
    if (right.empty()) {
      fmt::print("{:.3g} cells, and {:.0f} bytes for each with the first solver\n",
                 medium->lattice->n_cells(), (peak_bytes() - own_bytes) / medium->lattice->n_cells());
      solver = multigrid_inverse(pencil, 1e-9);
      solver->factor(shift, 1);
      solver->solve(right = medium->field(0).loads.at(0).values.dense(pencil.size()));
    }
    add_multiple(-1, right, values);
    fmt::print("| {} | {:.2f} | {:.2f} | {:.1e} |\n", name, middle - start, end - middle,
               std::sqrt(as_vector(std::span(values)).cwiseAbs2().dot(masses) /
                         as_vector(std::span(right)).cwiseAbs2().dot(masses)));
    std::fflush(stdout);
  }
}

/// The fewest bytes that each kernel must move, over what the core could have streamed in its time.
void time_kernels(const std::string &file, const std::vector<std::string> &overrides) {
  const std::unique_ptr<Medium> medium = medium_of(file, overrides);
  const Pencil &pencil = *medium->field(0).pencil;
  const double seconds_per_byte = seconds_per_streamed_number(std::size_t{1} << 25) / 16;
  const auto n_entries = static_cast<double>(pencil.stiffness_rows.values.size()),
             n_rows = static_cast<double>(pencil.size()),
             n_nodes = n_rows - static_cast<double>(std::ranges::count(pencil.mass_rows.values, 0.));
  std::vector<std::vector<double>> loads(4, medium->field(0).loads.at(0).values.dense(pencil.size()));
  std::vector<double> product(pencil.size());
  fmt::print("\n| Kernel | Share of the memory limit |\n| A product with K | {:.0f}% |\n",
             100 * seconds_per_byte * (12 * n_entries + 24 * n_rows) /
                 best_seconds({[&] { pencil.stiffness.multiply(loads[0], product); }}, 3).front());
  const auto solver = multigrid_inverse(pencil, 1e-4);
  solver->factor(10 / medium->problem.end_time, 1);
  for (const std::size_t width : {1U, 4U}) {
    const std::vector<std::span<double>> columns(loads.begin(),
                                                 loads.begin() + static_cast<std::ptrdiff_t>(width));
    const std::int64_t before = n_multigrid_cycles();
    const double start = MPI_Wtime();
    solver->solve_all(columns);
    // The finest level reads each link three times, and passes 22 times over its vectors. The others add
    // about half.
    const double bytes =
        1.5 * (24 * (n_entries - n_nodes) + (44 + 88 * static_cast<double>(width)) * n_nodes);
    fmt::print("| A multigrid iteration on {} right sides | {:.0f}% |\n", width,
               100 * seconds_per_byte * bytes * static_cast<double>(n_multigrid_cycles() - before) /
                   (MPI_Wtime() - start));
  }
}

} // namespace

int main(int argc, char **argv) try {
  if (argc < 3)
    throw std::invalid_argument("give a parameter file, and solvers such as ours,BoomerAMG");
  MPI_Init(&argc, &argv);
  std::vector<std::string> names;
  boost::split(names, argv[2], boost::is_any_of(","));
  time_solvers(argv[1], names, {argv + 3, argv + argc});
  time_kernels(argv[1], {argv + 3, argv + argc});
  MPI_Finalize();
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
