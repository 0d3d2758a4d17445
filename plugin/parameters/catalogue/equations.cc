#include "formulas/pde.h"
#include "parameters/definitions.h"
#include "parameters/recipes.h"
#include "parameters/record.h"

#include <holistic/errors.h>

#include <map>
#include <string>
#include <vector>

namespace holistic {

namespace {

template <typename Model>
Model read_model(Parameters &keys) {
  return {.viscosity = keys.number("viscosity", 1, "The diffusivity ν.", Range::positive()),
          .alpha = keys.number("alpha", 1, "The strength α of the advection.")};
}

EquationRecipe read_burgers(Parameters &keys) {
  const auto model = read_model<Burgers>(keys);
  const Vocabulary names{.is_periodic = keys.record().reading->names.is_periodic,
                         .constants = {{"nu", model.viscosity}, {"alpha", model.alpha}}};
  std::string rhs = "nu*laplace(u)";
  for (std::size_t axis = 0; axis < names.is_periodic.size(); ++axis)
    rhs += std::string(" - alpha*(u^2/2)_") + axis_names[axis];
  return {model, [rhs, names] { return EquationSystem{.equations = {parse_equation(rhs, 0, names)}}; }};
}

/// The text for each field, and the maps and keys that hold them.
struct Texts {
  Texts(Parameters &keys, const std::string &key, const std::string &help) : map(keys) {
    const YamlNode *given = keys.record().find(key);
    const bool is_map = given && given->type == YamlNode::Type::map && !given->children.empty();
    if (is_map)
      map = keys.section(key, help);
    names = is_map ? keys.record().reading->names.fields : std::vector{key};
    for (const std::string &name : names)
      texts.push_back(map.text(name, required, help));
  }

  Parameters map;
  std::vector<std::string> names, texts;
};

std::map<std::string, double> read_constants(Parameters &keys) {
  auto constants =
      keys.named_numbers("constants", "The values of the other names in the equation, such as {nu: 0.1}.");
  for (const auto &[name, value] : constants)
    if (definitions_of(keys).contains(name))
      keys.refuse("constants", "'" + name + "' is also in `definitions`; give it in one place");
  return constants;
}

/// None if all are 1.
std::vector<Formula> read_capacities(Parameters &keys, const std::map<std::string, double> &constants) {
  const Reading &reading = *keys.record().reading;
  if (!keys.has("capacity") && !reading.describing)
    return {};
  const std::string help = "c in c u_t = ..., as a formula in position; or a map of one for each field. It "
                           "takes the computed closure.";
  const bool is_map = keys.has("capacity") && keys.record().find("capacity")->type == YamlNode::Type::map;
  Parameters map = is_map ? keys.section("capacity", help) : keys;
  std::vector<Formula> capacities;
  for (const std::string &field : reading.names.fields) {
    const std::string key = is_map ? field : "capacity", text = map.text(key, "1", help);
    capacities.emplace_back(1);
    map.check(key, [&] {
      capacities.back() = Formula(Expression(text, constants, reading.definitions, reading.dimension()));
      if (capacities.back().depends_on_time())
        throw InputError("cannot depend on t");
      if (capacities.back().number().value_or(1) <= 0)
        throw InputError("must be positive");
    });
  }
  if (std::ranges::all_of(capacities, [](const Formula &capacity) { return capacity.number() == 1.; }))
    capacities.clear();
  return capacities;
}

/// What the series can take is not read as a system unless a scheme asks, so that it stays as valid as it
/// was.
EquationRecipe recipe_of(Parameters &keys, Texts &sides, const Equation &on_line,
                         const std::map<std::string, double> &constants, const std::string &factor,
                         const std::vector<Formula> &capacities) {
  Reading &reading = *keys.record().reading;
  const bool is_flux = std::holds_alternative<ConservationLaw>(on_line);
  Vocabulary names = reading.vocabulary();
  names.constants = constants;
  try {
    if (reading.line_obstacle.empty() && !reading.describing)
      make_pde(on_line, reading.definitions);
  } catch (const InputError &error) {
    reading.leave_line(std::string("the series cannot take the equation: ") + error.what());
  }

  if (!capacities.empty())
    reading.leave_line(reading.tensor_obstacle = "it has a capacity");
  if (!reading.line_obstacle.empty()) {
    keys.check(is_flux ? "flux" : "rhs", [&] { require_distinct(names); });
    for (std::size_t field = 0; field < sides.texts.size(); ++field)
      sides.map.check(sides.names[field], [&] {
        if (parse_equation(sides.texts[field], field, names, is_flux).needs_factors)
          reading.tensor_obstacle = "a coefficient multiplies the derivative of something that jumps";
      });
    keys.check("forcing_factor", [&] { parse_pointwise(factor, names); });
  }
  return {on_line, [texts = sides.texts, names, is_flux, factor, capacities] {
            EquationSystem system{names.fields, {}, parse_pointwise(factor, names), capacities};
            for (const std::string &text : texts)
              system.equations.push_back(parse_equation(text, system.equations.size(), names, is_flux));
            return system;
          }};
}

EquationRecipe read_general(Parameters &keys) {
  Texts sides(keys, "rhs",
              "A formula in u, its derivatives, position and t, with a diffusion; or a map of one for each "
              "field, such as {u: ..., v: ...}.");
  const GeneralEquation equation{
      sides.texts.front(), read_constants(keys),
      keys.text("forcing_factor", "1", "The formula p(u) that multiplies the forcing.")};
  return recipe_of(keys, sides, equation, equation.constants, equation.forcing_factor,
                   read_capacities(keys, equation.constants));
}

EquationRecipe read_conservation_law(Parameters &keys) {
  Texts sides(keys, "flux",
              "A formula in u and its derivatives, with a diffusion; or a map of one for each field.");
  const ConservationLaw law{sides.texts.front(), read_constants(keys)};
  return recipe_of(keys, sides, law, law.constants, "1", read_capacities(keys, law.constants));
}

const Registration<EquationRecipe>
    burgers("burgers", "u_t + α u (u_x + u_y + u_z) = ν ∇²u + εφ, along the axes that there are.",
            read_burgers);

const Registration<EquationRecipe>
    lattice("lattice-burgers", "Burgers' equation in centred differences, on a lattice.",
            [](Parameters &keys) -> EquationRecipe {
              return {read_model<LatticeBurgers>(keys), []() -> EquationSystem {
                        throw InputError(
                            "a lattice equation has one axis, no flux at its ends, and no tensor closure");
                      }};
            });

const Registration<EquationRecipe> general("general", "c u_t = rhs + p(u) εφ.", read_general);

const Registration<EquationRecipe> conservation_law("conservation-law", "c u_t + div(flux) = εφ.",
                                                    read_conservation_law);

} // namespace

} // namespace holistic
