#include "compatibility/format.h"
#include "formulas/expression.h"
#include "frontends/commands/command.h"
#include "frontends/plots/figures.h"
#include "output/directory.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "support/delimited_text.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

std::vector<std::string> listed(const Invocation &invocation, const std::string &option) {
  const auto given = invocation.options.find(option);
  return given == invocation.options.end() ? std::vector<std::string>{} : split_cells(given->second, ',');
}

PlotOptions read_options(const Invocation &invocation) {
  PlotOptions options;
  for (const std::string &probe : listed(invocation, "--probes"))
    try {
      options.probes.push_back(evaluate_constant(probe));
    } catch (const InputError &error) {
      throw InputError(fmt::format("--probes: {}", error.what()));
    }
  for (const std::string &directory : listed(invocation, "--beside"))
    options.beside.emplace_back(directory);
  return options;
}

void plot_directory(const Invocation &invocation) {
  on_first_rank(invocation.communicator, [&] {
    const std::filesystem::path directory = invocation.operand;
    if (!std::filesystem::is_directory(directory))
      throw InputError(fmt::format("{} is not a directory; give the output directory of a run or a study",
                                   directory.string()));
    const PlotOptions options = read_options(invocation);
    RecordedMedium medium;
    try {
      medium = RecordedMedium(directory);
    } catch (const InputError &error) {
      warn(MPI_COMM_SELF, fmt::format("the medium is not drawn: {}", error.what()));
    }
    Figures figures = run_figures(directory, medium, options);
    figures.merge(medium_figures(medium, options));
    figures.merge(measure_figures(directory, options));
    figures.merge(study_figures(directory));
    if (figures.empty())
      throw InputError(fmt::format(
          "{} has no results to draw; a run needs csv or hdf5 among its output.formats", directory.string()));
    for (const auto &picture : draw_figures(figures, directory)) {
      list_picture(picture);
      say(MPI_COMM_SELF, "Wrote " + picture.string());
    }
  });
}

const CommandRegistration plot_command({
    .name = "plot",
    .help = "Draw PNGs of a run or a study",
    .operand = "DIRECTORY",
    .operand_help = "The output directory",
    .options = {{"--probes", "The places of the time series, such as 0,pi/2; on a box, the x,y,z of one",
                 "X,..."},
                {"--beside", "Other runs to draw with this one", "DIRECTORY,..."}},
    .run = plot_directory,
});

} // namespace

} // namespace holistic
