// Prints the manual's performance tables. Run it from the checkout, on two ranks of a quiet machine:
//     mpirun -n 2 build/benchmark_performance [kernels | steps | accuracy | ranks | size]...

#include "derivation/derive.h"
#include "grid/huge_pages.h"
#include "kernels/evolution.h"
#include "kernels/kernel.h"
#include "kernels/native.h"
#include "machine_limits.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "time_to_accuracy.h"

#include <deal.II/base/mpi.h>

#include <malloc.h>

#include <deque>
#include <fstream>
#include <thread>

using namespace holistic;
using namespace holistic::benchmarks;

namespace {

const std::string narrow_flux = "{form: finite-volume, width: 2}";
const std::string wide_flux = "{form: finite-volume, nonlinear_order: 3}";

/// Sixteen points to a wavelength, as on the coarse grids that the closures are for.
Setup tiled_setup(const std::string &scheme, std::int64_t n_points,
                  const std::vector<std::string> &overrides = {}) {
  return parse_setup(
      fmt::format(
          "{{domain: {{right: {0}*pi/8, elements: {0}}}, scheme: {1}, initial: {{expression: 1 + sin(x)}},"
          "time: {{end: 0.1, step: 0.01, method: rk4}}}}",
          n_points, scheme),
      "benchmark.yaml", overrides);
}

/// Each scheme's seconds for a point and an RK4 step.
std::vector<double> step_seconds(const std::vector<Setup> &setups, MPI_Comm communicator = MPI_COMM_SELF) {
  std::deque<Simulation> simulations;
  std::vector<std::function<void()>> steps;
  for (const Setup &setup : setups) {
    Simulation &simulation = simulations.emplace_back(setup, communicator);
    std::vector<double> state = zeros_on_huge_pages(simulation.state().size());
    std::ranges::copy(simulation.state(), state.begin());
    // Short steps, so that the field does not decay to a constant.
    steps.emplace_back([&simulation, t = 0., u = std::move(state)]() mutable {
      t = simulation.stepper().advance(t, 1e-7, t + 1e-7, u);
    });
  }
  const auto n_points = static_cast<double>(setups.front().domain.n_elements);
  std::vector<double> seconds(steps.size(), std::numeric_limits<double>::infinity());
  for (int round = 0; round < (n_points > 1e6 ? 8 : 100); ++round)
    for (std::size_t i = 0; i < steps.size(); ++i)
      seconds[i] =
          std::min(seconds[i],
                   max_over_ranks(seconds_for(steps[i], 1 + static_cast<int>(2e5 / n_points)), communicator) /
                       n_points);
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
        hot_stencils(derive(specify(make_pde(Burgers{}), {}, *tiled_setup(scheme, 16).scheme.holistic)))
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

void print_steps() {
  const std::vector<std::string> schemes{"{type: weno5}", narrow_flux, wide_flux, "{width: 3}",
                                         "{type: finite-difference}"};
  constexpr std::size_t n_large = 1 << 22;
  std::vector<std::vector<double>> seconds;
  for (const std::int64_t n_points : {8192, int{n_large}}) {
    std::vector<Setup> setups(schemes.size());
    std::ranges::transform(schemes, setups.begin(), [&](const std::string &scheme) {
      return tiled_setup(scheme, n_points, {"initial.project=false"});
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
  const std::vector<double> forced = step_seconds(
      {tiled_setup("{}", 8192), tiled_setup("{}", 8192, {"forcing={type: waves, waves: [" + waves + "]}"})});
  fmt::print("\nA step forced by 20 waves takes {:.2f} ns a point, {:.2f} times an unforced one.\n",
             1e9 * forced[1], forced[1] / forced[0]);
}

void print_race(const std::string &title, const std::vector<Timed> &entries) {
  fmt::print("| {} | Points a period | Steps | Error | µs a period | Ours over it | Likewise with set-up |\n",
             title);
  for (const auto &[scheme, choice, seconds, with_setup] : entries)
    fmt::print("| {} | {} | {:.0f} | {:.1e} | {:.0f} | {:.2g} | {:.2g} |\n",
               scheme.front() == '{' ? "`" + scheme + "`" : "`MatrixFree`, degree " + scheme, choice.n_points,
               choice.work / choice.n_points, choice.error, 1e6 * seconds, entries.front().seconds / seconds,
               entries.front().seconds_with_setup / with_setup);
}

void print_accuracy() {
  // Sizes that suit the FFT, about 10% apart.
  const std::vector<int> grids{16,  20,  24,  28,  32,  36,  40,  48,  56,  64,  72,  80,  96,
                               112, 120, 128, 144, 160, 176, 192, 216, 240, 256, 288, 320, 360,
                               384, 432, 480, 512, 576, 640, 720, 768, 864, 960, 1024};
  const std::vector<int> fine(std::ranges::find(grids, 96), grids.end());
  const AccuracyRace turbulence("parameters/benchmarks/turbulence.yaml", 1e-4, false, 1024);
  print_race("Turbulence, mean error 1e-4",
             {turbulence.time(wide_flux, true, fine), turbulence.time(narrow_flux, true, fine),
              turbulence.time("{type: weno5}", true, fine),
              turbulence.time("{type: finite-difference, order: 6}", false, fine),
              turbulence.time("{type: spectral}", false, fine),
              turbulence.time("1", true, {512, 768, 1024, 1280}), turbulence.time("8", true, fine)});
  fmt::print("\n");
  std::fflush(stdout);
  const AccuracyRace subgrid("parameters/benchmarks/subgrid.yaml", 0.02, true, 16384);
  std::vector<Timed> entries{subgrid.time("{highest_mode: 4}", false, grids)};
  for (const char *forcing : {"sampled", "hat-weighted"})
    for (const int order : {2, 4})
      entries.push_back(subgrid.time(
          fmt::format("{{type: finite-difference, order: {}, forcing: {}}}", order, forcing), false, grids));
  entries.push_back(subgrid.time("{type: spectral}", false, grids));
  print_race("Subgrid forcing, 2% error", entries);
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

/// Waits for every rank without keeping a core busy.
void sleep_until_all_arrive() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;)
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
}

void on_first_rank_alone(const std::function<void()> &action) {
  if (rank_of(MPI_COMM_WORLD) == 0)
    action();
  std::fflush(stdout);
  sleep_until_all_arrive();
}

void print_ranks() {
  const int n_ranks = n_ranks_of(MPI_COMM_WORLD);
  for (const std::string &scheme : {narrow_flux, std::string("{width: 3}")}) {
    double alone = 0;
    on_first_rank_alone([&] { alone = step_seconds({tiled_setup(scheme, 65536)}).front(); });
    const double shared = step_seconds({tiled_setup(scheme, 65536)}, MPI_COMM_WORLD).front();
    say(MPI_COMM_WORLD, fmt::format("`{}` on 65,536 points: {:.0f}% efficiency on {} ranks.", scheme,
                                    100 * alone / (n_ranks * shared), n_ranks));
  }
}

void print_size(std::int64_t n_points, MPI_Comm communicator) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5"; // Resets the peak.
  const double before = status_bytes("VmRSS:");
  Simulation simulation(tiled_setup("{}", n_points), communicator);
  simulation.run([](const Frame &) {});
  const auto n = static_cast<double>(n_points);
  say(communicator, fmt::format("| {} | {} | {:.0f} | {:.0f} | {:.0f} |", n_points, n_ranks_of(communicator),
                                (status_bytes("VmHWM:") - before) * n_ranks_of(communicator) / n,
                                1e9 * simulation.timings().setup / n, 1e9 * simulation.timings().output / n));
}

void print_sizes() {
  say(MPI_COMM_WORLD, "| Elements | Ranks | Peak bytes an element | Set-up and projection, ns an element | "
                      "Two frames, ns an element |");
  for (const std::int64_t n_points : {1'000'000, 10'000'000}) {
    on_first_rank_alone([&] { print_size(n_points, MPI_COMM_SELF); });
    print_size(n_points, MPI_COMM_WORLD);
  }
}

} // namespace

int main(int argc, char **argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const std::vector<std::string> chosen(argv + 1, argv + argc);
  const std::vector<std::pair<std::string, std::function<void()>>> parts{
      {"kernels", [] { on_first_rank_alone(print_kernels); }},
      {"steps", [] { on_first_rank_alone(print_steps); }},
      {"accuracy", [] { on_first_rank_alone(print_accuracy); }},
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
