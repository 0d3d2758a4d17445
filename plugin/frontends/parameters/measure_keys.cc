#include "frontends/parameters/measure_keys.h"

#include "frontends/parameters/record.h"
#include "frontends/parameters/registry.h"
#include "grid/places.h"

#include <fmt/format.h>

namespace holistic {

namespace {

constexpr std::size_t max_measures = 1000;

struct KindOfMeasure {
  const char *key;
  Measure::Kind kind;
  const char *help;
};

constexpr std::array<KindOfMeasure, 6> kinds_of_measure{
    {{"probe", Measure::Kind::probe,
      "A formula in position, t, the fields and their first derivatives, for its value at one place."},
     {"maximum", Measure::Kind::maximum, "Or else such a formula, for its greatest value in a region."},
     {"minimum", Measure::Kind::minimum, "Or its least."},
     {"mean", Measure::Kind::mean, "Or its mean."},
     {"integral", Measure::Kind::integral, "Or its integral."},
     {"flux", Measure::Kind::flow, "Or else a field, for its total flow into the domain."}}};

Formula read_formula(Parameters &keys, const std::string &key, const std::string &fallback,
                     const std::string &help) {
  const std::string text = keys.text(key, fallback, help);
  Formula formula = 1;
  keys.check(key, [&] { formula = parse_pointwise(text, keys.record().reading->vocabulary(), 1); });
  return formula;
}

void read_place(Parameters &keys, const std::vector<Axis> &axes, Measure &measure) {
  measure.at = read_vector(keys, "at", "The place of a probe, which may be on a wall or an interface.");
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const double place =
        std::exchange(measure.at[axis], std::clamp(measure.at[axis], axes[axis].low,
                                                   std::max(axes[axis].low, axes[axis].high)));
    keys.check("at", [&] {
      if (std::abs(place - measure.at[axis]) > 1e-9 * (axes[axis].high - axes[axis].low))
        throw InputError(fmt::format("{} = {:g} is outside the domain, which is from {:g} to {:g}",
                                     axis_names[axis], place, axes[axis].low, axes[axis].high));
    });
  }
}

void read_flow(Parameters &keys, const std::string &help, const Problem &outline, Measure &measure) {
  const std::vector<std::string> &fields = keys.record().reading->names.fields;
  const std::string field = keys.text("flux", "none", help);
  measure.field = static_cast<std::size_t>(std::ranges::find(fields, field) - fields.begin());
  if (measure.field == fields.size())
    keys.refuse("flux", fmt::format("there is no field '{:.60}'; the fields are {}", field, join(fields)));
  std::vector<std::string> names;
  for (const Wall &wall : outline.walls)
    if (wall.field == 0)
      names.push_back(wall.name);
  if (keys.record().reading->describing) {
    keys.text("through", required, "The wall that it flows through, a list of them, or `all`.");
  } else if (names.empty()) {
    keys.refuse("flux",
                "a periodic domain has no walls; for the flux within it, take the mean of such as -k*u_x");
    keys.record().accepts_any_key = true;
  } else {
    names.emplace_back("all");
    measure.walls = keys.choices("through", {}, names, "");
    if (measure.walls.empty())
      keys.refuse("through", "name a wall, or a list of them: " + join(names));
    if (std::ranges::count(measure.walls, "all") > 0)
      measure.walls = names;
  }
}

Measure read_measure(Parameters keys, const std::string &name, const Problem &outline) {
  const bool describing = keys.record().reading->describing;
  Measure measure{name};
  if (!describing && std::ranges::count_if(kinds_of_measure, [&](const KindOfMeasure &one) {
                       return keys.has(one.key);
                     }) != 1) {
    keys.refuse("", "needs one of the keys probe, maximum, minimum, mean, integral and flux, as in {maximum: "
                    "u} or {flux: u, through: left}");
    keys.record().accepts_any_key = true;
    return measure;
  }
  for (const auto &[key, kind, help] : kinds_of_measure) {
    if (!describing && !keys.has(key))
      continue;
    measure.kind = kind;
    if (kind == Measure::Kind::flow)
      read_flow(keys, help, outline, measure);
    else
      measure.formula = read_formula(keys, key, "none", help);
    if (kind == Measure::Kind::probe)
      read_place(keys, outline.axes, measure);
    else if (describing ? kind == Measure::Kind::integral : kind != Measure::Kind::flow)
      measure.where = read_formula(keys, "where", "1",
                                   "That region, such as z < 0.002 or T > 300. One that has no volume, such "
                                   "as x == 0, is a part of the walls.");
  }
  return measure;
}

/// It heads a column of a CSV file, where a spreadsheet must take it for text.
bool is_measure_name(const std::string &name) {
  const auto is_letter = [](unsigned char c) { return c >= 128 || std::isalpha(c) != 0; };
  return !name.empty() && name.size() <= 60 && name != "t" &&
         is_letter(static_cast<unsigned char>(name.front())) && name.back() != ' ' &&
         std::ranges::all_of(name, [&](unsigned char c) {
           return is_letter(c) || std::isdigit(c) != 0 || c == '_' || c == '-' || c == ' ';
         });
}

} // namespace

std::vector<Measure> read_measures(Parameters &root, const Problem &outline) {
  Parameters keys = root.section("measures", "The numbers that a run reports in `measures.csv`, by their "
                                             "names. They see the fine field, and keep the run's accuracy.");
  const YamlNode *given = keys.record().node;
  keys.record().omitted = !given || given->children.empty();
  if (keys.record().reading->describing)
    read_measure(keys.section("NAME", "One of them, such as {probe: T, at: [0.1, 0.2]}."), "", outline);
  std::vector<Measure> measures;
  if (!given || given->type == YamlNode::Type::null)
    return measures;
  if (given->type != YamlNode::Type::map || given->children.size() > max_measures) {
    keys.record().accepts_any_key = true;
    keys.refuse(
        "", fmt::format("must be a map of at most {} names, such as {{hot: {{maximum: u}}}}", max_measures));
    return measures;
  }
  for (const YamlNode &entry : given->children) {
    measures.push_back(read_measure(keys.section(entry.key, ""), entry.key, outline));
    if (!is_measure_name(entry.key))
      keys.refuse(entry.key, "a measure's name starts with a letter, has up to 60 letters, digits, blanks, "
                             "hyphens and underscores, and is not t");
  }
  return measures;
}

} // namespace holistic
