#include "compatibility/format.h"
#include "frontends/commands/command.h"
#include "frontends/parameters/record.h"
#include "frontends/run/footprint.h"
#include "frontends/studies/comparison.h"
#include "output/directory.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace holistic {

namespace {

CompareSettings read_compare_settings(Parameters &keys) {
  CompareSettings settings;
  for (const Parameters &scheme :
       keys.sections("schemes", "The schemes, each as in `scheme`. By default the file's own, and the "
                                "baselines that suit the problem."))
    settings.schemes.push_back(read_scheme(scheme));
  settings.elements =
      keys.integers("elements", {},
                    "The grids, by their elements along x. By default the file's, and two and four times as "
                    "fine; in two or three dimensions, half and twice as fine; for a medium, no others.",
                    {1});
  const std::string help =
      "The exact solution, or a map with one for each field. Without it, a resolved run is the reference.";
  if (const YamlNode *exact = keys.record().find("exact"); exact && exact->text != "none")
    settings.exact = read_field_formulas(keys, "exact", required, help);
  else
    keys.text("exact", "none", help);
  settings.norm = keys.choice("norm", "relative-rms", {"relative-rms", "mean", "maximum"},
                              "The error that is printed, over all output times after the start.");
  settings.step = keys.optional_number("step", "auto",
                                       "A time step for every run. By default each takes its own stable one.",
                                       Range::positive());
  return settings;
}

std::string table_of(const Comparison &comparison, const CompareSettings &settings) {
  std::size_t width = 0;
  for (const ComparisonRow &row : comparison.rows)
    width = std::max(width, row.scheme.size());
  std::string text = fmt::format(
      "\nThe {} error against {}.\n\n{:{}}  elements      error  order    steps    time/ms  set-up/ms\n",
      settings.norm, comparison.reference, "scheme", width);
  const std::string *previous = nullptr;
  for (const ComparisonRow &row : comparison.rows) {
    text += fmt::format("{:{}}  {:8}  ", previous && *previous == row.scheme ? "" : row.scheme, width,
                        row.n_elements);
    previous = &row.scheme;
    if (row.failure.empty())
      text += fmt::format("{:9.2e}{}{:>6} {:8} {:10.3f} {:10.1f}\n", settings.chosen(row.errors),
                          row.is_at_floor ? '*' : ' ', row.order ? fmt::format("{:.1f}", *row.order) : "",
                          row.n_steps, 1e3 * row.seconds, 1e3 * row.setup_seconds);
    else
      text += fmt::format("failed: {}\n", row.failure.substr(0, row.failure.find(". ")));
  }
  if (std::any_of(comparison.rows.begin(), comparison.rows.end(),
                  [](const ComparisonRow &row) { return row.is_at_floor; }))
    text += "\n* The reference has not converged far enough to measure so small an error.\n";
  return text;
}

std::string csv_of(const Comparison &comparison, const CompareSettings &settings) {
  std::string text = "scheme,elements,status,norm,error,order,seconds,setup_seconds,steps,method,form,"
                     "relative_rms,mean,maximum\n";
  for (const ComparisonRow &row : comparison.rows) {
    std::string label = boost::replace_all_copy(row.scheme, "\"", "\"\"");
    std::replace(label.begin(), label.end(), '\n', ' ');
    text += fmt::format("\"{}\",{},{},{},", label, row.n_elements,
                        !row.failure.empty() ? "failed"
                        : row.is_at_floor    ? "below-reference"
                                             : "ok",
                        settings.norm);
    if (row.failure.empty())
      text +=
          fmt::format("{:.6g},{},{:.6g},{:.6g},{},{},{},{:.6g},{:.6g},{:.6g}\n", settings.chosen(row.errors),
                      row.order ? fmt::format("{:.3f}", *row.order) : "", row.seconds, row.setup_seconds,
                      row.n_steps, row.method, row.form == Form::grid_value ? "grid-value" : "finite-volume",
                      row.errors.relative_rms, row.errors.mean, row.errors.maximum);
    else
      text += ",,,,,,,,,\n";
  }
  return text;
}

// Every run has one core to itself, so that their times compare.
void compare_file(const Invocation &invocation) {
  const Setup setup = within_ram(invocation.setup(), invocation.communicator);
  const auto &settings = setup.section<CompareSettings>();
  on_first_rank(invocation.communicator, [&] {
    const std::filesystem::path &directory = setup.output.directory;
    require_writable(directory);
    const Comparison comparison =
        compare_schemes(setup, settings, [](const std::string &line) { say(MPI_COMM_SELF, line); });
    say(MPI_COMM_SELF, table_of(comparison, settings));
    std::filesystem::create_directories(directory);
    for (const char *picture : {"error_against_points.png", "error_against_time.png"})
      std::filesystem::remove(directory / picture);
    replace_file(directory / "compare.csv", csv_of(comparison, settings));
    say(MPI_COMM_SELF, fmt::format("Results are in {}. To draw them: holistic plot {}",
                                   (directory / "compare.csv").string(), directory.string()));
  });
}

const SectionRegistration<CompareSettings> compare_section("compare", "For `holistic compare`.",
                                                           read_compare_settings);

const CommandRegistration compare_command({
    .name = "compare",
    .help = "Tabulate error and cost over schemes and grids",
    .run = compare_file,
});

} // namespace

} // namespace holistic
