#include "frontends/parameters/definitions.h"
#include "frontends/parameters/recipes.h"
#include "frontends/parameters/record.h"

#include <holistic/errors.h>

#include <map>
#include <string>
#include <vector>

namespace holistic {

namespace {

template <typename Model>
EquationSystem read_burgers(Parameters &keys) {
  return system_of(Model{.viscosity = keys.number("viscosity", 1, "The diffusivity ν.", Range::positive()),
                         .alpha = keys.number("alpha", 1, "The strength α of the advection.")},
                   keys.record().reading->names.is_periodic);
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
  std::erase_if(constants, [&](const auto &constant) {
    const bool is_twice = definitions_of(keys).contains(constant.first);
    if (is_twice)
      keys.refuse("constants", "'" + constant.first + "' is also in `definitions`; give it in one place");
    return is_twice;
  });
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

/// After a mistake it has no equations.
EquationSystem read_system(Parameters &keys, bool is_flux) {
  Reading &reading = *keys.record().reading;
  reading.is_conservation_law = is_flux;
  const char *key = is_flux ? "flux" : "rhs";
  Texts sides(keys, key,
              is_flux
                  ? "A formula in u and its derivatives, with a diffusion; or a map of one for each field."
                  : "A formula in u, its derivatives, position and t, with a diffusion; or a map of one for "
                    "each field, such as {u: ..., v: ...}.");
  Vocabulary names = reading.vocabulary();
  names.constants = read_constants(keys);
  const std::string factor =
      is_flux ? "1" : keys.text("forcing_factor", "1", "The formula p(u) that multiplies the forcing.");
  EquationSystem system{.fields = names.fields, .capacities = read_capacities(keys, names.constants)};
  keys.check(key, [&] { require_distinct(names); });
  for (std::size_t field = 0; field < sides.texts.size(); ++field)
    sides.map.check(sides.names[field], [&] {
      system.equations.push_back(parse_equation(sides.texts[field], field, names, is_flux));
    });
  keys.check("forcing_factor", [&] { system.forcing_factor = parse_pointwise(factor, names); });
  if (system.equations.size() < system.fields.size())
    system.equations.clear();
  return system;
}

const Registration<EquationSystem>
    burgers("burgers", "u_t + α u (u_x + u_y + u_z) = ν ∇²u + εφ, along the axes that there are.",
            read_burgers<Burgers>);

const Registration<EquationSystem> lattice("lattice-burgers",
                                           "Burgers' equation in centred differences, on a lattice.",
                                           read_burgers<LatticeBurgers>);

const Registration<EquationSystem> general("general", "c u_t = rhs + p(u) εφ.",
                                           [](Parameters &keys) { return read_system(keys, false); });

const Registration<EquationSystem> conservation_law("conservation-law", "c u_t + div(flux) = εφ.",
                                                    [](Parameters &keys) { return read_system(keys, true); });

} // namespace

} // namespace holistic
