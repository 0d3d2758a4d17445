#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace holistic {

/// A YAML value as it was typed. Scalars stay text, so that `no` and `1e6` mean what their reader decides.
struct YamlNode {
  enum class Type { null, scalar, list, map };

  Type type = Type::null;
  /// Its key, if it is in a map.
  std::string key{};
  std::string text{};
  /// From 1, or 0 if it did not come from a file.
  int line = 0;
  std::vector<YamlNode> children{};

  static YamlNode scalar(std::string text) { return {.type = Type::scalar, .text = std::move(text)}; }
  /// Null if this is not a map that has the key.
  const YamlNode *find(std::string_view name) const;
};

/// Something wrong at one place of a file.
struct Mistake {
  int line = 0;
  std::string key;
  std::string cause;
};

inline constexpr std::size_t max_yaml_depth = 32;

/// Parses one document, with aliases and merge keys expanded to at most `max_nodes` values. Adds duplicate
/// keys, tab indentation, bad syntax and passed limits to `mistakes`. After the last two the result is null.
YamlNode parse_yaml(std::string_view text, std::size_t max_nodes, std::vector<Mistake> &mistakes);

std::string emit_yaml(const YamlNode &node);

/// If there are mistakes, throws one InputError that lists them as "file:line: key: cause".
void throw_mistakes(const std::string &file, std::vector<Mistake> mistakes);

} // namespace holistic
