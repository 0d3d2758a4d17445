#include "compatibility/format.h"
#include "formulas/expression.h"
#include "frontends/parameters/definitions.h"
#include "frontends/parameters/record.h"

#include <holistic/errors.h>

#include <boost/algorithm/string/split.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace holistic {

namespace {

using Type = YamlNode::Type;
using Entry = Parameters::Record::Entry;

/// Turns a scalar's text into a value, or throws InputError.
template <typename Value>
using Parser = std::function<Value(const std::string &)>;

template <typename Value>
std::string spell(const Value &value) {
  if constexpr (std::is_same_v<Value, std::filesystem::path>)
    return value.string();
  else
    return fmt::format("{}", value);
}

std::string describe(Range range) {
  if (std::isinf(range.most))
    return range.excludes_least ? range.least == 0 ? "positive" : fmt::format("above {}", range.least)
                                : fmt::format("at least {}", range.least);
  if (std::isinf(range.least))
    return fmt::format("at most {}", range.most);
  return fmt::format(fmt::runtime(range.excludes_least ? "above {} and at most {}" : "from {} to {}"),
                     range.least, range.most);
}

std::string with_range(const std::string &help, Range range) {
  return std::isinf(range.least) && std::isinf(range.most)
             ? help
             : fmt::format("{} Must be {}.", help, describe(range));
}

std::string with_names(const std::string &help, const std::vector<std::string> &names) {
  return fmt::format("{} Choices: {}.", help, names.empty() ? "those that plugins add" : join(names));
}

double parse_number(const std::string &text, Range range, const Definitions &definitions = {}) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (match_name(text, {".nan", ".inf", "-.inf", "+.inf"}))
    value = std::nan("");
  else if (error != std::errc() || end != text.data() + text.size())
    value = evaluate_constant(text, definitions);
  if (!std::isfinite(value))
    throw InputError(fmt::format("must be a finite number, not {:.60}", text));
  if (value < range.least || value > range.most || (range.excludes_least && value == range.least))
    throw InputError(fmt::format("must be {}, not {:.60}", describe(range), text));
  return value;
}

/// For digits with colons, and perhaps days before a hyphen.
double clock_seconds(const std::string &text) {
  const std::size_t hyphen = text.find('-');
  const bool has_days = hyphen != std::string::npos;
  std::vector<std::string> parts;
  boost::split(parts, text.substr(has_days ? hyphen + 1 : 0), [](char c) { return c == ':'; });
  if (parts.size() == 2)
    parts.insert(has_days ? parts.end() : parts.begin(), "0");
  parts.insert(parts.begin(), has_days ? text.substr(0, hyphen) : "0");
  constexpr std::array units{86400, 3600, 60, 1};
  if (parts.size() != units.size() || std::ranges::count(text, '-') > 1 || std::ranges::count(parts, "") > 0)
    throw InputError(
        fmt::format("must be seconds, or a time such as 01:30:00 or 2-12:00:00, not {:.60}", text));
  double seconds = 0;
  for (std::size_t i = 0; i < units.size(); ++i)
    seconds += units[i] * parse_number(parts[i], {});
  return seconds;
}

Parser<double> number_parser(const Parameters &keys, Range range) {
  return [&definitions = definitions_of(keys), range](const std::string &text) {
    return parse_number(text, range, definitions);
  };
}

Parser<std::int64_t> integer_parser(const Parameters &keys, Range range) {
  return [number = number_parser(keys, range)](const std::string &text) {
    const double value = number(text);
    if (std::abs(value) >= 0x1p53)
      throw InputError(fmt::format("must be less than 2^53 in size, not {:.60}", text));
    // An expression such as 0.3/0.1 misses its whole number by rounding.
    if (std::abs(value - std::round(value)) > std::min(1e-6, 1e-15 * std::abs(value)))
      throw InputError(fmt::format("must be a whole number, not {:.60}", text));
    return static_cast<std::int64_t>(std::round(value));
  };
}

Parser<std::string> choice_parser(const std::vector<std::string> &names) {
  return [&](const std::string &text) {
    if (const auto name = match_name(text, names))
      return *name;
    throw InputError(fmt::format("unknown choice '{:.60}'; did you mean '{}'? The choices are {}", text,
                                 nearest_name(text, names), join(names)));
  };
}

Parser<std::filesystem::path> file_parser(const Reading &reading) {
  return [&](const std::string &text) {
    std::error_code error;
    auto path = std::filesystem::weakly_canonical(
        std::filesystem::absolute(reading.file).parent_path() / text, error);
    if (error || !std::filesystem::is_regular_file(path, error))
      throw InputError(fmt::format("there is no file '{:.400}'; paths are relative to the parameter file",
                                   path.empty() ? text : path.string()));
    return path;
  };
}

Entry &declare(Parameters parameters, const std::string &key, std::string fallback, std::string help) {
  auto &entries = parameters.record().entries;
  entries.remove_if([&](const Entry &entry) { return entry.key == key; });
  return entries.emplace_back(Entry{key, std::move(fallback), std::move(help)});
}

template <typename Value>
std::optional<Value> parse_scalar(Parameters parameters, const std::string &name, const YamlNode &node,
                                  const Parser<Value> &parse) {
  try {
    if (node.type != Type::scalar)
      throw InputError(node.type == Type::null ? "has no value"
                                               : "must be a single value, not a list or a map");
    return parse(node.text);
  } catch (const InputError &error) {
    Parameters::Record &record = parameters.record();
    record.reading->refused.insert(record.full_name(name.substr(0, name.find_first_of("[."))));
    record.reading->mistakes.push_back({node.line, record.full_name(name), error.what()});
    return std::nullopt;
  }
}

template <typename Value>
std::optional<Value> read_scalar(Parameters parameters, const std::string &key,
                                 const std::optional<Value> &fallback, const std::string &help,
                                 const Parser<Value> &parse) {
  Entry &entry = declare(parameters, key, fallback ? spell(*fallback) : "required", help);
  std::optional<Value> value;
  if (const YamlNode *node = parameters.record().find(key))
    value = parse_scalar(parameters, key, *node, parse);
  else if (!fallback)
    parameters.refuse(key, "is required. " + help);
  if (!value)
    value = fallback;
  if (value)
    entry.value = YamlNode::scalar(spell(*value));
  return value;
}

template <typename Value>
std::optional<Value> read_optional(Parameters parameters, const std::string &key, const std::string &word,
                                   const std::string &help, const Parser<Value> &parse) {
  Entry &entry = declare(parameters, key, word, help);
  const YamlNode *node = parameters.record().find(key);
  std::optional<Value> value;
  if (node && !match_name(node->text, {word}))
    value = parse_scalar(parameters, key, *node, parse);
  entry.value = YamlNode::scalar(value ? spell(*value) : word);
  return value;
}

/// The items of a list; a single value is a list of one.
std::vector<const YamlNode *> items_of(const YamlNode *node) {
  std::vector<const YamlNode *> items;
  if (node && node->type == Type::list)
    for (const YamlNode &child : node->children)
      items.push_back(&child);
  else if (node && node->type != Type::null)
    items.push_back(node);
  return items;
}

template <typename Value>
std::vector<Value> read_list(Parameters parameters, const std::string &key, std::vector<Value> values,
                             const std::string &help, const Parser<Value> &parse) {
  std::vector<std::string> words(values.size());
  std::transform(values.begin(), values.end(), words.begin(), spell<Value>);
  Entry &entry = declare(parameters, key, '[' + join(words) + ']', help);
  if (const YamlNode *node = parameters.record().find(key)) {
    values.clear();
    std::size_t index = 0;
    for (const YamlNode *item : items_of(node))
      if (auto value = parse_scalar(parameters, fmt::format("{}[{}]", key, index++), *item, parse))
        values.push_back(std::move(*value));
  }
  entry.value.type = Type::list;
  for (const Value &value : values)
    entry.value.children.push_back(YamlNode::scalar(spell(value)));
  return values;
}

Parameters nest(const Parameters::Record &parent, Entry &entry, const YamlNode *node,
                const std::string &name) {
  return Parameters(entry.maps.emplace_back(
      Parameters::Record{parent.reading, node, parent.full_name(name), node ? node->line : parent.line}));
}

} // namespace

std::optional<double> read_duration(Parameters &keys, const std::string &key, const std::string &help) {
  const Parser<double> parse = [&](const std::string &text) {
    if (text.find(':') == std::string::npos || text.find_first_not_of("0123456789:-") != std::string::npos)
      return parse_number(text, Range::positive(), definitions_of(keys));
    return parse_number(spell(clock_seconds(text)), Range::positive());
  };
  return read_optional(keys, key, "none",
                       help + " Give seconds, or a time as Slurm does, such as 01:30:00 or 2-12:00:00.",
                       parse);
}

double Parameters::number(const std::string &key, std::optional<double> fallback, const std::string &help,
                          Range range) {
  return read_scalar(*this, key, fallback, with_range(help, range), number_parser(*this, range))
      .value_or(std::clamp(1., range.least, range.most));
}

std::optional<double> Parameters::optional_number(const std::string &key, const std::string &word,
                                                  const std::string &help, Range range) {
  return read_optional(*this, key, word, with_range(help, range), number_parser(*this, range));
}

std::int64_t Parameters::integer(const std::string &key, std::optional<std::int64_t> fallback,
                                 const std::string &help, Range range) {
  return read_scalar(*this, key, fallback, with_range(help, range), integer_parser(*this, range))
      .value_or(static_cast<std::int64_t>(std::clamp(1., range.least, range.most)));
}

std::optional<std::int64_t> Parameters::optional_integer(const std::string &key, const std::string &word,
                                                         const std::string &help, Range range) {
  return read_optional(*this, key, word, with_range(help, range), integer_parser(*this, range));
}

bool Parameters::flag(const std::string &key, bool fallback, const std::string &help) {
  return *read_scalar<bool>(*this, key, fallback, help, [](const std::string &text) {
    const bool value = match_name(text, {"true", "yes", "on", "y", "1"}).has_value();
    if (!value && !match_name(text, {"false", "no", "off", "n", "0"}))
      throw InputError(fmt::format("must be true or false, not '{:.60}'", text));
    return value;
  });
}

std::string Parameters::text(const std::string &key, const std::optional<std::string> &fallback,
                             const std::string &help) {
  return read_scalar<std::string>(*this, key, fallback, help, [](const std::string &text) { return text; })
      .value_or("");
}

std::filesystem::path Parameters::file(const std::string &key, bool is_required, const std::string &help) {
  const auto parse = file_parser(*state->reading);
  const auto path = is_required ? read_scalar<std::filesystem::path>(*this, key, required, help, parse)
                                : read_optional(*this, key, "none", help, parse);
  if (path)
    state->reading->files[state->full_name(key)] = {*path};
  return path.value_or("");
}

std::string Parameters::choice(const std::string &key, const std::optional<std::string> &fallback,
                               const std::vector<std::string> &names, const std::string &help) {
  return read_scalar(*this, key, fallback, with_names(help, names), choice_parser(names))
      .value_or(names.empty() ? "" : names.front());
}

std::vector<double> Parameters::numbers(const std::string &key, const std::vector<double> &fallback,
                                        const std::string &help, Range range) {
  return read_list(*this, key, fallback, with_range(help, range), number_parser(*this, range));
}

std::vector<std::int64_t> Parameters::integers(const std::string &key,
                                               const std::vector<std::int64_t> &fallback,
                                               const std::string &help, Range range) {
  return read_list(*this, key, fallback, with_range(help, range), integer_parser(*this, range));
}

std::vector<std::string> Parameters::choices(const std::string &key, const std::vector<std::string> &fallback,
                                             const std::vector<std::string> &names, const std::string &help) {
  auto chosen = read_list(*this, key, fallback, with_names(help, names), choice_parser(names));
  if (std::set(chosen.begin(), chosen.end()).size() < chosen.size())
    refuse(key, "has the same choice twice");
  return chosen;
}

std::vector<std::filesystem::path> Parameters::files(const std::string &key, const std::string &help) {
  return read_list(*this, key, {}, help, file_parser(*state->reading));
}

std::map<std::string, double> Parameters::named_numbers(const std::string &key, const std::string &help) {
  Entry &entry = declare(*this, key, "{}", help);
  entry.value.type = Type::map;
  std::map<std::string, double> values;
  const YamlNode *node = state->find(key);
  if (node && node->type == Type::map)
    for (const YamlNode &given : node->children)
      values[given.key] =
          parse_scalar(*this, key + '.' + given.key, given, number_parser(*this, {})).value_or(1);
  else if (node && node->type != Type::null)
    refuse(key, "must be a map from names to numbers, such as {a: 1, b: 2}");
  for (const auto &[name, value] : values)
    entry.value.children.push_back({.type = Type::scalar, .key = name, .text = spell(value)});
  return values;
}

Parameters Parameters::section(const std::string &key, const std::string &help) {
  return nest(*state, declare(*this, key, "", help), state->find(key), key);
}

std::vector<Parameters> Parameters::sections(const std::string &key, const std::string &help) {
  Entry &entry = declare(*this, key, "[]", help);
  const YamlNode *node = state->find(key);
  if (state->reading->describing)
    return {nest(*state, entry, nullptr, key)};
  const bool is_list = node && node->type == Type::list;
  if (is_list)
    entry.value.type = Type::list;
  std::vector<Parameters> maps;
  for (const YamlNode *item : items_of(node))
    maps.push_back(nest(*state, entry, item, is_list ? fmt::format("{}[{}]", key, maps.size()) : key));
  return maps;
}

bool Parameters::has(const std::string &key) const {
  return state->find(key) != nullptr;
}

void Parameters::refuse(const std::string &key, const std::string &cause) {
  const YamlNode *node = state->find(key);
  if (state->reading->refused.insert(state->full_name(key)).second)
    state->reading->mistakes.push_back({node ? node->line : state->line, state->full_name(key), cause});
}

void Parameters::check(const std::string &key, const std::function<void()> &action) {
  if (state->reading->describing || state->reading->refused.contains(state->full_name(key)))
    return;
  try {
    action();
  } catch (const InputError &error) {
    refuse(key, error.what());
  }
}

} // namespace holistic
