#include "frontends/parameters/record.h"

#include "compatibility/format.h"

#include <algorithm>
#include <numeric>

namespace holistic {

namespace {

using Type = YamlNode::Type;

std::string folded(std::string name) {
  for (char &c : name)
    c = c == '_' || c == ' ' ? '-' : c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return name;
}

std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j)
      diagonal =
          std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])}));
  }
  return row.back();
}

/// In braces a comma ends a value, and what follows it becomes a key without one.
bool is_rest_of_value(const YamlNode &entry) {
  return entry.type == Type::null &&
         (entry.key.find_first_of("0123456789") == 0 || entry.key.find(')') != std::string::npos);
}

/// Without its space, YAML takes `key:value` for one word.
std::optional<std::string> missing_space(const std::string &word) {
  const std::size_t colon = word.find(':');
  if (colon == std::string::npos)
    return std::nullopt;
  return fmt::format("put a space after the colon, as in `{:.60}: {:.60}`", word.substr(0, colon),
                     word.substr(colon + 1, word.find(' ', colon) - colon - 1));
}

} // namespace

std::optional<std::string> match_name(const std::string &typed, const std::vector<std::string> &names) {
  for (const std::string &name : names)
    if (name.size() == typed.size() && folded(name) == folded(typed))
      return name;
  return std::nullopt;
}

std::string nearest_name(const std::string &typed, const std::vector<std::string> &names) {
  const std::string start = folded(typed.substr(0, 40));
  // The letters that an abbreviation leaves out count for little.
  const auto distance = [&](const std::string &name) {
    return folded(name).find(start) != std::string::npos && start.size() > 2
               ? 1
               : 2 * edit_distance(start, folded(name));
  };
  const auto nearest = std::min_element(
      names.begin(), names.end(), [&](const auto &a, const auto &b) { return distance(a) < distance(b); });
  return match_name(typed, names).value_or(nearest == names.end() ? "" : *nearest);
}

std::string join(const std::vector<std::string> &words, const std::string &separator) {
  std::string text;
  for (const std::string &word : words)
    text += (&word == words.data() ? "" : separator) + word;
  return text;
}

const YamlNode *Parameters::Record::find(const std::string &key) const {
  if (node && accepts_bare_type && node->type == Type::scalar && key == "type")
    return node;
  return node ? node->find(key) : nullptr;
}

std::string Parameters::Record::full_name(const std::string &key) const {
  return path.empty() || key.empty() ? path + key : path + '.' + key;
}

std::string Parameters::Record::locate(const std::string &key) const {
  const int at = find(key) ? find(key)->line : line;
  return fmt::format("{}{}: {}", reading->file.string(), at > 0 ? fmt::format(":{}", at) : "",
                     full_name(key));
}

bool Parameters::Record::has_entry(const std::string &key) const {
  return std::ranges::find(entries, key, &Entry::key) != entries.end();
}

std::string Parameters::Record::explain_unknown(const std::string &key, const Record *parent) const {
  if (const auto mistake = missing_space(key))
    return *mistake;
  std::vector<std::string> known, sections;
  for (const Entry &entry : entries) {
    known.push_back(entry.key);
    // A command's section counts only if the file has it.
    if (std::ranges::any_of(entry.maps, [&](const Record &map) {
          return map.has_entry(key) && (!map.omitted || sections.empty());
        }))
      sections.push_back('`' + entry.key + ":`");
  }
  const std::vector<std::string> kinds = kinds_with ? kinds_with(key) : std::vector<std::string>{};
  return fmt::format(
      "unknown key; {} The keys here are {}",
      !kinds.empty()      ? fmt::format("it belongs to `type: {}`, so {} that.", join(kinds, "` or `type: "),
                                   find("type") ? "choose" : "add")
      : !sections.empty() ? fmt::format("it belongs under {}, so indent it there.", join(sections, " or "))
      : parent && parent->has_entry(key)
          ? fmt::format("it belongs beside `{}:` and not under it, so indent it less.", path)
          : fmt::format("did you mean '{}'?", nearest_name(key, known)),
      join(known));
}

void Parameters::Record::refuse_unknown_keys(const Record *parent) {
  std::vector<std::string> known;
  for (Entry &entry : entries) {
    known.push_back(entry.key);
    for (Record &map : entry.maps)
      map.refuse_unknown_keys(this);
  }
  if (!node || node->type == Type::null || accepts_any_key ||
      (node->type == Type::scalar && accepts_bare_type))
    return;
  if (node->type != Type::map) {
    Parameters(*this).refuse(
        "",
        missing_space(node->text)
            .value_or(fmt::format("expected lines of the form `key: value`, with the keys {}", join(known))));
    return;
  }
  const YamlNode *previous = nullptr;
  for (const YamlNode &given : node->children) {
    if (std::find(known.begin(), known.end(), given.key) != known.end())
      previous = &given;
    else if (previous && is_rest_of_value(given))
      reading->mistakes.push_back(
          {given.line, full_name(previous->key),
           fmt::format(
               "in braces, the comma before '{:.60}' ends the value; write decimals with a point, and put "
               "a formula that has commas in quotes",
               given.key)});
    else
      reading->mistakes.push_back({given.line, full_name(given.key), explain_unknown(given.key, parent)});
  }
  // What the default kind requires is beside the point if another kind was meant.
  if (kinds_with && !find("type") && std::ranges::any_of(node->children, [&](const YamlNode &given) {
        return !has_entry(given.key) && !kinds_with(given.key).empty();
      }))
    std::erase_if(reading->mistakes, [&](const Mistake &mistake) {
      return mistake.key.starts_with(path + '.') && mistake.cause.starts_with("is required");
    });
}

YamlNode Parameters::Record::resolved() const {
  YamlNode map{.type = Type::map};
  for (const Entry &entry : entries) {
    YamlNode value = entry.value;
    for (const Record &nested : entry.maps)
      if (value.type == Type::list)
        value.children.push_back(nested.resolved());
      else if (!nested.omitted)
        value = nested.resolved();
    value.key = entry.key;
    if (value.type == Type::scalar && value.text == entry.fallback)
      reading->defaults.insert(full_name(entry.key));
    if (value.type != Type::null)
      map.children.push_back(std::move(value));
  }
  return map;
}

} // namespace holistic
