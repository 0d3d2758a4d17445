#include "frontends/parameters/definitions.h"

#include "compatibility/format.h"
#include "formulas/system.h"
#include "frontends/parameters/raster_keys.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {
namespace {

constexpr std::size_t max_definitions = 1000;

std::optional<std::string> fault_of_name(const std::string &name, Vocabulary names) {
  // A field with a bad name is refused where it stands.
  std::erase_if(names.fields, [](const std::string &field) { return !is_field_name(field); });
  names.definitions = {{name, ""}};
  try {
    require_distinct(names);
    return std::nullopt;
  } catch (const InputError &error) {
    return error.what();
  }
}

/// A definition with a mistake becomes 1, so that no other mistake follows from it.
void check_each(Parameters &keys,
                const std::function<void(const std::string &, const std::string &)> &check) {
  Reading &reading = *keys.record().reading;
  for (auto &[name, text] : reading.definitions) {
    keys.check(name, std::bind_front(check, name, text));
    if (reading.refused.contains(keys.record().full_name(name)))
      text.assign(1, '1');
  }
}

/// A misspelt `--set definitions.nu=2` would otherwise change nothing, and say nothing.
void refuse_idle_overrides(const YamlNode &document, const YamlNode &given, Parameters &keys) {
  const auto is_override = [](const YamlNode &definition) { return definition.line == 0; };
  if (std::ranges::none_of(given.children, is_override))
    return;
  std::set<std::string> used;
  for (const YamlNode &section : document.children)
    if (&section != &given)
      add_used_definitions(section, definitions_of(keys), used);
  for (const YamlNode &definition : given.children)
    if (is_override(definition) && !used.contains(definition.key))
      keys.refuse(definition.key, "no key uses this definition, so setting it would change nothing");
}

} // namespace

SeriesKeys read_definitions(Parameters &root) {
  SeriesKeys series;
  Parameters keys = root.section(
      "definitions", "Names for numbers and formulas, such as {nu: 0.01, bump: exp(-x^2/nu)}. They "
                     "may stand in any formula of the file, and in one another.");
  const YamlNode *given = keys.record().node;
  keys.record().omitted = !given || given->children.empty();
  if (root.record().reading->describing) {
    const Parameters any = keys.section(
        "NAME", "A raster, whose values are constant on equal cells that fill the domain; or a series.");
    read_raster(any);
    series.read(any);
  }
  if (!given || given->type == YamlNode::Type::null)
    return series;
  if (given->type != YamlNode::Type::map || given->children.size() > max_definitions) {
    keys.record().accepts_any_key = true;
    keys.refuse("", fmt::format("must be a map of at most {} names, such as {{nu: 0.01, a: sin(x)}}",
                                max_definitions));
    return series;
  }
  Reading &reading = *keys.record().reading;
  for (const YamlNode &definition : given->children) {
    const std::optional<std::string> fault = fault_of_name(definition.key, reading.names);
    // What is left of a mistake, as in {a: 0,5} or {a:1}, gets its cause as an unknown key.
    if (fault && definition.type == YamlNode::Type::null)
      continue;
    const std::string text = definition.type != YamlNode::Type::map ? keys.text(definition.key, required, "")
                             : definition.find("series") ? series.read(keys.section(definition.key, ""))
                                                         : read_raster(keys.section(definition.key, ""));
    if (fault)
      keys.refuse(definition.key, *fault);
    else
      reading.definitions[definition.key] = text;
  }
  series.load();
  // Alone first, so that a mistake is reported where it stands.
  check_each(keys, [](const std::string & /*name*/, const std::string &text) { parse_formula(text, {}); });
  check_each(keys, [&](const std::string &name, const std::string & /*text*/) {
    parse_formula(name, {}, reading.definitions);
  });
  if (reading.mistakes.empty())
    refuse_idle_overrides(*root.record().node, *given, keys);
  return series;
}

const Definitions &definitions_of(const Parameters &keys) {
  return keys.record().reading->definitions;
}

void add_used_definitions(const YamlNode &node, const Definitions &definitions, std::set<std::string> &used) {
  if (definitions.empty())
    return;
  if (node.type == YamlNode::Type::scalar)
    used.merge(definitions_in(node.text, definitions));
  for (const YamlNode &child : node.children)
    add_used_definitions(child, definitions, used);
}

} // namespace holistic
