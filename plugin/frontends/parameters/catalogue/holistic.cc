#include "compatibility/format.h"
#include "frontends/parameters/medium_keys.h"
#include "frontends/parameters/recipes.h"
#include "frontends/parameters/record.h"
#include "media/construction.h"
#include "series/factory.h"
#include "tensor/factory.h"

namespace holistic {

namespace {

int small_integer(Parameters &keys, const std::string &key, int fallback, const std::string &help, int least,
                  int most) {
  return static_cast<int>(
      keys.integer(key, fallback, help, {static_cast<double>(least), static_cast<double>(most)}));
}

void read_truncation(Parameters &keys, HolisticOptions &options) {
  options.nonlinear_order = small_integer(keys, "nonlinear_order", options.nonlinear_order,
                                          "The highest power of the nonlinearity α.", 1, 8);
  if (const auto total = keys.optional_integer(
          "total_order", "none",
          "Keeps γ^a α^b for a + b up to this, as the paper does, in place of the two keys above.", {1, 8}))
    options.total_order = static_cast<int>(*total);
  options.forcing_order = small_integer(keys, "forcing_order", options.forcing_order,
                                        "The highest power of the forcing ε.", 1, 2);
  options.quadratic = keys.choice<Quadratic>(
      "quadratic", {{"strong", Quadratic::strong}, {"weak", Quadratic::weak}, {"drift", Quadratic::drift}},
      "The ε² terms: with their memories, as a drift and new noises, or as the drift alone.");
  options.highest_mode =
      small_integer(keys, "highest_mode", options.highest_mode,
                    "The forcing is resolved up to the wavenumber kπ/H for this k.", 0, 32);
  options.projection = keys.choice<Projection>(
      "projection",
      {{"whole-element", Projection::whole_element}, {"half-element", Projection::half_element}},
      "The modes of the forcing. The paper's half-element ones are inaccurate for forcing shorter than the "
      "grid.");
  options.preset =
      keys.choice<Preset>("preset",
                          {{"none", Preset::none},
                           {"paper-low-order", Preset::paper_low_order},
                           {"paper-strong", Preset::paper_strong},
                           {"paper-single-mode", Preset::paper_single_mode}},
                          "One of the paper's models, in place of the orders, modes and projection.");
}

/// The default is that of the equation's kind, unless a closure file has its own.
std::string read_form(Parameters &keys, HolisticOptions &options) {
  const YamlNode *closure = keys.record().find("closure");
  const bool is_law = keys.record().reading->is_conservation_law;
  const char *usual = closure && !match_name(closure->text, {"none"}) ? "auto"
                      : is_law                                        ? "finite-volume"
                                                                      : "grid-value";
  std::string form =
      keys.choice("form", usual, {"grid-value", "finite-volume", "auto"},
                  "For the series, whether the unknowns are grid values or cell averages. The default is "
                  "finite-volume for a "
                  "conservation-law, and with a closure file it is auto, which takes the file's form.");
  if (form != "auto")
    options.form = form == "grid-value" ? Form::grid_value : Form::finite_volume;
  return form;
}

void read_series_options(Parameters &keys, HolisticOptions &options) {
  read_truncation(keys, options);
  options.closure = keys.file("closure", false,
                              "A file from `holistic derive`, in place of the orders, modes and projection.");
  options.coupling = keys.number("coupling", options.coupling, "γ. The PDE is recovered at 1.", {0, 1});
  options.shock_blend = keys.flag(
      "shock_blend", options.shock_blend,
      "Falls back on a robust scheme wherever the series does not hold, as at a shock or a sharp front.");
  options.reference_diffusivity = keys.optional_number("reference_diffusivity", "auto",
                                                       "A typical D(u), about which the forced terms expand. "
                                                       "auto is midway between its extremes at the start.",
                                                       Range::positive());
  options.levels = small_integer(keys, "levels", options.levels,
                                 "For lattice-burgers, how often the fine-to-coarse map is applied.", 1, 10);
}

std::optional<std::filesystem::path> read_store(Parameters &keys) {
  const std::string place =
      keys.text("store", "cache",
                "Where a medium's closure and modes are kept for later runs: cache for your "
                "cache directory, none, or a directory relative to the working one.");
  if (place.empty())
    keys.refuse("store", "is empty");
  if (match_name(place, {"none"}))
    return std::nullopt;
  return match_name(place, {"cache"}) ? "" : place;
}

std::optional<int> read_count(Parameters &keys, const std::string &key, const std::string &help,
                              double most) {
  const auto count = keys.optional_integer(key, "auto", help, {1, most});
  return count ? std::optional(static_cast<int>(*count)) : std::nullopt;
}

SchemeRecipe read_holistic(Parameters &keys) {
  std::string construction = keys.choice("construction", "auto", {"auto", "series", "tensor", "computed"},
                                         "How the closure is found. With auto it is whichever takes the "
                                         "problem and is likely to be the most accurate.");
  const auto width = read_count(keys, "width",
                                "The highest power of the coupling γ, and the stencil's reach to each side: "
                                "with auto, 3. For the computed closure it is the reach of a "
                                "patch: with auto 2, or 1 on three axes.",
                                8);
  const auto n_points = read_count(
      keys, "quadrature_points",
      "For the tensor closure, up to 8 points along each axis of an element at which nonlinear terms are "
      "evaluated. auto is 2 if a reaction is "
      "fast, and otherwise 1. The computed closure takes averages over so many parts, and by default 2 to 8.",
      1 << 20);
  HolisticOptions series;
  const std::string form = read_form(keys, series);
  read_series_options(keys, series);
  // Any other order, mode or form is a wish for the series, where that takes the problem.
  const bool wants_series =
      series != HolisticOptions{.form = Form::grid_value} && series != HolisticOptions{};
  MediumOptions medium = read_lattice_options(keys);
  medium.store = read_store(keys);
  medium.width = width;
  medium.is_wanted = construction == "computed";
  medium.quadrature_points = n_points;
  series.width = width.value_or(series.width);
  series.refinement = static_cast<int>(points_of_lattice(medium));

  SchemeRecipe recipe;
  // These would change what is solved.
  for (const auto &[key, is_set] : {std::pair("form", keys.has("form") && form == "finite-volume"),
                                    {"preset", series.preset != Preset::none},
                                    {"closure", !series.closure.empty()},
                                    {"coupling", series.coupling != 1}})
    if (is_set && construction == "auto") {
      construction = "series";
      recipe.places["construction"] = keys.record().locate(key);
    } else if (is_set && construction != "series") {
      keys.refuse(key, fmt::format("this is for the series, and not the {} closure", construction));
    }

  const auto allow = [&](const ConstructionPointer &one, int own_width,
                         std::map<std::string, std::string> meanings) {
    if (construction != "auto" && construction != one->name)
      return;
    recipe.candidates.push_back(one);
    meanings.insert({{"construction", one->name}, {"width", std::to_string(own_width)}});
    recipe.meanings[one] = std::move(meanings);
  };
  const std::pair refinement{"refinement", std::to_string(series.refinement)};
  allow(std::make_shared<SeriesConstruction>(series, wants_series || construction == "series"), series.width,
        {refinement});
  allow(std::make_shared<TensorConstruction>(TensorOptions{series.width, n_points}), series.width,
        {refinement, {"form", "grid-value"}});
  allow(std::make_shared<MediumConstruction>(medium), medium.width_in(keys.record().reading->dimension()),
        {{"form", "auto"}});
  return recipe;
}

const Registration<SchemeRecipe>
    holistic_scheme("holistic", "A closure derived from the equation, which feels the subgrid scales.",
                    read_holistic);

} // namespace

} // namespace holistic
