// Prints the manual's performance tables. Run it from the checkout, on two ranks of a quiet machine:
//     mpirun -n 2 build/benchmark_performance [kernels | steps | ranks | size]...

#include "compatibility/format.h"
#include "data/wave_basis.h"
#include "frontends/parameters/task.h"
#include "grid/huge_pages.h"
#include "kernels/kernel.h"
#include "kernels/line_sums.h"
#include "kernels/native.h"
#include "machine_limits.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "rank_timing.h"
#include "series/derivation/derive.h"
#include "series/factory.h"
#include "series/lowering/evolution.h"
#include "solvers/sparse_factors.h"

#include <deal.II/base/mpi.h>

#include <malloc.h>

#include <fstream>
#include <memory>

using namespace holistic;
using namespace holistic::benchmarks;

namespace {

const std::string narrow_flux = "{form: finite-volume, width: 2}";
const std::string wide_flux = "{form: finite-volume, nonlinear_order: 3}";

/// Sixteen points to a wavelength, as on the coarse grids that the closures are for.
Setup tiled_setup(const std::string &scheme, std::int64_t n_along_x, std::size_t dimension = 1,
                  const std::vector<std::string> &overrides = {}) {
  std::string axes;
  for (std::size_t axis = 0; axis < dimension; ++axis)
    axes += fmt::format("{}: [0, {}*pi/8], ", "xyz"[axis], n_along_x);
  return parse_setup(
      fmt::format("{{domain: {{{} elements: {}}}, scheme: {}, initial: {{expression: 1 + sin(x){}}},"
                  "time: {{end: 0.1, step: 0.01, method: rk4}}}}",
                  axes, n_along_x, scheme, std::array{"", "*cos(y)", "*cos(y)*cos(z)"}[dimension - 1]),
      "benchmark.yaml", overrides);
}

/// Each call of the result takes one RK4 step.
std::function<void()> stepping(const Setup &setup, MPI_Comm communicator = MPI_COMM_SELF) {
  const auto simulation = std::make_shared<Simulation>(task_of(setup, communicator));
  std::vector<double> state = zeros_on_huge_pages(simulation->state().size());
  std::ranges::copy(simulation->state(), state.begin());
  // Short steps, so that the field does not decay to a constant.
  return [simulation, t = 0., u = std::move(state)]() mutable {
    t = simulation->stepper().advance(t, 1e-7, t + 1e-7, u);
  };
}

/// Each scheme's seconds for a point and an RK4 step.
std::vector<double> step_seconds(const std::vector<Setup> &setups) {
  std::vector<std::function<void()>> steps(setups.size());
  std::ranges::transform(setups, steps.begin(), [](const Setup &setup) { return stepping(setup); });
  std::vector<double> seconds = best_seconds(steps, setups.front().n_elements() > 1e6 ? 8 : 100);
  for (std::size_t i = 0; i < seconds.size(); ++i)
    seconds[i] /= setups[i].n_elements();
  return seconds;
}

void print_kernels() {
  constexpr std::size_t n_points = 768;
  Fields arrays(2, Window{0, n_points}.widened(simd_padding));
  for (std::size_t i = 0; i < arrays.window().size; ++i)
    arrays[0][i] = std::sin(0.1 * static_cast<double>(i));
  const double *input = arrays.at(0, 0);
  double *output = arrays.at(1, 0);
  const double multiply_add = seconds_per_multiply_add();

  fmt::print("| Kernel, {} | Operations | ns a point | Share of peak multiply-adds | Scalar build over it | "
             "Interpreter over it | `holistic compile` over it |\n",
             name(active_isa()));
  for (const std::string &scheme :
       {std::string("{width: 2}"), std::string("{width: 3}"), narrow_flux, wide_flux}) {
    const Stencil stencil =
        hot_stencils(derive(specify(make_pde(system_of(Burgers{})), {},
                                    dynamic_cast<const SeriesConstruction &>(
                                        *tiled_setup(scheme, 16).scheme.candidates.front())
                                        .options)))
            .front();
    std::array kernels{Kernel(stencil), Kernel(stencil, Isa::scalar), Kernel(stencil), Kernel(stencil)};
    kernels[2].use(nullptr);
    kernels[3].use(load_kernel(compile_kernel(kernels[3].program(), active_isa(), find_compiler())));
    std::vector<std::function<void()>> rivals(kernels.size());
    for (std::size_t i = 0; i < kernels.size(); ++i)
      rivals[i] = [&, i] { kernels[i](&input, &output, n_points); };
    const std::vector<double> seconds = best_seconds(rivals);
    const Program &program = kernels[0].program();
    fmt::print("| `{}` | {} | {:.2f} | {:.0f}% | {:.1f} | {:.1f} | {:.2f} |\n", scheme,
               program.n_operations(), seconds[0] * 1e9 / n_points,
               100 * static_cast<double>(program.n_multiplications()) * multiply_add * n_points / seconds[0],
               seconds[1] / seconds[0], seconds[2] / seconds[0], seconds[3] / seconds[0]);
  }
}

void print_share(const std::string &kernel, double seconds, double multiply_adds,
                 double numbers_from_memory) {
  static const double multiply_add = seconds_per_multiply_add(),
                      streamed = seconds_per_streamed_number(1 << 24);
  fmt::print("| {} | {:.0f}% | {} |\n", kernel, 100 * multiply_adds * multiply_add / seconds,
             numbers_from_memory > 0 ? fmt::format("{:.0f}%", 100 * numbers_from_memory * streamed / seconds)
                                     : "in cache");
}

/// Of a stage of 2D Burgers: seven points along each axis, of the field and of its square.
void print_stencil_share() {
  constexpr std::int64_t size = 256, n_lines = 8;
  Block in(Box({-8, size + 16}, {-3, n_lines + 6})), out(in.elements());
  std::ranges::fill(in.values(), 1.);
  std::vector<LineTerm> terms;
  for (int repeat = 0; repeat < 2; ++repeat)
    for (std::size_t axis = 0; axis < 2; ++axis)
      for (std::ptrdiff_t offset = -3; offset <= 3; ++offset)
        terms.push_back({in.at({}) + offset * in.element_stride(axis), in.element_stride(1), 0.5});
  const LineSums sums{terms.data(), terms.size(), size, n_lines, out.element_stride(1)};
  print_share("Stencils on a box", best_seconds({[&] {
                                     HOLISTIC_DISPATCH(active_isa(), sum_lines)(sums, out.at({}), false);
                                   }}).front(),
              static_cast<double>(terms.size() * size * n_lines), 0);
}

void print_wave_share() {
  constexpr std::size_t n_waves = 32;
  std::vector<Position> wavevectors(n_waves);
  for (double k = 0; Position & wavevector : wavevectors)
    wavevector = {++k, 0.37 * k};
  WaveBasis basis(wavevectors);
  const SamplePoints points{tiled_setup("{}", 64, 2).axes()};
  Block values(elements_of(points.axes));
  const std::vector<std::complex<double>> coefficients(n_waves, 1.);
  print_share("Sums of 32 plane waves",
              best_seconds({[&] { basis.sum(coefficients, points, values); }}).front(),
              static_cast<double>(2 * n_waves * values.size()), 0);
}

void print_factor_shares() {
  constexpr int side = 512;
  SparseRows lattice;
  for (int row = 0; row < side * side; ++row) {
    for (const int column : {row - side, row - 1, row, row + 1, row + side})
      if (column >= 0 && column < side * side && (column / side == row / side || column % side == row % side))
        lattice.add(column, column == row ? 5 : -1);
    lattice.end_row(row);
  }
  double n_entries = 0, multiply_adds = 0;
  for (const Supernode &node : EliminationPlan(lattice).nodes)
    for (std::size_t column = 0; column < node.width; ++column) {
      const auto height = static_cast<double>(node.height - column);
      n_entries += height;
      multiply_adds += height * height / 2;
    }
  SparseSolver solver(true);
  std::vector<double> values(lattice.size());
  const std::vector<double> seconds = best_seconds({[&] { solver.factor(lattice); },
                                                    [&] {
                                                      std::ranges::fill(values, 1.);
                                                      solver.solve(values);
                                                    }},
                                                   4);
  print_share("Factoring a lattice of 512² cells", seconds[0], multiply_adds, n_entries);
  // It reads them twice, which counts as one reading and one writing.
  print_share("Solving with those factors", seconds[1], 2 * n_entries, n_entries);
}

void print_shares() {
  print_kernels();
  fmt::print("\n| Kernel | Share of peak multiply-adds | Share of the memory limit |\n");
  print_stencil_share();
  print_wave_share();
  print_factor_shares();
}

void print_box_steps() {
  const std::string differences = "{type: finite-difference, order: 6}";
  const std::vector<std::string> unprojected{"initial.project=false"};
  const std::vector<double> seconds =
      step_seconds({tiled_setup("weno5", 1 << 22, 1, unprojected), tiled_setup("{}", 2048, 2, unprojected),
                    tiled_setup(differences, 2048, 2, unprojected), tiled_setup("{}", 160, 3, unprojected),
                    tiled_setup(differences, 160, 3, unprojected)});
  // Its four stages read and write thirteen arrays in all.
  const double streamed = 6.5 * seconds_per_streamed_number(1 << 24);
  fmt::print(
      "| Box | ns | Over WENO5 on a line | Over differences of order 6 | Share of the memory limit |\n");
  for (const auto &[name, i] : {std::pair("2048²", 1U), {"160³", 3U}})
    fmt::print("| {} | {:.1f} | {:.2f} | {:.2f} | {:.0f}% |\n", name, 1e9 * seconds[i],
               seconds[i] / seconds[0], seconds[i] / seconds[i + 1], 100 * streamed / seconds[i]);
}

void print_steps() {
  const std::vector<std::string> schemes{"{type: weno5}", narrow_flux, wide_flux, "{width: 3}",
                                         "{type: finite-difference}"};
  constexpr std::size_t n_large = 1 << 22;
  std::vector<std::vector<double>> seconds;
  for (const std::int64_t n_points : {8192, int{n_large}}) {
    std::vector<Setup> setups(schemes.size());
    std::ranges::transform(schemes, setups.begin(), [&](const std::string &scheme) {
      return tiled_setup(scheme, n_points, 1, {"initial.project=false"});
    });
    seconds.push_back(step_seconds(setups));
  }
  const double streamed = seconds_per_streamed_number(4 * n_large);
  fmt::print("| Scheme | ns, 8,192 points | Over WENO5 | ns, 4 million | Over WENO5 | Share of the memory "
             "limit |\n");
  for (std::size_t i = 0; i < schemes.size(); ++i)
    fmt::print("| `{}` | {:.2f} | {:.2f} | {:.2f} | {:.2f} | {:.0f}% |\n", schemes[i], 1e9 * seconds[0][i],
               seconds[0][i] / seconds[0][0], 1e9 * seconds[1][i], seconds[1][i] / seconds[1][0],
               100 * streamed / seconds[1][i]);

  // No two of these waves coincide on the grid, so none can be merged.
  std::string waves;
  for (int w = 0; w < 20; ++w)
    waves += fmt::format("{{wavenumber: {}, frequency: {}}},", 12 + w * 33. / 32, 0.1 * w);
  const std::vector<double> forced =
      step_seconds({tiled_setup("{}", 8192), tiled_setup("{construction: series}", 8192, 1,
                                                         {"forcing={type: waves, waves: [" + waves + "]}"})});
  fmt::print("\nA step forced by 20 waves takes {:.2f} ns a point, {:.2f} times an unforced one.\n",
             1e9 * forced[1], forced[1] / forced[0]);
  fmt::print("\n");
  print_box_steps();
}

double status_bytes(const std::string &key) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != key)
    ;
  double kilobytes = 0;
  status >> kilobytes;
  return 1024 * kilobytes;
}

void print_ranks() {
  for (const Setup &setup : {tiled_setup("{}", 65536), tiled_setup("{}", 512, 2), tiled_setup("{}", 2048, 2),
                             tiled_setup("{}", 160, 3)}) {
    const auto steps_on = [&](MPI_Comm communicator) -> TimedWork {
      return [&, step = stepping(setup, communicator)] {
        step(); // Fills the cache.
        return std::vector{seconds_for(step, 1 + static_cast<int>(4e6 / setup.n_elements()))};
      };
    };
    say_efficiency(describe_elements(setup.axes()) + " elements",
                   efficiencies(steps_on(MPI_COMM_SELF), steps_on(MPI_COMM_WORLD), 21).front());
  }
}

void print_size(const Setup &setup, MPI_Comm communicator) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5"; // Resets the peak.
  const double before = status_bytes("VmRSS:");
  Simulation simulation(task_of(setup, communicator));
  simulation.run([](const Frame &) {});
  const double n = setup.n_elements();
  say(communicator,
      fmt::format("| {} | {} | {:.0f} | {:.0f} | {:.0f} |", describe_elements(setup.axes()),
                  n_ranks_of(communicator), (status_bytes("VmHWM:") - before) * n_ranks_of(communicator) / n,
                  1e9 * simulation.timings().setup / n, 1e9 * simulation.timings().output / n));
}

void print_sizes() {
  say(MPI_COMM_WORLD, "| Elements | Ranks | Peak bytes an element | Set-up and projection, ns an element | "
                      "Two frames, ns an element |");
  for (const Setup &setup :
       {tiled_setup("{}", 1 << 22), tiled_setup("{}", 2048, 2), tiled_setup("{}", 160, 3)}) {
    on_first_rank_alone([&] { print_size(setup, MPI_COMM_SELF); });
    print_size(setup, MPI_COMM_WORLD);
  }
}

} // namespace

int main(int argc, char **argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const std::vector<std::string> chosen(argv + 1, argv + argc);
  const std::vector<std::pair<std::string, std::function<void()>>> parts{
      {"kernels", [] { on_first_rank_alone(print_shares); }},
      {"steps", [] { on_first_rank_alone(print_steps); }},
      {"ranks", print_ranks},
      {"size", print_sizes}};
  for (const auto &[part, print] : parts)
    if (chosen.empty() || std::ranges::count(chosen, part) > 0) {
      print();
      say(MPI_COMM_WORLD, "");
    }
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
