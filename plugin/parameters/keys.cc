// The keys of a parameter file, but for those of the kinds in catalogue/ and of the commands.

#include "compatibility/format.h"
#include "forcing/sources.h"
#include "output/writer.h"
#include "parameters/definitions.h"
#include "parameters/plugins.h"
#include "parameters/record.h"
#include "parameters/setup.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

constexpr double max_frames = 1e7;
constexpr double max_frame_files = 1e5;
constexpr double max_steps = 1e14;

/// Calls `make`, and adds a key's place to an InputError from it.
template <typename Make>
auto at_place(const std::string &place, const Make &make) {
  try {
    return make();
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", place, error.what()));
  }
}

bool is_sound(const Parameters &keys, const std::string &key) {
  return !keys.record().reading->refused.contains(keys.record().full_name(key));
}

BoundaryCondition read_boundary_condition(Parameters keys) {
  const bool describing = keys.record().reading->describing;
  BoundaryCondition condition;
  const auto read = [&](const std::string &key, BoundaryCondition::Kind kind, const std::string &help) {
    if (keys.has(key) || describing)
      condition = {kind, TimeFormula{read_expression(keys, key, "none", help, "t")}};
  };
  read("value", BoundaryCondition::Kind::value, "u at this end, as a formula in t.");
  read("gradient", BoundaryCondition::Kind::gradient, "Or else ∂u/∂x there.");
  if (keys.has("value") == keys.has("gradient")) {
    keys.refuse("", "needs either a value or a gradient, such as {value: 0} or {gradient: 0}");
    keys.record().accepts_any_key = true;
  } else if (!std::isfinite(condition.data(0))) {
    keys.refuse(keys.has("value") ? "value" : "gradient", "is not finite at t = 0");
  }
  return condition;
}

void read_elements(Parameters &keys, Setup &setup) {
  const YamlNode *given = keys.record().find("elements");
  const std::string help = "The number of grid spacings H between the ends; or `auto`, for about the fewest "
                           "that give the `accuracy`.";
  setup.chooses_elements = given && match_name(given->text, {"auto"});
  if (setup.chooses_elements)
    keys.optional_integer("elements", "auto", help);
  else
    setup.domain.n_elements = keys.integer("elements", setup.domain.n_elements, help, {1});
  // A number of elements may stand beside it, as in the parameters that a run records.
  if (setup.chooses_elements || keys.has("accuracy") || keys.record().reading->describing)
    setup.accuracy = keys.number(
        "accuracy", 1e-3,
        "For `elements: auto`, the largest error over the solution's range. Automatic steps follow it too.",
        {1e-9, 0.5});
}

void read_domain(Parameters keys, Setup &setup) {
  Domain &domain = setup.domain;
  domain.left = keys.number("left", domain.left, "The left end.");
  domain.right = keys.number("right", domain.right, "The right end; by default 2π.");
  read_elements(keys, setup);
  // A layout knows how many this build can index.
  keys.check("elements", [&] { Layout({.n_elements = domain.n_elements}, Form::grid_value, MPI_COMM_SELF); });
  if (is_sound(keys, "left") && is_sound(keys, "right")) {
    if (domain.left >= domain.right)
      keys.refuse(keys.has("right") ? "right" : "left",
                  fmt::format("the domain is reversed or empty: left, {}, must be less than right, {}",
                              domain.left, domain.right));
    else if (!std::isnormal(domain.spacing() * domain.spacing()) ||
             domain.spacing() < 1e-14 * std::max(std::abs(domain.left), std::abs(domain.right)))
      keys.refuse("elements",
                  fmt::format("double precision cannot hold a grid of spacing {:g} here", domain.spacing()));
  }

  const YamlNode *given = keys.record().find("boundary");
  if (keys.record().reading->describing || (given && given->type == YamlNode::Type::map)) {
    Parameters ends =
        keys.section("boundary", "`periodic`, which is the default, or a condition at each end.");
    domain.boundaries = {read_boundary_condition(ends.section("left", "The condition at the left end.")),
                         read_boundary_condition(ends.section("right", "The condition at the right end."))};
  } else {
    if (given && !match_name(given->text, {"periodic"}))
      keys.refuse("boundary", "must be periodic, or a map such as {left: {value: 0}, right: {gradient: 0}}");
    else
      keys.choice("boundary", "periodic", {"periodic"}, "");
    if (!is_sound(keys, "boundary"))
      keys.section("boundary", "").record().accepts_any_key = true;
  }
}

void read_initial(Parameters keys, Setup &setup) {
  setup.initial = [recipe = read_kind<InitialRecipe>(keys, "expression"), place = keys.record().locate("")](
                      const Domain &domain) { return at_place(place, [&] { return recipe(domain); }); };
  setup.project =
      keys.flag("project", true,
                "Projects the field on the slow manifold, which keeps its subgrid part out of the "
                "amplitudes. Otherwise it is sampled, or in finite-volume form averaged.");
}

TimeSettings read_time(Parameters keys, std::optional<double> accuracy) {
  TimeSettings time;
  SteppingOptions &stepping = time.stepping;
  stepping.duration = time.end =
      keys.number("end", time.end, "The final time. A run starts at 0.", Range::positive());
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
  time.wall_limit =
      read_duration(keys, "wall_limit", "The wall time after which the run writes a checkpoint and stops.");
  if (stepping.step && time.end / *stepping.step > max_steps)
    keys.refuse("step",
                fmt::format("gives {:.3g} steps; the limit is {:g}", time.end / *stepping.step, max_steps));
  return time;
}

OutputSettings read_output(Parameters keys, double end) {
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
  std::vector<std::string> names;
  for (const auto &[name, format] : formats())
    names.push_back(name);
  output.formats = keys.choices("formats", {"csv"}, names, "The formats of the frames; may be empty.");
  output.subgrid_points = static_cast<int>(keys.integer(
      "subgrid_points", 0,
      "Also writes the subgrid field, at this many equally spaced points in each element.", {0, 4096}));
  output.estimates_error =
      keys.flag("estimate_error", true,
                "Checks the run against runs on other grids, and warns if the error is over 2%.");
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
  if (setup.n_members && setup.output.subgrid_points > 0)
    keys.refuse("members", "an ensemble has no output.subgrid_points; leave one of them out");
}

} // namespace

SchemeRecipe read_scheme(Parameters parameters) {
  auto recipe = read_kind<SchemeRecipe>(parameters, "holistic");
  const Parameters::Record &record = parameters.record();
  recipe.label = recipe.type = record.entries.front().value.text;
  for (const auto &entry : record.entries)
    if (const YamlNode *given = record.find(entry.key); given && entry.key != "type")
      recipe.label += fmt::format(" {}={}", entry.key, given->text);
  recipe.make = [make = recipe.make, place = record.locate("")](const Problem &problem) {
    return at_place(place, [&] { return make(problem); });
  };
  return recipe;
}

ForcingRecipe read_forcing(Parameters &parameters, const std::string &key) {
  struct Term {
    ForcingRecipe recipe;
    double epsilon;
    std::string place;
  };
  std::vector<Term> terms;
  for (Parameters keys :
       parameters.sections(key, "The forcing εφ(x, t), if there is one. A list of them is their sum."))
    terms.push_back({read_kind<ForcingRecipe>(keys, "expression"),
                     keys.number("epsilon", 1, "The factor ε of the forcing."), keys.record().locate("")});
  if (terms.empty())
    return {};
  return [terms](ForcingContext context) {
    std::vector<SourcePointer> sources;
    for (const Term &term : terms) {
      context.term = sources.size();
      sources.push_back(
          scaled_source(term.epsilon, at_place(term.place, [&] { return term.recipe(context); })));
    }
    return sources.size() == 1 ? sources.front() : sum_source(sources);
  };
}

Setup read_keys(Parameters &root) {
  Setup setup;
  const auto plugins =
      root.files("plugins", "Shared libraries that add kinds of forcing, initial field and observer.");
  for (const auto &plugin : plugins)
    root.check("plugins", [&] { load_plugin(plugin); });

  read_definitions(root);
  setup.definitions = definitions_of(root);
  Parameters equation = root.section("equation", "The equation, whose forcing is εφ.");
  setup.equation = read_kind<Equation>(equation, "burgers");
  root.record().reading->equation_type = equation.record().entries.front().value.text;
  read_domain(root.section("domain", "The interval and its grid."), setup);
  setup.scheme = read_scheme(root.section("scheme", "The discretisation in space."));
  read_initial(root.section("initial", "The field at t = 0."), setup);
  setup.forcing = read_forcing(root, "forcing");
  setup.time = read_time(root.section("time", "The stepping in time."), setup.accuracy);
  setup.output = read_output(root.section("output", "What a run writes."), setup.time.end);
  setup.checkpoint =
      read_checkpoint(root.section("checkpoint", "When a run saves its state. An orderly stop always does."));
  read_ensemble(root.section("ensemble", "Statistics over many runs with random forcing."), setup);
  for (Parameters keys : root.sections("observers", "A list of what watches the frames of a run."))
    setup.observers.push_back(read_kind<ObserverRecipe>(keys, required));
  setup.sections = read_registered_sections(root);
  return setup;
}

} // namespace holistic
