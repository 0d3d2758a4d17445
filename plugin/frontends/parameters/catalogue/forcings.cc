#include "compatibility/format.h"
#include "data/line/table.h"
#include "frontends/parameters/definitions.h"
#include "frontends/parameters/recipes.h"
#include "frontends/parameters/record.h"
#include "grid/layout.h"
#include "support/gaussian.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

namespace {

std::uint64_t read_seed(Parameters &keys) {
  return static_cast<std::uint64_t>(keys.integer(
      "seed", 1, "Chooses the random numbers. They are the same on any number of ranks.", {.least = 0}));
}

ForcingRecipe read_waves(Parameters &keys) {
  std::vector<PlaneWave> waves;
  for (Parameters wave : keys.sections("waves", "The waves, each a sin(k·x + ωt + phase)."))
    waves.push_back({wave.number("amplitude", 1, "a."),
                     read_vector(wave, "wavenumber", "k, with a number for each axis."),
                     wave.number("frequency", 0, "ω."), wave.number("phase", 0, "In radians.")});
  if (waves.empty())
    keys.refuse("waves", "give at least one wave, as in [{amplitude: 1, wavenumber: 12}]");
  return {[waves](const DataContext &) { return Data{.waves = waves}; }};
}

ForcingRecipe read_formula(Parameters &keys) {
  const Expression formula = read_expression(keys, "expression", required, "φ, in position and t.");
  return {[formula](const DataContext &) { return formula_data(formula); }};
}

ForcingRecipe read_lorenz(Parameters &keys) {
  LorenzOptions options;
  options.seed = read_seed(keys);
  const std::string profile = keys.text(
      "profile", "none",
      "A formula in position, which multiplies a single system; or none, for a fine mesh of them along x.");
  if (profile == "none")
    options.n_points =
        keys.integer("points", options.n_points,
                     "The spacings of the fine mesh, with a system at each point. φ is linear between.",
                     {.least = 1, .most = 1e9});
  else
    options.profile = profile;
  const Reading &reading = *keys.record().reading;
  keys.check("profile", [&] { lorenz_data(options, reading.definitions, reading.dimension()); });
  const std::vector<double> initial = keys.numbers(
      "initial", {options.initial.begin(), options.initial.end()},
      "ξ, η and ζ at t = 0. Each system adds a unit Gaussian to ζ.", {.least = -100, .most = 100});
  if (initial.size() == options.initial.size())
    std::copy(initial.begin(), initial.end(), options.initial.begin());
  else
    keys.refuse("initial", "give three numbers, as in [5, 8, 10]");
  options.speed = keys.number("speed", options.speed, "The systems' time for each unit of the PDE's.",
                              {.least = 0, .most = 1e6, .excludes_least = true});
  // The steps, the frames and the error estimate each keep the systems at a time of their own.
  constexpr double bytes_per_system = 2400;
  if (options.profile.empty())
    keys.record().reading->memory.push_back(
        {keys.record().locate("points"), bytes_per_system * double(options.n_points), true});
  return {[options, definitions = reading.definitions](const DataContext &context) {
    // No number of ranks would help, as each holds the systems of tens of elements.
    constexpr std::int64_t max_per_element = 10'000'000;
    if (options.profile.empty() &&
        options.n_points / context.problem.axes.front().n_elements > max_per_element)
      throw InputError(fmt::format("points: {} is more than the limit of {} for each element",
                                   options.n_points, max_per_element));
    LorenzOptions own = options;
    own.seed = derived_seed(options.seed, context.member, context.term);
    return lorenz_data(own, definitions, context.problem.axes.size());
  }};
}

ForcingRecipe read_white_noise(Parameters &keys) {
  const std::uint64_t seed = read_seed(keys);
  const auto calculus = keys.choice<Calculus>(
      "calculus", {{"stratonovich", Calculus::stratonovich}, {"ito", Calculus::ito}},
      "How noise that multiplies u is read. In Stratonovich's sense it has no limit on fine grids.");
  return {[seed, calculus](const DataContext &context) {
    const NoiseParameters noise{1, derived_seed(seed, context.member, context.term), context.step(),
                                calculus};
    return Data{.noises = {noise}};
  }};
}

ForcingRecipe read_point(Parameters &keys) {
  const Position at = read_vector(keys, "at", "The place, with a number for each axis.");
  const Expression strength =
      read_expression(keys, "strength", "1", "s(t): the integral of φ over the domain.", "t");
  const std::vector<Axis> &axes = keys.record().reading->axes;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (axes[axis].low < axes[axis].high && (at[axis] < axes[axis].low || at[axis] > axes[axis].high))
      keys.refuse("at", fmt::format("the point source at {} = {:g} lies outside the domain from {:g} to {:g}",
                                    axis_names[axis], at[axis], axes[axis].low, axes[axis].high));
  return {[at, strength](const DataContext &context) {
    // A trial on a corner of the domain has it at the edge.
    Position place = at;
    for (std::size_t axis = 0; axis < context.problem.axes.size(); ++axis)
      place[axis] = std::min(place[axis], context.problem.axes[axis].high);
    return Data{.products = {modulated(point_profile(place), strength)}};
  }};
}

ForcingRecipe read_table_file(Parameters &keys) {
  const std::filesystem::path file = keys.file(
      "file", true, "A CSV file with the columns t, x and phi, or with t and then a column for each x.");
  std::shared_ptr<const Table> table;
  if (!file.empty())
    keys.check("file", [&] { table = std::make_shared<const Table>(read_table(file)); });
  if (table)
    keys.record().reading->memory.push_back({keys.record().locate("file"), bytes_to_read(*table), false});
  return {[table](const DataContext &context) {
    require_cover(*table, domain_of(context.problem.axes.front()), context.problem.end_time);
    return Data{.products = {{line_profile(table_source(table))}}};
  }};
}

const Registration<ForcingRecipe> waves("waves", "A sum of travelling waves.", read_waves);
const Registration<ForcingRecipe> formula("expression", "A formula in position and t.", read_formula);
const Registration<ForcingRecipe> point("point", "A source at one place: s(t) times a delta function.",
                                        read_point);
const Registration<ForcingRecipe> lorenz("lorenz", "Chaotic forcing by ξ(t) of Lorenz systems.", read_lorenz);
const Registration<ForcingRecipe> noise("white-noise", "White noise of unit intensity in space and time.",
                                        read_white_noise);
const Registration<ForcingRecipe>
    table("table", "Measured values, interpolated linearly in x and t. They do not vary along y or z.",
          read_table_file);

} // namespace

} // namespace holistic
