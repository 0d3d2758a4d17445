// The keys of a parameter file, but for those of the kinds in catalogue/ and of the commands.

#include "compatibility/format.h"
#include "frontends/parameters/definitions.h"
#include "frontends/parameters/domain_keys.h"
#include "frontends/parameters/measure_keys.h"
#include "frontends/parameters/plugins.h"
#include "frontends/parameters/raster_keys.h"
#include "frontends/parameters/record.h"
#include "frontends/parameters/setup.h"
#include "output/writer.h"
#include "problem/scales.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

constexpr double max_frames = 1e7;
constexpr double max_frame_files = 1e5;
constexpr double max_steps = 1e14;

/// A recipe that adds a section's place to its InputError, unless another recipe that it called has done so.
DataMaker located(const Parameters::Record &section, DataMaker recipe) {
  if (!recipe)
    return {};
  return [file = section.reading->file.string() + ':', place = section.locate(""),
          recipe = std::move(recipe)](const DataContext &context) {
    try {
      return recipe(context);
    } catch (const InputError &error) {
      if (std::string_view(error.what()).starts_with(file))
        throw;
      throw InputError(fmt::format("{}: {}", place, error.what()));
    }
  };
}

void read_initial(Parameters keys, Setup &setup) {
  const auto recipe = read_kind<InitialRecipe>(keys, "expression");
  setup.initial = located(keys.record(), recipe.make);
  setup.outline.starts_steady = recipe.is_steady;
  setup.outline.project =
      keys.flag("project", true,
                "Projects the field on the slow manifold, which keeps its subgrid part out of the "
                "amplitudes. Otherwise it is sampled, or in finite-volume form averaged.");
}

std::optional<double> read_wall_limit(Parameters &keys) {
  return read_duration(keys, "wall_limit",
                       "The wall time after which the run writes a checkpoint and stops.");
}

bool asks_for_steady_state(const Parameters &keys) {
  const YamlNode *given = keys.record().node;
  given = given && given->find("end") ? given->find("end") : given;
  return given && match_name(given->text, {"steady"});
}

TimeSettings read_steady_time(Parameters keys, Problem &outline) {
  keys.record().accepts_bare_type = true;
  keys.choice("end", "steady", {"steady"}, "");
  outline.is_steady = true;
  outline.starts_steady = false;
  const double end = keys.record().reading->mistakes.empty() ? time_to_settle(outline) : 1;
  return {end, {.duration = end}, read_wall_limit(keys)};
}

TimeSettings read_time(Parameters keys, std::optional<double> accuracy) {
  TimeSettings time;
  SteppingOptions &stepping = time.stepping;
  stepping.duration = time.end =
      keys.number("end", time.end, "The final time, or `steady`. A run starts at 0.", Range::positive());
  stepping.step =
      keys.optional_number("step", "auto",
                           "A fixed step, shortened if need be to divide output.interval. With `auto`, "
                           "stability or the tolerances decide.",
                           Range::positive());
  std::vector<std::pair<std::string, const TimeMethod *>> methods{{"auto", nullptr}};
  methods.insert(methods.end(), time_methods().begin(), time_methods().end());
  stepping.method = keys.choice("method", methods, "The time stepper.");
  // An error of fourth order in each step adds up over many.
  if (accuracy) {
    stepping.pace = std::min(stepping.pace, std::sqrt(std::sqrt(*accuracy)));
    stepping.relative_tolerance = std::min(stepping.relative_tolerance, *accuracy / 100);
  }
  stepping.relative_tolerance = keys.number("relative_tolerance", stepping.relative_tolerance,
                                            "For a step that error control chooses.", {1e-15, 1});
  stepping.absolute_tolerance = keys.optional_number(
      "absolute_tolerance", "auto",
      "Likewise, in the units of u. With `auto`, both tolerances follow the solution's range.",
      Range::positive());
  time.wall_limit = read_wall_limit(keys);
  if (stepping.step && time.end / *stepping.step > max_steps)
    keys.refuse("step",
                fmt::format("gives {:.3g} steps; the limit is {:g}", time.end / *stepping.step, max_steps));
  return time;
}

OutputSettings read_output(Parameters keys, double end, const Problem &outline) {
  const Reading &reading = *keys.record().reading;
  OutputSettings output;
  output.directory =
      keys.text("directory", "output/" + (reading.describing ? "NAME" : reading.file.stem().string()),
                "Where results go, relative to the working directory. NAME is the file's stem.");
  if (output.directory.empty())
    keys.refuse("directory", "is empty");
  output.interval = keys.optional_number("interval", "none",
                                         "The time between frames. The start and the end are always written.",
                                         Range::positive());
  output.measure_interval = keys.optional_number(
      "measure_interval", "none",
      "The time between the rows of `measures.csv`. With none they are at the frames.", Range::positive());
  if (outline.is_steady)
    output.interval.reset();
  if (outline.is_steady || outline.measures.empty())
    output.measure_interval.reset();
  if (output.measure_interval && end / *output.measure_interval > max_frames)
    keys.refuse("measure_interval", fmt::format("gives {:.3g} rows; the limit is {:g}",
                                                end / *output.measure_interval, max_frames));
  std::vector<std::string> names;
  for (const auto &[name, format] : formats())
    names.push_back(name);
  output.formats = keys.choices("formats", {"csv"}, names, "The formats of the frames; may be empty.");
  output.subgrid_points = static_cast<int>(keys.integer(
      "subgrid_points", 0,
      "Also writes the subgrid field, at this many equally spaced points along each axis of an element.",
      {0, most_subgrid_points}));
  output.has_fluxes =
      keys.flag("flux", false,
                "Also writes the flux vectors, as averages over the elements or their `subgrid_points`.");
  output.estimates_error = keys.flag("estimate_error", true,
                                     "Checks the run against runs on other grids. Without that it keeps its "
                                     "grid, whatever the `domain.accuracy`.");
  const auto scattered = std::ranges::find_if(
      output.formats, [](const std::string &name) { return formats().at(name).has_file_per_frame; });
  const bool has_many_files = scattered != output.formats.end();
  if (const double limit = has_many_files ? max_frame_files : max_frames;
      output.interval && end / *output.interval > limit)
    keys.refuse(
        "interval",
        fmt::format("gives {:.3g} frames; the limit is {:g}{}", end / *output.interval, limit,
                    has_many_files ? fmt::format(" with {}, which takes a file for each", *scattered) : ""));
  return output;
}

CheckpointSettings read_checkpoint(Parameters keys) {
  return {.interval = keys.optional_number("interval", "none", "The simulated time between checkpoints.",
                                           Range::positive()),
          .wall_interval = read_duration(keys, "wall_interval", "The wall time between them."),
          .at_end = keys.flag("at_end", true, "Writes one at the end, from which the run can be extended.")};
}

void read_ensemble(Parameters keys, Setup &setup) {
  setup.n_members = keys.optional_integer("members", "none",
                                          "The number of runs, each with its own random numbers.", {2, 1e6});
  keys.record().omitted = !setup.n_members;
  if (setup.n_members && setup.output.has_fluxes)
    keys.refuse("members", "an ensemble has no output.flux; leave one of them out");
  if (setup.n_members && setup.output.subgrid_points > 0)
    keys.refuse("members", "an ensemble has no output.subgrid_points; leave one of them out");
}

/// One forcing or a list of them.
DataMaker read_forcing(Parameters &root) {
  struct Term {
    DataMaker make;
    double epsilon;
    std::size_t field;
  };
  const Reading &reading = *root.record().reading;
  const std::vector<std::string> &fields = reading.names.fields;
  std::vector<Term> terms;
  for (Parameters keys :
       root.sections("forcing", "The forcing εφ, if there is one. A list of them is their sum.")) {
    Term &term =
        terms.emplace_back(Term{located(keys.record(), read_kind<ForcingRecipe>(keys, "expression").make),
                                keys.number("epsilon", 1, "The factor ε of the forcing."), 0});
    if (reading.describing)
      keys.text("field", "the first", "The field that it acts on.");
    else if (fields.size() > 1 || keys.has("field")) {
      // Names such as t and T differ.
      const std::string name = keys.text("field", fields.front(), "");
      term.field = static_cast<std::size_t>(std::ranges::find(fields, name) - fields.begin());
      if (term.field == fields.size())
        keys.refuse("field",
                    fmt::format("there is no field '{:.60}'; the fields are {}", name, join(fields)));
    }
  }
  return [terms](DataContext context) {
    Data sum;
    for (context.term = 0; context.term < terms.size(); ++context.term)
      if (const Term &term = terms[context.term]; term.field == context.field)
        sum.add(term.epsilon, term.make(context));
    return sum;
  };
}

} // namespace

SchemeRecipe read_scheme(Parameters parameters) {
  auto recipe = read_kind<SchemeRecipe>(parameters, "holistic");
  const Parameters::Record &record = parameters.record();
  recipe.label = recipe.type = record.entries.front().value.text;
  for (const auto &entry : record.entries)
    if (const YamlNode *given = record.find(entry.key); given && entry.key != "type")
      recipe.label += fmt::format(" {}={}", entry.key, given->text);
  for (const auto &entry : record.entries)
    recipe.places.emplace(entry.key, record.locate(entry.key));
  recipe.places[""] = record.locate("");
  return recipe;
}

ConstructionPointer SchemeRecipe::choice_for(const Problem &problem) const {
  const std::variant<std::size_t, Obstacle> choice = choose(candidates, problem);
  if (const std::size_t *index = std::get_if<std::size_t>(&choice))
    return candidates[*index];
  const auto &[key, cause] = std::get<Obstacle>(choice);
  for (const std::string &blamed : {key.empty() ? "construction" : key, std::string("type")})
    if (places.contains(blamed))
      throw InputError(fmt::format("{}: {}", places.at(blamed), cause));
  throw InputError(cause);
}

Setup read_keys(Parameters &root) {
  Setup setup;
  const auto plugins =
      root.files("plugins", "Shared libraries that add kinds of forcing, initial field and observer.");
  for (const auto &plugin : plugins)
    root.check("plugins", [&] { load_plugin(plugin); });

  look_ahead(root);
  Reading &reading = *root.record().reading;

  SeriesKeys series = read_definitions(root);
  setup.definitions = definitions_of(root);
  Parameters equation = root.section("equation", "The equation, whose forcing is εφ.");
  setup.outline.system = read_kind<EquationSystem>(equation, "burgers");
  const YamlNode *scheme = root.record().find("scheme"), *preset = scheme ? scheme->find("preset") : nullptr;
  read_domain(root.section("domain", "The interval, rectangle or box, with its grid and its walls."), setup,
              preset && !match_name(preset->text, {"none"}));
  place_rasters(reading);

  setup.scheme = read_scheme(root.section("scheme", "The discretisation in space."));
  read_initial(root.section("initial", "The field at t = 0."), setup);
  setup.forcing = read_forcing(root);
  const Parameters time = root.section("time", "The stepping in time, or `steady` for the steady state.");
  setup.time =
      asks_for_steady_state(time) ? read_steady_time(time, setup.outline) : read_time(time, setup.accuracy);
  setup.outline.measures = read_measures(root, setup.outline);
  setup.output = read_output(root.section("output", "What a run writes."), setup.time.end, setup.outline);
  if (constexpr int most = 64; reading.dimension() > 1 && setup.output.subgrid_points > most)
    reading.mistakes.push_back({root.record().find("output")->line, "output.subgrid_points",
                                fmt::format("must be at most {} with more than one axis", most)});
  setup.checkpoint =
      read_checkpoint(root.section("checkpoint", "When a run saves its state. An orderly stop always does."));
  // A steady run has nothing to go on from.
  if (setup.outline.is_steady)
    setup.checkpoint = {.at_end = false};
  read_ensemble(root.section("ensemble", "Statistics over many runs with random forcing."), setup);
  for (Parameters keys : root.sections("observers", "A list of what watches the frames of a run."))
    setup.observers.push_back(read_kind<ObserverRecipe>(keys, required));
  setup.sections = read_registered_sections(root);
  if (root.record().node) {
    std::set<std::string> used;
    for (const YamlNode &section : root.record().node->children)
      if (section.key != "definitions")
        add_used_definitions(section, setup.definitions, used);
    series.require_cover(used, setup.outline.is_steady ? 0 : setup.time.end);
  }
  return setup;
}

} // namespace holistic
