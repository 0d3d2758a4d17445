#include "media/effective.h"
#include "frontends/commands/command.h"
#include "frontends/parameters/registry.h"
#include "frontends/run/accuracy.h"
#include "frontends/run/progress.h"
#include "grid/places.h"
#include "media/construction.h"
#include "output/directory.h"
#include "output/file.h"
#include "output/summary.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "support/version.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

namespace holistic {

namespace {

constexpr const char *effective_format = "holistic effective 1";

EffectiveOptions read_effective(Parameters &keys) {
  const Reading &reading = *keys.record().reading;
  EffectiveOptions options{
      keys.choice<bool>("conditions", {{"held", false}, {"periodic", true}},
                        "Holds the two ends of each axis in turn, with the other sides closed; or solves the "
                        "periodic cell problems, for the whole tensor.")};
  const std::vector<std::string> names(
      axis_names.begin(), axis_names.begin() + (reading.describing ? max_dimension : reading.dimension()));
  for (const std::string &name : keys.choices("axes", names, names, "The axes to solve along."))
    options.axes.push_back(coordinate_names.find(name));
  if (options.axes.empty())
    keys.refuse("axes", "name at least one");
  return options;
}

const SectionRegistration<EffectiveOptions> effective_section("effective", "For `holistic effective`.",
                                                              read_effective);

/// Those of the scheme, if it allows a medium.
MediumOptions lattice_options_of(const Setup &setup) {
  for (const ConstructionPointer &candidate : setup.scheme.candidates)
    if (const auto *medium = dynamic_cast<const MediumConstruction *>(candidate.get()))
      return {.is_lattice = true, .refinement = medium->options.refinement};
  return {.is_lattice = true};
}

/// A NaN or an infinite number becomes null.
std::string json_of(const Effective &found, std::size_t dimension, bool has_tensor, double seconds) {
  nlohmann::ordered_json json{{"format", effective_format},
                              {"version", version()},
                              {"status", found.shortfall.empty() ? "finished" : "inaccurate"}};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    json["diagonal"].push_back(found.tensor[axis][axis]);
    json["tortuosity"].push_back(found.means[axis] / found.tensor[axis][axis]);
    json["estimated_error"].push_back(found.errors[axis]);
    json["cells"].push_back(found.cells[axis].n_elements);
    if (has_tensor)
      json["tensor"].push_back(
          std::vector(found.tensor[axis].begin(), found.tensor[axis].begin() + dimension));
  }
  json["fraction"] = found.fraction;
  json["wall_seconds"] = seconds;
  return json.dump(2) + '\n';
}

void report(const Effective &found, const EffectiveOptions &options, std::size_t dimension,
            MPI_Comm communicator) {
  say(communicator, fmt::format("Medium:  a lattice of {} cells, of which the fraction {:.4f} conducts",
                                describe_elements(found.cells), found.fraction));
  for (const std::size_t axis : options.axes) {
    const double own = found.tensor[axis][axis];
    say(communicator,
        own == 0 ? fmt::format("Along {}: 0, as no path leads across", axis_names[axis])
                 : fmt::format("Along {}: {:.5g}, with a tortuosity of {:.5g}, to within {}",
                               axis_names[axis], own, found.means[axis] / own, percent(found.errors[axis])));
  }
  for (std::size_t axis = 0; options.is_periodic && axis < dimension; ++axis)
    say(communicator, fmt::format("{:8}{:12.5g}", axis == 0 ? "Tensor:" : "",
                                  fmt::join(std::span(found.tensor[axis]).first(dimension), " ")));
}

// The manifest does not list its file, so that a run in the same directory leaves that alone.
void find_effective(const Invocation &invocation) {
  const double start = MPI_Wtime();
  MPI_Comm communicator = invocation.communicator;
  const Setup setup = invocation.typed_setup();
  EffectiveOptions options = setup.section<EffectiveOptions>();
  options.accuracy = setup.accuracy;
  const std::filesystem::path file = setup.output.directory / "effective.json";
  on_first_rank(communicator, [&] {
    require_writable(setup.output.directory);
    if (std::filesystem::exists(file) && read_summary(file, "format") != effective_format)
      throw InputError(file.string() +
                       " was not written by holistic; move it, or choose another output.directory");
  });
  setup.scan_rasters();
  Effective found{};
  try {
    found = effective_medium(setup.problem(communicator, 0, {}), lattice_options_of(setup), options);
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", setup.file.string(), error.what()));
  }
  const double seconds = MPI_Wtime() - start;
  report(found, options, setup.axes().size(), communicator);
  on_first_rank(communicator, [&] {
    std::filesystem::create_directories(setup.output.directory);
    replace_file(file, json_of(found, setup.axes().size(), options.is_periodic, seconds));
  });
  say(communicator,
      fmt::format("Finished in {}. Results are in {}", describe_seconds(seconds), file.string()));
  if (!found.shortfall.empty())
    throw AccuracyError(fmt::format("the error is beyond domain.accuracy, and {}.", found.shortfall));
}

const CommandRegistration effective_command({
    .name = "effective",
    .help = "Find a medium's effective conductivity and tortuosity",
    .run = find_effective,
});

} // namespace

} // namespace holistic
