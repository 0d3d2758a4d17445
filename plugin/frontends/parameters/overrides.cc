#include "frontends/parameters/overrides.h"

#include "compatibility/format.h"

#include <holistic/errors.h>

#include <algorithm>
#include <charconv>

namespace holistic {

namespace {

using Type = YamlNode::Type;

std::string trimmed(const std::string &text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(' ') + 1 - first);
}

std::vector<std::string> split_path(const std::string &path) {
  std::vector<std::string> steps(1);
  for (const char c : path)
    if (c == '.' || c == '[')
      steps.emplace_back();
    else if (c != ']')
      steps.back() += c;
  if (steps.size() > max_yaml_depth || std::find(steps.begin(), steps.end(), "") != steps.end())
    throw InputError("expected key.path=value");
  return steps;
}

void forget_lines(YamlNode &node) {
  node.line = 0;
  std::for_each(node.children.begin(), node.children.end(), forget_lines);
}

YamlNode parse_value(const std::string &text) {
  if (text.empty())
    return {};
  if (text.find_first_of("[{\"'") != 0)
    return YamlNode::scalar(text);
  std::vector<Mistake> mistakes;
  YamlNode value = parse_yaml(text, 100'000, mistakes);
  if (!mistakes.empty())
    throw InputError(mistakes.front().cause);
  forget_lines(value);
  return value;
}

/// The place of a step among the children, to which a missing key is added.
std::size_t descend(YamlNode &node, const std::string &step) {
  if (node.type == Type::list) {
    std::size_t index = node.children.size();
    if (std::from_chars(step.data(), step.data() + step.size(), index).ptr != step.data() + step.size() ||
        index >= node.children.size())
      throw InputError(fmt::format("'{}' is a list of {}, so it needs an index from 0, not '{}'", node.key,
                                   node.children.size(), step));
    return index;
  }
  node.type = Type::map;
  if (!node.find(step))
    node.children.push_back({.key = step});
  return static_cast<std::size_t>(node.find(step) - node.children.data());
}

} // namespace

void apply_override(YamlNode &root, const std::string &assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    throw InputError("expected key.path=value");
  const std::vector<std::string> steps = split_path(trimmed(assignment.substr(0, equals)));
  const std::string text = trimmed(assignment.substr(equals + 1));

  YamlNode *parent = &root;
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    const std::size_t place = descend(*parent, steps[i]);
    parent = &parent->children[place];
    // Keys are added to `scheme: weno5` as to its long form; `boundary: periodic` just gives way.
    if (parent->type == Type::scalar && parent->key != "boundary")
      parent->children.push_back(
          {Type::scalar, parent->key == "time" ? "end" : "type", parent->text, parent->line});
  }
  const std::size_t place = descend(*parent, steps.back());
  if (text == "null" || text == "~") {
    parent->children.erase(parent->children.begin() + static_cast<std::ptrdiff_t>(place));
    return;
  }
  YamlNode value = parse_value(text);
  value.key = parent->children[place].key;
  parent->children[place] = std::move(value);
}

} // namespace holistic
