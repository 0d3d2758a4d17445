#include "frontends/parameters/registry.h"

#include "compatibility/format.h"
#include "frontends/parameters/definitions.h"
#include "frontends/parameters/record.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

// Sorted by name, so that nothing depends on the order in which files register.
using Family = std::map<std::string, Kind>;

Family &family(std::type_index product) {
  static std::map<std::type_index, Family> families;
  return families[product];
}

std::map<std::string, std::pair<std::type_index, Kind>> &sections() {
  static std::map<std::string, std::pair<std::type_index, Kind>> all;
  return all;
}

void describe_kinds(Parameters::Record &record, std::type_index product) {
  const auto [first, is_new] = record.reading->described.emplace(product.name(), record.path);
  if (!is_new) {
    record.entries.back().help += fmt::format(" Each has the keys that it has under `{}`.", first->second);
    return;
  }
  for (const auto &[name, kind] : family(product)) {
    auto &entry = record.entries.emplace_back(
        Parameters::Record::Entry{.key = name, .fallback = "", .help = kind.help, .is_kind = true});
    Parameters keys(entry.maps.emplace_back(Parameters::Record{record.reading, nullptr, record.path}));
    kind.read(keys);
  }
}

std::vector<std::string> kinds_with(std::type_index product, const std::string &key) {
  std::vector<std::string> names;
  for (const auto &[name, kind] : family(product)) {
    Reading reading{.describing = true};
    Parameters::Record record{&reading, nullptr, ""};
    Parameters keys(record);
    kind.read(keys);
    if (record.has_entry(key))
      names.push_back(name);
  }
  return names;
}

} // namespace

void register_kind(std::type_index product, Kind kind) {
  const std::string name = kind.name;
  if (!family(product).emplace(name, std::move(kind)).second)
    throw InputError(fmt::format("the name '{}' is already taken", name));
}

std::any read_kind(Parameters &parameters, std::type_index product,
                   const std::optional<std::string> &fallback) {
  Parameters::Record &record = parameters.record();
  record.accepts_bare_type = true;
  std::vector<std::string> names;
  std::optional<std::string> implied = fallback;
  for (const auto &[name, kind] : family(product)) {
    names.push_back(name);
    if (parameters.has(name)) // As in `forcing: {waves: [...]}`.
      implied = name;
  }
  const std::string name = parameters.choice("type", implied, names, "The kind.");
  if (record.reading->describing) {
    describe_kinds(record, product);
    return {};
  }
  if (!family(product).contains(name))
    parameters.refuse("type", fmt::format("this build has no '{}'", name));
  if (record.reading->refused.contains(record.full_name("type"))) {
    record.accepts_any_key = true;
    return {};
  }
  record.kinds_with = [product, name](const std::string &key) {
    std::vector<std::string> others = kinds_with(product, key);
    std::erase(others, name);
    return others;
  };
  std::any result;
  parameters.check("", [&] { result = family(product).at(name).read(parameters); });
  record.accepts_any_key = !result.has_value();
  return result;
}

void register_section(std::type_index settings, Kind section) {
  const std::string key = section.name;
  sections().emplace(key, std::pair(settings, std::move(section)));
}

std::map<std::type_index, std::any> read_registered_sections(Parameters &root) {
  std::map<std::type_index, std::any> settings;
  for (const auto &[key, section] : sections()) {
    Parameters keys = root.section(key, section.second.help);
    keys.record().omitted = !root.has(key);
    settings[section.first] = section.second.read(keys);
  }
  return settings;
}

Expression read_expression(Parameters &parameters, const std::string &key,
                           const std::optional<std::string> &fallback, const std::string &help,
                           std::string_view variables) {
  const std::string text = parameters.text(key, fallback, help);
  Expression expression("0");
  parameters.check(key, [&] {
    const Expression typed(text, {}, definitions_of(parameters), parameters.record().reading->dimension());
    for (std::size_t coordinate = 0; coordinate <= time_coordinate; ++coordinate)
      if (typed.depends_on(coordinate) &&
          variables.find(coordinate == time_coordinate ? 't' : 'x') == std::string_view::npos)
        throw InputError(fmt::format("cannot depend on {}", coordinate_names[coordinate]));
    expression = typed;
  });
  return expression;
}

std::vector<Expression> read_field_formulas(Parameters &parameters, const std::string &key,
                                            const std::optional<std::string> &fallback,
                                            const std::string &help) {
  const std::vector<std::string> &fields = parameters.record().reading->names.fields;
  std::vector<Expression> formulas;
  if (const YamlNode *given = parameters.record().find(key); given && given->type == YamlNode::Type::map) {
    Parameters map = parameters.section(key, help);
    for (const std::string &field : fields)
      formulas.push_back(read_expression(map, field, fallback, help));
  } else {
    formulas.assign(fields.size(), read_expression(parameters, key, fallback, help));
  }
  return formulas;
}

Position read_vector(Parameters &parameters, const std::string &key, const std::string &help) {
  const std::size_t dimension = parameters.record().reading->dimension();
  const YamlNode *given = parameters.record().find(key);
  if (dimension == 1 && (!given || given->type != YamlNode::Type::list))
    return {parameters.number(key, required, help)};
  const std::vector<double> numbers = parameters.numbers(key, {}, help);
  Position vector{};
  if (numbers.size() == dimension)
    std::ranges::copy(numbers, vector.begin());
  else
    parameters.refuse(key, fmt::format("give a number for each axis, as in [{}]",
                                       join({axis_names.begin(), axis_names.begin() + dimension})));
  return vector;
}

} // namespace holistic
