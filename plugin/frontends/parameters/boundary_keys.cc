#include "compatibility/format.h"
#include "frontends/parameters/definitions.h"
#include "frontends/parameters/domain_keys.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace holistic {

namespace {

struct Condition {
  Wall::Kind kind = Wall::Kind::free;
  Formula datum{};
  Data shift{};
  std::string key{};
};

/// For each field.
using Conditions = std::vector<std::optional<Condition>>;

void parse_datum(const std::string &text, const Reading &reading, Condition &condition) {
  std::optional<Expression> given;
  try {
    given.emplace(text, std::map<std::string, double>{}, reading.definitions, reading.dimension());
  } catch (const InputError &) {
    condition.datum = parse_pointwise(text, reading.vocabulary());
    if (condition.kind == Wall::Kind::value && !condition.datum.is_given())
      throw InputError("a value cannot depend on the fields; a flux can, as in {flux: 5*(300 - u)}");
    return;
  }
  const bool is_uniform = !given->depends_on(0) && !given->depends_on(1) && !given->depends_on(2);
  if (is_uniform && !std::isfinite((*given)(0, 0)))
    throw InputError("is not finite at t = 0");
  // An Expression may be of any length, as a typed series of times is, but a Formula is a tree.
  if (constexpr std::size_t max_tokens = 4000; given->postfix().size() <= max_tokens)
    condition.datum = Formula(*given);
  else if (is_uniform)
    condition.shift.products = {modulated(formula_profile(Expression("1")), *given)};
  else
    throw InputError("this formula is too long");
}

std::optional<Condition> read_condition(Parameters &keys) {
  const Reading &reading = *keys.record().reading;
  std::optional<Condition> condition;
  const auto read = [&](const std::string &key, Wall::Kind kind, const std::string &help) {
    if (!keys.has(key) && !reading.describing)
      return;
    if (condition && !reading.describing)
      keys.refuse("", "needs either a value or a gradient or a flux, and not two of them");
    const std::string text = keys.text(key, "none", help);
    condition = {kind, {}, {}, keys.record().full_name(key)};
    keys.check(key, [&] { parse_datum(text, reading, *condition); });
  };
  read("value", Wall::Kind::value, "The field there, as a formula in position and t.");
  read("gradient", Wall::Kind::gradient, "Or else its derivative along the axis, such as ∂u/∂x.");
  read("flux", Wall::Kind::flux, "Or else the diffusive flux into the domain. It may depend on the fields.");
  return condition;
}

Conditions read_side(Parameters &boundary, const std::string &name, const std::string &help) {
  const std::vector<std::string> &fields = boundary.record().reading->names.fields;
  const YamlNode *given = boundary.record().find(name);
  if (given && match_name(given->text, {"periodic"})) {
    boundary.choice(name, "periodic", {"periodic"}, "");
    return Conditions(fields.size());
  }
  Parameters keys = boundary.section(name, help);
  const auto require = [](Parameters &map, bool is_given) {
    if (is_given)
      return;
    map.refuse("", "needs either a value or a gradient or a flux, such as {value: 0} or {gradient: 0}");
    map.record().accepts_any_key = true;
  };
  Conditions conditions(fields.size(), read_condition(keys));
  for (std::size_t field = 0; field < fields.size(); ++field)
    if (keys.has(fields[field])) {
      Parameters own = keys.section(fields[field], "");
      conditions[field] = read_condition(own);
      require(own, conditions[field].has_value());
    }
  require(keys, std::ranges::count(conditions, true, &std::optional<Condition>::has_value) > 0);
  return conditions;
}

/// A field needs a condition if it diffuses across the wall, and can take no flux if it does not.
void check_against_equation(Parameters &keys, const Wall &wall, const EquationSystem &system) {

  const std::vector<std::string> &fields = keys.record().reading->names.fields;
  const auto diffuses = [&] { return !system.equations[wall.field].diffusive_flux(wall.axis).is_zero(); };
  const bool is_readable = !system.equations.empty() && keys.record().reading->mistakes.empty();
  if (wall.kind == Wall::Kind::free && is_sound(keys, "all") &&
      (fields.size() == 1 || (is_readable && diffuses())))
    keys.refuse(
        wall.name,
        fmt::format("needs either a value or a gradient or a flux{}, such as {{value: 0}} or {{gradient: 0}}",
                    fields.size() == 1 ? "" : " for " + fields[wall.field]));
  if (wall.kind == Wall::Kind::flux && is_readable)
    keys.check(wall.name, [&] {
      if (!diffuses() && !(wall.datum.is_zero() && wall.shift.empty()))
        throw InputError(fmt::format("{0} does not diffuse along {1}, so it can take no flux; name the "
                                     "fields that do, as in {{{2}: {{flux: 1}}}}",
                                     fields[wall.field], axis_names[wall.axis],
                                     fields[wall.field == 0 ? fields.size() - 1 : 0]));
    });
}

void describe_sides(Parameters &keys) {
  read_side(keys, "left",
            "The condition at the low end of x. With several fields it holds for all, or is a map such as "
            "{u: {value: 1}, v: {gradient: 0}}.");
  for (const auto &[name, help] :
       {std::pair("right", "Likewise at the high end of x."),
        {"bottom", "At the low end of y."},
        {"top", "At the high end of y."},
        {"back", "At the low end of z."},
        {"front", "At the high end of z."},
        {"all", "For the sides that are not named. A side may also be `periodic`."}})
    keys.section(name, help);
}

} // namespace

void read_boundary(Parameters &domain, Setup &setup) {
  const Reading &reading = *domain.record().reading;
  const YamlNode *given = domain.record().find("boundary");
  if (!reading.describing && (!given || given->type != YamlNode::Type::map)) {
    if (given && !match_name(given->text, {"periodic"}))
      domain.refuse("boundary",
                    "must be periodic, or a map such as {left: {value: 0}, right: {gradient: 0}}");
    else
      domain.choice("boundary", "periodic", {"periodic"}, "");
    if (!is_sound(domain, "boundary"))
      domain.section("boundary", "").record().accepts_any_key = true;
    return;
  }
  Parameters keys = domain.section("boundary", "`periodic`, which is the default, or conditions at the "
                                               "sides. An axis with neither side given is periodic.");
  if (reading.describing)
    return describe_sides(keys);

  const std::size_t n_fields = reading.names.fields.size();
  const Conditions others = keys.has("all") ? read_side(keys, "all", "") : Conditions(n_fields);

  for (std::size_t axis = 0; axis < reading.dimension(); ++axis)
    for (const bool is_high : {false, true}) {
      const std::string name = side_names[axis][is_high ? 1 : 0];
      const bool is_bounded = !reading.names.is_periodic[axis];
      // A side that is not given is declared too, so that a misspelt one is recognised.
      Conditions own(n_fields);
      if (keys.has(name))
        own = read_side(keys, name, "");
      else
        keys.section(name, "").record().omitted = true;
      if (is_bounded && keys.has(name) && match_name(keys.record().find(name)->text, {"periodic"}))
        keys.refuse(name, "the opposite side has a condition; both must be periodic, or neither");
      for (std::size_t field = 0; is_bounded && field < n_fields; ++field) {
        const auto [kind, datum, shift, key] = own[field].value_or(others[field].value_or(Condition{}));
        setup.outline.walls.push_back({axis, is_high, field, name, kind, datum, key, shift});
      }
    }
  for (const Wall &wall : setup.outline.walls)
    check_against_equation(keys, wall, setup.outline.system);
}

} // namespace holistic
