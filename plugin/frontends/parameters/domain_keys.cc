#include "frontends/parameters/domain_keys.h"

#include "compatibility/format.h"
#include "grid/layout.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr std::size_t max_fields = 64;

bool has_wall(const YamlNode *boundary, std::size_t axis) {
  return boundary && std::ranges::any_of(side_names[axis], [&](const char *name) {
           const YamlNode *side = boundary->find(name) ? boundary->find(name) : boundary->find("all");
           return side && !match_name(side->text, {"periodic"});
         });
}

/// Returns the key to blame for it.
std::string read_ends(Parameters &keys, std::size_t axis, Axis &ends) {
  std::string key = axis_names[axis];
  const bool describing = keys.record().reading->describing;
  const bool is_list = axis > 0 || keys.has(key);
  if (is_list || describing) {
    const std::vector<double> given =
        keys.numbers(key, {},
                     axis == 0   ? "The ends along x, such as [0, 1], in place of `left` and `right`."
                     : axis == 1 ? "The ends along y, which make the domain a rectangle."
                                 : "The ends along z, which make it a box.");
    if (given.size() == 2)
      ends = {given[0], given[1]};
    else if (!describing)
      keys.refuse(key,
                  keys.has(key) ? "give the two ends, as in [0, 1]" : "is required, as there is a z axis");
  }
  if (is_list && !describing)
    return key;
  ends.low = keys.number("left", Domain().left, "The left end.");
  ends.high = keys.number("right", Domain().right, "The right end; by default 2π.");
  return keys.has("right") ? "right" : "left";
}

void read_elements(Parameters &keys, std::vector<Axis> &axes, Setup &setup) {
  const YamlNode *given = keys.record().find("elements");
  const std::string help = "The grid of the output, and the coarsest that is tried: the number of spacings H "
                           "along every axis, or a list with one for each. "
                           "Left out, the run chooses a multiple of 16. With `auto` it takes about the "
                           "fewest that give the `accuracy`.";
  setup.elements = !given                              ? Setup::Elements::left_out
                   : match_name(given->text, {"auto"}) ? Setup::Elements::fewest
                                                       : Setup::Elements::typed;
  std::vector<std::int64_t> counts(axes.size(), Domain().n_elements);
  if (setup.elements == Setup::Elements::fewest) {
    keys.optional_integer("elements", "auto", help);
  } else if (!given || given->type != YamlNode::Type::list) {
    counts.assign(axes.size(), keys.integer("elements", counts.front(), help, {1}));
  } else if (const auto listed = keys.integers("elements", {}, help, {1}); listed.size() == axes.size()) {
    counts = listed;
  } else {
    keys.refuse("elements", fmt::format("give one number, or one for each of the {} axes", axes.size()));
  }
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    axes[axis].n_elements = counts[axis];
}

void read_accuracy(Parameters &keys, Setup &setup, bool is_fixed_model) {
  const std::string help = "The largest error, over the solution's range, with which a run may end. It "
                           "refines until it is within that, or exits with status 3. "
                           "With `none` it keeps its grid, and only warns. The default is 0.001 with "
                           "`elements: auto`, and `none` with a `scheme.preset`.";
  const Range range{1e-9, 0.5};
  const bool is_fewest = setup.elements == Setup::Elements::fewest;
  const YamlNode *given = keys.record().find("accuracy");
  if (given ? match_name(given->text, {"none"}).has_value() : is_fixed_model && !is_fewest)
    keys.optional_number("accuracy", "none", help, range);
  else
    setup.accuracy = keys.number("accuracy", is_fewest ? 1e-3 : 1e-2, help, range);
  if (is_fewest && !setup.accuracy)
    keys.refuse("accuracy", "`elements: auto` needs a number here");
}

void check_axis(Parameters &keys, const Axis &axis, const std::string &key) {
  const bool is_list = key.size() == 1;
  if (is_list ? !is_sound(keys, key) : !is_sound(keys, "left") || !is_sound(keys, "right"))
    return;
  if (axis.low >= axis.high)
    keys.refuse(key, fmt::format("the domain is reversed or empty: {}, {}, must be less than {}, {}",
                                 is_list ? "the first end" : "left", axis.low,
                                 is_list ? "the second" : "right", axis.high));
  else if (!std::isnormal(axis.spacing() * axis.spacing()) ||
           axis.spacing() < 1e-14 * std::max(std::abs(axis.low), std::abs(axis.high)))
    keys.refuse("elements",
                fmt::format("double precision cannot hold a grid of spacing {:g} here", axis.spacing()));
}

} // namespace

void look_ahead(Parameters &root) {
  Reading &reading = *root.record().reading;
  const YamlNode *domain = root.record().find("domain"), *equation = root.record().find("equation");
  const auto gives = [&](const char *key) { return domain && domain->find(key); };
  reading.names.is_periodic.resize(gives("z") ? 3 : gives("y") ? 2 : 1);
  for (std::size_t axis = 0; axis < reading.dimension(); ++axis)
    reading.names.is_periodic[axis] = !has_wall(domain ? domain->find("boundary") : nullptr, axis);
  for (const char *key : {"rhs", "flux"})
    if (const YamlNode *map = equation ? equation->find(key) : nullptr;
        map && map->type == YamlNode::Type::map && !map->children.empty()) {
      reading.names.fields.resize(std::min(map->children.size(), max_fields));
      std::ranges::transform(std::span(map->children).first(reading.names.fields.size()),
                             reading.names.fields.begin(), &YamlNode::key);
    }
}

void read_domain(Parameters keys, Setup &setup, bool is_fixed_model) {
  Reading &reading = *keys.record().reading;
  std::vector<Axis> axes(reading.describing ? max_dimension : reading.dimension());
  std::vector<std::string> blamed;
  blamed.reserve(axes.size());
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    blamed.push_back(read_ends(keys, axis, axes[axis]));
  axes.resize(reading.dimension());
  read_elements(keys, axes, setup);
  read_accuracy(keys, setup, is_fixed_model);

  double n_elements = 1;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    axes[axis].periodic = reading.names.is_periodic[axis];
    n_elements *= static_cast<double>(axes[axis].n_elements);
    // A layout knows how many this build can index.
    keys.check("elements",
               [&] { Layout({.n_elements = axes[axis].n_elements}, Form::grid_value, MPI_COMM_SELF); });
    check_axis(keys, axes[axis], blamed[axis]);
  }
  if (n_elements > 1e15)
    keys.refuse("elements", fmt::format("{:.3g} elements are more than any machine holds", n_elements));

  // Chosen elements are about square, unless the box is so thin that its axes must differ in kind.
  for (const Axis &axis : axes)
    setup.proportions.push_back(
        setup.elements == Setup::Elements::fewest
            ? std::clamp((axis.high - axis.low) / (axes[0].high - axes[0].low), 0.25, 4.)
            : static_cast<double>(axis.n_elements) / static_cast<double>(axes[0].n_elements));
  setup.outline.axes = reading.axes = axes;
  read_boundary(keys, setup);
}

} // namespace holistic
