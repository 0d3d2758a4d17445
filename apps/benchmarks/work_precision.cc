// Prints the time that each scheme needs for each error, and draws that in output/work_precision. Run it from
// the checkout, on a quiet machine:
//     build/benchmark_work_precision [NAME]...
// The names are those of contests() below. Without any it holds them all.

#include "compatibility/format.h"
#include "frontends/plots/figures.h"
#include "peers/race.h"
#include "support/text_file.h"

#include <deal.II/base/mpi.h>

#include <fmt/ranges.h>

#include <algorithm>

using namespace holistic;
using namespace holistic::benchmarks;

namespace {

struct Contest {
  std::string name;
  Race::Problem problem;
  std::vector<double> errors;
  std::vector<Entrant> ours;
  std::vector<Entrant> peers;
};

Entrant differences(int order, const std::string &how = "") {
  return {fmt::format("Differences {}{}", order, how.empty() ? "" : ", " + how),
          fmt::format("{{type: finite-difference, order: {}, forcing: {}, post_process: {}}}", order,
                      how == "hat-weighted" ? how : "sampled", how == "post-processed")};
}

std::vector<Contest> contests() {
  const auto file = [](const std::string &name) {
    return read_bytes("parameters/" + name + ".yaml", 1 << 20);
  };
  const std::vector<Entrant> tensor{{"Tensor", "{construction: tensor}"},
                                    {"Tensor, default step", "{construction: tensor}", "auto", 0, true}};
  const Entrant spectral{"Spectral", "{type: spectral}", "exponential"};
  const std::vector<Entrant> for_short_forcing{
      spectral,
      {"Spectral, post-processed", "{type: spectral, post_process: true}", "exponential"},
      differences(4, "post-processed"),
      differences(6, "post-processed"),
      differences(2, "hat-weighted"),
      differences(6)};
  const std::string smooth = "equation: {type: burgers, viscosity: 0.3}\ntime: {end: 1}\n"
                             "output: {interval: 0.5}\n";
  const std::vector<Entrant> for_smooth{differences(2), differences(4), differences(6)};
  return {{"stirred_burgers",
           {file("boxes/stirred_burgers"), 2, 192},
           {0.1, 0.04, 0.01, 0.005},
           tensor,
           for_short_forcing},
          {"stirred_reaction",
           {file("boxes/stirred_reaction"), 2, 192},
           {0.1, 0.04, 0.02, 0.01},
           tensor,
           for_short_forcing},
          {"subgrid",
           {file("benchmarks/subgrid"), 1, 256},
           {0.04, 0.01, 0.003, 0.001},
           {tensor[0], tensor[1], {"Series", "{highest_mode: 4}"}},
           for_short_forcing},
          {"turbulence",
           {file("benchmarks/turbulence"), 1, 1024, &ErrorNorms::mean},
           {1e-3, 1e-4, 1e-5},
           {{"Series, width 3", "{form: finite-volume, nonlinear_order: 3}"},
            {"Series, width 2", "{form: finite-volume, width: 2}"}},
           {spectral,
            differences(6),
            {"WENO5", "weno5"},
            {"WENO-Z", "{type: weno5, weights: z}"},
            {"MatrixFree, degree 8", "", "rk4", 8}}},
          {"smooth_square",
           {smooth + "initial: {expression: 1 + sin(x)*cos(y)}", 2, 128},
           {1e-2, 1e-3, 1e-4, 1e-5},
           {tensor[0], {"Tensor, width 4", "{width: 4}"}},
           for_smooth},
          {"smooth_cube",
           {smooth + "initial: {expression: 1 + sin(x)*cos(y)*cos(z)}", 3, 48},
           {1e-2, 1e-3, 1e-4},
           {tensor[0], {"Tensor, width 4", "{width: 4}"}},
           for_smooth}};
}

using Entries = std::vector<std::optional<Entry>>;

/// Prints its row, with the points along a period in brackets.
Entries enter(Race &race, const Entrant &entrant, const std::vector<double> &errors, Chart &chart) {
  Entries entries(errors.size());
  Curve curve{entrant.name, {}, {}, Curve::Style::line_and_points};
  fmt::print("| {} |", entrant.name);
  std::optional<Entry> last;
  for (std::size_t i = 0; i < errors.size(); ++i)
    if (const auto choice = race.cheapest(entrant, errors[i])) {
      if (!last || last->choice.n_points != choice->n_points || last->choice.step != choice->step)
        last = race.time(entrant, *choice);
      entries[i] = last;
      fmt::print(" {:.3g} ({}) |", 1e3 * last->cost.whole, choice->n_points);
      curve.x.push_back(errors[i]);
      curve.y.push_back(last->cost.whole);
    } else {
      fmt::print(" |");
    }
  fmt::print("\n");
  std::fflush(stdout);
  if (!curve.x.empty())
    chart.curves.push_back(curve);
  return entries;
}

Chart hold(const Contest &contest) {
  Race race(contest.problem);
  Chart chart{contest.name, "error", "seconds a period", true, true};
  fmt::print("| {}, ms a period | {:g} |\n", contest.name, fmt::join(contest.errors, " | "));
  std::vector<Entries> ours;
  ours.reserve(contest.ours.size());
  for (const Entrant &entrant : contest.ours)
    ours.push_back(enter(race, entrant, contest.errors, chart));
  Entries best(contest.errors.size());
  for (const Entrant &peer : contest.peers)
    for (auto rival = best.begin(); const auto &entry : enter(race, peer, contest.errors, chart)) {
      if (entry && (!*rival || entry->cost.whole < (*rival)->cost.whole))
        *rival = entry;
      ++rival;
    }
  for (std::size_t row = 0; row < ours.size(); ++row) {
    fmt::print("| {}, over the best peer (steps alone) |", contest.ours[row].name);
    for (auto rival = best.begin(); const auto &entry : ours[row])
      if (const std::optional<Entry> &peer = *rival++; entry && peer) {
        const Cost ratio = race.duel(*entry, *peer);
        fmt::print(" {:.2g} ({:.2g}) |", ratio.whole, ratio.steps);
      } else {
        fmt::print(" |");
      }
    fmt::print("\n");
  }
  fmt::print("\n");
  return chart;
}

} // namespace

int main(int argc, char **argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const std::vector<std::string> chosen(argv + 1, argv + argc);
  Figures figures;
  for (const Contest &contest : contests())
    if (chosen.empty() || std::ranges::count(chosen, contest.name) > 0)
      figures[contest.name] = {hold(contest)};
  std::filesystem::create_directories("output/work_precision");
  draw_figures(figures, "output/work_precision");
} catch (const std::exception &error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
