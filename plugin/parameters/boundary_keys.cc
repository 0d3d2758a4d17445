#include "compatibility/format.h"
#include "parameters/definitions.h"
#include "parameters/domain_keys.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <variant>

namespace holistic {

namespace {

struct Condition {
  Wall::Kind kind = Wall::Kind::free;
  /// It is a Formula only if it depends on the fields, as an Expression may be of any length.
  std::variant<Formula, Expression> datum{};
  std::string key{};
};

/// For each field.
using Conditions = std::vector<std::optional<Condition>>;

std::variant<Formula, Expression> parse_datum(const std::string &text, Wall::Kind kind,
                                              const Reading &reading) {
  try {
    return Expression(text, {}, reading.definitions, reading.dimension());
  } catch (const InputError &) {
    Formula formula = parse_pointwise(text, reading.vocabulary());
    if (formula.is_given())
      return formula.expression();
    if (kind == Wall::Kind::value)
      throw InputError("a value cannot depend on the fields; a flux can, as in {flux: 5*(300 - u)}");
    return formula;
  }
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
    condition = {kind, Expression("0"), keys.record().full_name(key)};
    keys.check(key, [&] {
      const auto datum = parse_datum(text, kind, reading);
      const Expression *given = std::get_if<Expression>(&datum);
      if (given && !given->depends_on(0) && !given->depends_on(1) && !given->depends_on(2) &&
          !std::isfinite((*given)(0, 0)))
        throw InputError("is not finite at t = 0");
      condition->datum = datum;
    });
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

Wall wall_of(Wall wall, const Condition &condition) {
  constexpr std::size_t max_tokens = 4000;
  const Expression *given = std::get_if<Expression>(&condition.datum);
  if (given && given->postfix().size() > max_tokens)
    throw InputError(condition.key + ": this formula is too long");
  wall.kind = condition.kind;
  wall.datum = given ? Formula(*given) : std::get<Formula>(condition.datum);
  wall.key = condition.key;
  return wall;
}

/// On a line an end takes a value or a gradient that is given in time.
void set_end(const Wall &wall, const Condition &condition, Reading &reading, Domain &domain) {
  const Expression *given = std::get_if<Expression>(&condition.datum);
  if (condition.kind == Wall::Kind::flux || !given)
    reading.leave_line(condition.key + (given ? " is a flux" : " depends on the field"));
  if (!reading.line_obstacle.empty() || !domain.boundaries)
    return;
  Expression in_time = *given;
  if (given->depends_on_x())
    in_time = wall.on_it(wall_of(wall, condition).datum, reading.axes).expression();
  BoundaryCondition &end = wall.is_high ? domain.boundaries->right : domain.boundaries->left;
  end.kind = condition.kind == Wall::Kind::value ? BoundaryCondition::Kind::value
                                                 : BoundaryCondition::Kind::gradient;
  end.data = TimeFormula{in_time};
}

/// A field needs a condition if it diffuses across the wall, and can take no flux if it does not.
void check_against_equation(Parameters &keys, const Wall &wall, const Condition &condition,
                            const Setup &setup) {
  const std::string side = side_names[wall.axis][wall.is_high ? 1 : 0];
  const std::vector<std::string> &fields = keys.record().reading->names.fields;
  const auto diffuses = [&] {
    return !setup.system().equations[wall.field].diffusive_flux(wall.axis).is_zero();
  };
  const bool is_readable = setup.system && keys.record().reading->mistakes.empty();
  if (condition.kind == Wall::Kind::free && is_sound(keys, "all") &&
      (fields.size() == 1 || (is_readable && diffuses())))
    keys.refuse(
        side,
        fmt::format("needs either a value or a gradient or a flux{}, such as {{value: 0}} or {{gradient: 0}}",
                    fields.size() == 1 ? "" : " for " + fields[wall.field]));
  if (condition.kind == Wall::Kind::flux && is_readable)
    keys.check(side, [&] {
      if (!diffuses() && !wall_of(wall, condition).datum.is_zero())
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
  Reading &reading = *domain.record().reading;
  setup.walls = [] { return std::vector<Wall>{}; };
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
  std::vector<std::pair<Wall, Condition>> walls;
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
      for (std::size_t field = 0; is_bounded && field < n_fields; ++field)
        walls.emplace_back(Wall{axis, is_high, field},
                           own[field].value_or(others[field].value_or(Condition{})));
    }
  for (const auto &[wall, condition] : walls) {
    if (condition.kind != Wall::Kind::free)
      keys.check(side_names[wall.axis][wall.is_high ? 1 : 0],
                 std::bind_front(set_end, wall, condition, std::ref(reading), std::ref(setup.domain)));
    check_against_equation(keys, wall, condition, setup);
  }
  setup.walls = [walls] {
    std::vector<Wall> all;
    all.reserve(walls.size());
    for (const auto &[wall, condition] : walls)
      all.push_back(wall_of(wall, condition));
    return all;
  };
}

} // namespace holistic
