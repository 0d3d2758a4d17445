#include "support/yaml_tree.h"

#include "compatibility/format.h"
#include "support/yaml_mistakes.h"

#include <holistic/errors.h>

#include <yaml-cpp/emitter.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>
#include <utility>

namespace holistic {

namespace {

using Type = YamlNode::Type;

/// yaml-cpp's own tree keeps duplicate keys and has no limits, so we build ours from its events.
class TreeBuilder final : public YAML::EventHandler {
public:
  TreeBuilder(std::size_t max_nodes, std::vector<Mistake> &mistakes)
      : max_nodes(max_nodes), mistakes(mistakes) {}

  YamlNode root;

  void OnDocumentStart(const YAML::Mark &mark) override {
    // At a stray comma, yaml-cpp would report empty documents for ever.
    if (std::exchange(document_start, mark.pos) == mark.pos)
      throw YAML::ParserException(mark, "unexpected text outside any list or map");
    count(mark, 1);
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark &mark, YAML::anchor_t anchor) override {
    count(mark, 1);
    add({.line = mark.line + 1}, anchor);
  }
  void OnScalar(const YAML::Mark &mark, const std::string &, YAML::anchor_t anchor,
                const std::string &text) override {
    count(mark, 1);
    if (std::ranges::any_of(text, [](unsigned char c) { return c < '\t' || (c > '\r' && c < ' '); }))
      throw YAML::Exception(mark, "this is not a text file, as it holds control characters");
    add({.type = Type::scalar, .text = text, .line = mark.line + 1}, anchor);
  }
  void OnAlias(const YAML::Mark &mark, YAML::anchor_t anchor) override {
    if (!anchors.contains(anchor))
      throw YAML::Exception(mark, "an alias cannot stand inside its own anchor");
    count_copy(mark, anchors[anchor], open.size());
    add(anchors[anchor], YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark &mark, const std::string &, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    begin(mark, Type::list, anchor);
  }
  void OnMapStart(const YAML::Mark &mark, const std::string &, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    begin(mark, Type::map, anchor);
  }
  void OnSequenceEnd() override { end(); }
  void OnMapEnd() override { end(); }

private:
  struct Collection {
    YamlNode node;
    YAML::anchor_t anchor;
    std::optional<YamlNode> key{};
    std::map<std::string, int> key_lines{};
    std::vector<YamlNode> merged{};
  };

  void count(const YAML::Mark &mark, std::size_t more, std::size_t depth = 0) {
    if ((n_nodes += more) > max_nodes)
      throw YAML::Exception(
          mark, fmt::format("with its aliases expanded, the file passes the limit of {} values", max_nodes));
    if (depth > max_yaml_depth)
      throw YAML::Exception(mark, fmt::format("the nesting passes the limit of {} levels", max_yaml_depth));
  }

  void count_copy(const YAML::Mark &mark, const YamlNode &node, std::size_t depth) {
    count(mark, 1 + (node.text.size() + node.key.size()) / 64, depth);
    for (const YamlNode &child : node.children)
      count_copy(mark, child, depth + 1);
  }

  void begin(const YAML::Mark &mark, Type type, YAML::anchor_t anchor) {
    count(mark, 1, open.size() + 1);
    open.push_back({{.type = type, .line = mark.line + 1}, anchor});
  }

  void end() {
    Collection done = std::move(open.back());
    open.pop_back();
    for (YamlNode &entry : done.merged)
      if (done.key_lines.emplace(entry.key, entry.line).second)
        done.node.children.push_back(std::move(entry));
    add(std::move(done.node), done.anchor);
  }

  void add(YamlNode node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      YAML::Mark mark;
      mark.line = node.line - 1;
      count_copy(mark, node, 0);
      anchors[anchor] = node;
    }
    if (open.empty())
      set_root(std::move(node));
    else if (open.back().node.type == Type::list)
      open.back().node.children.push_back(std::move(node));
    else if (!open.back().key)
      open.back().key = std::move(node);
    else
      add_entry(open.back(), std::move(node));
  }

  void set_root(YamlNode node) {
    if (root.type == Type::null)
      root = std::move(node);
    else if (node.type != Type::null)
      mistakes.push_back({node.line, "", "a second document starts here; a file holds only one"});
  }

  void add_entry(Collection &map, YamlNode value) {
    value.key = map.key->text;
    value.line = map.key->line;
    if (map.key->type != Type::scalar)
      mistakes.push_back({value.line, "", "a key must be a name"});
    else if (value.key == "<<" && value.type == Type::map)
      map.merged.insert(map.merged.end(), value.children.begin(), value.children.end());
    else if (const auto [first, is_new] = map.key_lines.emplace(value.key, value.line); is_new)
      map.node.children.push_back(std::move(value));
    else
      mistakes.push_back(
          {value.line, path(), fmt::format("duplicate key; it is also on line {}", first->second)});
    map.key.reset();
  }

  std::string path() const {
    std::string keys;
    for (const Collection &level : open)
      keys += level.key ? (keys.empty() ? "" : ".") + level.key->text.substr(0, 64)
                        : fmt::format("[{}]", level.node.children.size());
    return keys;
  }

  std::size_t max_nodes;
  std::size_t n_nodes = 0;
  int document_start = -1;
  std::vector<Mistake> &mistakes;
  std::vector<Collection> open;
  std::map<YAML::anchor_t, YamlNode> anchors;
};

/// Turns no-break spaces, which come with text pasted from a web page, into spaces. Indenting tabs are
/// mistakes, but become spaces too so that the rest of the file can be checked. UTF-16 and UTF-32 pass
/// through, for yaml-cpp to decode.
std::string with_plain_spaces(std::string_view text, std::vector<Mistake> &mistakes) {
  std::string plain;
  std::istringstream lines{std::string(text)};
  int number = 0;
  // Before version 0.8, yaml-cpp does not take a lone CR for the end of a line.
  const char line_end = text.find('\n') == text.npos ? '\r' : '\n';
  for (std::string typed; std::getline(lines, typed, line_end); plain += lines.eof() ? "" : "\n") {
    ++number;
    // DOS ends a file with the second.
    typed.erase(typed.find_last_not_of("\r\x1A") + 1);
    std::string line;
    for (std::size_t i = 0; i < typed.size(); ++i) {
      const bool no_break = typed[i] == '\xC2' && typed[i + 1] == '\xA0';
      line += no_break ? ' ' : typed[i];
      i += no_break ? 1 : 0;
    }
    const std::size_t indent = line.find_first_not_of(" \t\f");
    if (indent == std::string::npos)
      continue;
    const auto n_tabs = static_cast<std::size_t>(std::count(line.data(), line.data() + indent, '\t'));
    if (n_tabs > 0 && line[indent] != '#')
      mistakes.push_back({number, line.substr(indent, line.find(':') - indent),
                          "the line is indented with a tab; YAML needs spaces"});
    plain.append(indent + n_tabs, ' ').append(line, indent);
  }
  return plain;
}

void emit(YAML::Emitter &out, const YamlNode &node, bool in_list) {
  if (node.type == Type::null || node.type == Type::scalar) {
    out << node.text;
    return;
  }
  const bool is_map = node.type == Type::map;
  const bool is_flat = std::all_of(node.children.begin(), node.children.end(),
                                   [](const YamlNode &child) { return child.type == Type::scalar; });
  if (is_flat && (in_list || !is_map || node.children.empty()))
    out << YAML::Flow;
  out << (is_map ? YAML::BeginMap : YAML::BeginSeq);
  for (const YamlNode &child : node.children) {
    if (is_map)
      out << YAML::Key << child.key << YAML::Value;
    emit(out, child, !is_map);
  }
  out << (is_map ? YAML::EndMap : YAML::EndSeq);
}

} // namespace

const YamlNode *YamlNode::find(std::string_view name) const {
  const auto found = std::find_if(children.begin(), children.end(),
                                  [&](const YamlNode &child) { return child.key == name; });
  return type == Type::map && found != children.end() ? &*found : nullptr;
}

YamlNode parse_yaml(std::string_view text, std::size_t max_nodes, std::vector<Mistake> &mistakes) {
  // yaml-cpp may scan a whole collection in brackets before it reports the first value.
  const auto starts_value = [](char c) { return c == ',' || c == '[' || c == '{'; };
  if (static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_value)) > max_nodes) {
    mistakes.push_back({0, "", fmt::format("the file passes the limit of {} values", max_nodes)});
    return {};
  }
  const std::string plain = with_plain_spaces(text, mistakes);
  std::istringstream in(plain);
  TreeBuilder builder(max_nodes, mistakes);
  try {
    for (YAML::Parser parser(in); parser.HandleNextDocument(builder);) {
    }
  } catch (const YAML::ParserException &error) {
    // Text in a block, after `|`, may open what it likes. So only what precedes the parser's place is blamed.
    Mistake mistake{error.mark.line + 1, "", error.msg};
    if (const std::optional<Mistake> unclosed = find_unclosed(plain);
        unclosed && unclosed->line <= mistake.line)
      mistake = *unclosed;
    mistakes.push_back({mistake.line, "", "this is not valid YAML: " + mistake.cause});
    return {};
  } catch (const YAML::Exception &error) {
    mistakes.push_back({error.mark.line + 1, "", error.msg});
    return {};
  }
  return std::move(builder.root);
}

std::string emit_yaml(const YamlNode &node) {
  YAML::Emitter out;
  emit(out, node, false);
  return std::string(out.c_str()) + '\n';
}

void throw_mistakes(const std::string &file, std::vector<Mistake> mistakes) {
  if (mistakes.empty())
    return;
  constexpr std::size_t max_listed = 50;
  std::stable_sort(mistakes.begin(), mistakes.end(),
                   [](const Mistake &a, const Mistake &b) { return a.line < b.line; });
  std::string message = mistakes.size() > 1 ? fmt::format("{} mistakes\n", mistakes.size()) : "";
  for (std::size_t i = 0; i < std::min(mistakes.size(), max_listed); ++i) {
    const auto &[line, key, cause] = mistakes[i];
    message += fmt::format("{}{}: {}{}\n", file, line > 0 ? fmt::format(":{}", line) : "",
                           key.empty() ? "" : key.substr(0, 120) + ": ", cause);
  }
  if (mistakes.size() > max_listed)
    message += fmt::format("and {} more\n", mistakes.size() - max_listed);
  message.pop_back();
  throw InputError(message);
}

} // namespace holistic
