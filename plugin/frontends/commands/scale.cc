#include "compatibility/format.h"
#include "frontends/commands/command.h"
#include "frontends/plots/figures.h"
#include "frontends/studies/scaling.h"
#include "output/file.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace holistic {

namespace {

struct ScaleSettings {
  std::vector<std::int64_t> ranks;
  std::optional<std::int64_t> n_elements;
  std::optional<std::int64_t> elements_per_rank;
  std::optional<std::int64_t> n_steps;
  Interconnect network;
};

ScaleSettings read_scale_settings(Parameters &keys) {
  ScaleSettings settings{
      .ranks = keys.integers(
          "ranks", {}, "The rank counts to time. By default, all ranks and the powers of 2 below.", {1}),
      .n_elements = keys.optional_integer("elements", "auto",
                                          "The elements of the strong study in all. By default the file's, "
                                          "but at least 65536 unless it is a medium.",
                                          {1}),
      .elements_per_rank = keys.optional_integer(
          "elements_per_rank", "auto",
          "For the weak study. By default, the strong grid's share on the most ranks.", {1}),
      .n_steps = keys.optional_integer("steps", "auto",
                                       "The fewest steps in a timing. By default it lasts 0.1 s.", {1}),
      .network = {}};
  Parameters network = keys.section("network", "The cluster for which efficiency is predicted.");
  settings.network = {network.number("latency", 2e-6, "Of a short message, in seconds.", Range::positive()),
                      network.number("bandwidth", 1e10, "In bytes a second.", Range::positive())};
  return settings;
}

std::set<int> rank_counts(const ScaleSettings &settings, int n_ranks) {
  std::set<int> counts;
  for (const std::int64_t count : settings.ranks) {
    if (count > n_ranks)
      throw InputError(
          fmt::format("scale.ranks: {0} ranks are more than the {1} that were started; use mpirun -n {0}",
                      count, n_ranks));
    counts.insert(static_cast<int>(count));
  }
  if (counts.empty())
    for (int count = 1; count < 2 * n_ranks; count *= 2)
      counts.insert(std::min(count, n_ranks));
  return counts;
}

/// The rows of both studies, which are printed as they come.
class Report {
public:
  explicit Report(MPI_Comm communicator) : communicator(communicator) {}

  void start_table(const std::string &title) const {
    say(communicator,
        fmt::format(
            "\n{}\n  ranks     elements   step/µs  compute/µs  exchange/µs  frame/ms  set-up/s  efficiency",
            title));
  }

  /// Efficiency is an element's cost on all the ranks, over that in the study's first row.
  void add(const std::string &study, ScalingRow row) {
    const auto cost = [](const ScalingRow &of) {
      return of.cost() * of.n_ranks / static_cast<double>(of.n_elements);
    };
    row.study = study;
    const auto first =
        std::find_if(rows.begin(), rows.end(), [&](const ScalingRow &old) { return old.study == study; });
    row.efficiency = first == rows.end() ? 1 : cost(*first) / cost(row);
    rows.push_back(row);
    say(communicator,
        fmt::format("{:7} {:12} {:9.2f} {:11.2f} {:12.2f} {:>9} {:>9} {:10.0f}%{}", row.n_ranks,
                    row.n_elements, 1e6 * row.step(), 1e6 * row.compute, 1e6 * row.exchange,
                    row.is_prediction ? "-" : fmt::format("{:.1f}", 1e3 * row.output),
                    row.is_prediction && row.setup == 0 ? "-" : fmt::format("{:.2f}", row.setup),
                    100 * row.efficiency,
                    row.is_prediction       ? "  predicted"
                    : row.is_oversubscribed ? "  more ranks than cores"
                                            : ""));
  }

  void write(const std::filesystem::path &directory) const {
    std::string text =
        "study,source,ranks,elements,step_seconds,compute_seconds,exchange_seconds,output_seconds,"
        "efficiency,oversubscribed,setup_seconds\n";
    for (const ScalingRow &row : rows)
      text += fmt::format(
          "{},{},{},{},{:.6g},{:.6g},{:.6g},{},{:.4f},{},{}\n", row.study,
          row.is_prediction ? "predicted" : "measured", row.n_ranks, row.n_elements, row.step(), row.compute,
          row.exchange, row.is_prediction ? "" : fmt::format("{:.6g}", row.output), row.efficiency,
          row.is_oversubscribed, row.is_prediction && row.setup == 0 ? "" : fmt::format("{:.6g}", row.setup));
    std::filesystem::create_directories(directory);
    replace_file(directory / "scale.csv", text);
  }

private:
  MPI_Comm communicator;
  std::vector<ScalingRow> rows;
};

void scale_file(const Invocation &invocation) {
  MPI_Comm communicator = invocation.communicator;
  const Setup setup = invocation.setup();
  const auto &settings = setup.section<ScaleSettings>();
  const std::set<int> counts = rank_counts(settings, n_ranks_of(communicator));
  const int most = *counts.rbegin();
  const std::int64_t total = settings.n_elements.value_or(std::max<std::int64_t>(
      std::llround(setup.n_elements()), setup.construction()->refinement(setup.problem()) ? 1 : 65536));
  const std::int64_t per_rank = settings.elements_per_rank.value_or((total + most - 1) / most);
  ScalingStudy study(setup, communicator, settings.n_steps);

  say(communicator,
      fmt::format("Timing {} with {}. A frame is one output in the file's formats.{}", setup.scheme.type,
                  study.method(), study.uses_multigrid() ? " Efficiency is that of the whole run." : ""));
  Interconnect network = settings.network;
  if (const auto latency = study.measure_latency()) {
    say(communicator,
        fmt::format("A message between the first and the last rank takes {:.2g} µs.", 1e6 * *latency));
    network.latency = std::max(network.latency, *latency);
  }
  say(communicator,
      study.can_predict()
          ? fmt::format("Predictions take {}a network of {:.2g} µs and {:g} GB/s, and ranks that "
                        "do not compete for memory.",
                        study.uses_multigrid() ? "multigrid, " : "", 1e6 * network.latency,
                        network.bandwidth / 1e9)
          : "Nothing is predicted, as that needs time.method: rk4 or stochastic.");

  Report report(communicator);
  for (const bool is_strong : {true, false}) {
    const std::string name = is_strong ? "strong" : "weak";
    const auto elements_on = [&](int n_ranks) { return is_strong ? total : per_rank * n_ranks; };
    report.start_table(is_strong ? "Strong scaling" : "Weak scaling");
    for (const int n_ranks : counts)
      report.add(name, study.measure(n_ranks, elements_on(n_ranks)));
    for (const int n_ranks : {10, 30, 100, 300, 1000, 3000, 10000})
      if (study.can_predict() && n_ranks > most && n_ranks <= elements_on(n_ranks))
        report.add(name, study.predict(n_ranks, elements_on(n_ranks), network));
  }
  on_first_rank(communicator, [&] { report.write(setup.output.directory); });
  try {
    on_first_rank(communicator,
                  [&] { draw_figures(study_figures(setup.output.directory), setup.output.directory); });
  } catch (const std::runtime_error &error) {
    warn(communicator, std::string("there is no plot: ") + error.what());
  }
  say(communicator, fmt::format("\nResults are in {}", setup.output.directory.string()));
}

const SectionRegistration<ScaleSettings> scale_section("scale", "For `holistic scale`.", read_scale_settings);

const CommandRegistration scale_command({
    .name = "scale",
    .help = "Run a strong and a weak scaling study, and predict it for a cluster",
    .run = scale_file,
});

} // namespace

} // namespace holistic
