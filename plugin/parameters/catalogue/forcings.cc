#include "compatibility/format.h"
#include "forcing/gaussian.h"
#include "forcing/lorenz.h"
#include "forcing/sources.h"
#include "forcing/table.h"
#include "forcing/white_noise.h"
#include "parameters/definitions.h"
#include "parameters/recipes.h"
#include "parameters/record.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

namespace {

std::uint64_t read_seed(Parameters &keys) {
  return static_cast<std::uint64_t>(keys.integer(
      "seed", 1, "Chooses the random numbers. They are the same on any number of ranks.", {.least = 0}));
}

ForcingRecipe read_waves(Parameters &keys) {
  std::vector<Wave> waves;
  for (Parameters wave : keys.sections("waves", "The waves, each a sin(kx + ωt + phase)."))
    waves.push_back({wave.number("amplitude", 1, "a."), wave.number("wavenumber", required, "k."),
                     wave.number("frequency", 0, "ω."), wave.number("phase", 0, "In radians.")});
  if (waves.empty())
    keys.refuse("waves", "give at least one wave, as in [{amplitude: 1, wavenumber: 12}]");
  return [waves](const ForcingContext &) { return wave_source(waves); };
}

ForcingRecipe read_formula(Parameters &keys) {
  const Expression formula = read_expression(keys, "expression", required, "φ(x, t).");
  return [formula](const ForcingContext &) { return expression_source(formula); };
}

ForcingRecipe read_lorenz(Parameters &keys) {
  LorenzOptions options;
  options.seed = read_seed(keys);
  const std::string profile =
      keys.text("profile", "none",
                "A formula in x, which multiplies a single system; or none, for a fine mesh of them.");
  if (profile == "none")
    options.n_points =
        keys.integer("points", options.n_points,
                     "The spacings of the fine mesh, with a system at each point. φ is linear between.",
                     {.least = 1, .most = 1e9});
  else
    options.profile = profile;
  keys.check("profile", [&] { lorenz_source(options, definitions_of(keys)); });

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
  return [options, definitions = definitions_of(keys)](const ForcingContext &context) {
    // No number of ranks would help, as each holds the systems of tens of elements.
    constexpr std::int64_t max_per_element = 10'000'000;
    if (options.profile.empty() && options.n_points / context.domain.n_elements > max_per_element)
      throw InputError(fmt::format("points: {} is more than the limit of {} for each element",
                                   options.n_points, max_per_element));
    LorenzOptions own = options;
    own.seed = derived_seed(options.seed, context.member, context.term);
    return lorenz_source(own, definitions);
  };
}

ForcingRecipe read_white_noise(Parameters &keys) {
  const std::uint64_t seed = read_seed(keys);
  const auto calculus = keys.choice<Calculus>(
      "calculus", {{"stratonovich", Calculus::stratonovich}, {"ito", Calculus::ito}},
      "How noise that multiplies u is read. In Stratonovich's sense it has no limit on fine grids.");
  return [seed, calculus](const ForcingContext &context) {
    return white_noise_source(derived_seed(seed, context.member, context.term), context.step(), calculus);
  };
}

ForcingRecipe read_point(Parameters &keys) {
  const double at = keys.number("at", required, "The place x₀.");
  const TimeFormula strength{read_expression(keys, "strength", "1", "s(t): the integral of φ over x.", "t")};
  return [at, strength](const ForcingContext &context) {
    require_inside(at, context.domain);
    return point_source(at, strength);
  };
}

ForcingRecipe read_table_file(Parameters &keys) {
  const std::filesystem::path file = keys.file(
      "file", true, "A CSV file with the columns t, x and phi, or with t and then a column for each x.");
  std::shared_ptr<const Table> table;
  if (!file.empty())
    keys.check("file", [&] { table = std::make_shared<const Table>(read_table(file)); });
  if (table)
    keys.record().reading->memory.push_back({keys.record().locate("file"), bytes_to_read(*table), false});
  return [table](const ForcingContext &context) {
    require_cover(*table, context.domain, context.end_time);
    return table_source(table);
  };
}

const Registration<ForcingRecipe> waves("waves", "A sum of travelling waves.", read_waves);
const Registration<ForcingRecipe> formula("expression", "A formula in x and t.", read_formula);
const Registration<ForcingRecipe> point("point", "A source at one place: s(t) δ(x − x₀).", read_point);
const Registration<ForcingRecipe> lorenz("lorenz", "Chaotic forcing by ξ(t) of Lorenz systems.", read_lorenz);
const Registration<ForcingRecipe> noise("white-noise", "White noise of unit intensity in space and time.",
                                        read_white_noise);
const Registration<ForcingRecipe> table("table", "Measured values, interpolated linearly in x and t.",
                                        read_table_file);

} // namespace

} // namespace holistic
