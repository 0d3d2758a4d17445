#include "series/closure/closure_file.h"
#include "series/closure/file_vocabulary.h"
#include "series/closure/term_check.h"
#include "series/closure/term_text.h"
#include "support/text_file.h"
#include "support/yaml_tree.h"

#include <holistic/errors.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace holistic {

namespace {

/// Beyond what the length of the text explains.
constexpr std::size_t max_nodes = 10'000;
constexpr std::size_t max_mistakes = 20;

/// Takes the next word off the text, as a number.
template <typename Number>
Number take_number(std::string_view &text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  const std::string_view word = text.substr(0, text.find(' '));
  Number value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size())
    throw InputError(
        fmt::format("'{:.40}' is not a {}number", word, std::is_integral_v<Number> ? "whole " : ""));
  text.remove_prefix(word.size());
  return value;
}

class ClosureReader {
public:
  explicit ClosureReader(std::string file_name) : file_name(std::move(file_name)) {}

  Closure read(std::string_view text) {
    const YamlNode root = parse_yaml(text, max_nodes + text.size() / 8, mistakes);
    stop_at_mistakes();
    if (const YamlNode *format = root.find("format"); !format || format->text != vocabulary::format)
      complain(format ? *format : root, "this is not a closure file; `holistic derive` writes one");
    else if (const YamlNode &version = child(root, "version"); integer(version) != closure_format_version)
      complain(version, fmt::format("this release reads version {}", closure_format_version));
    stop_at_mistakes();
    allow_only(root, {"format", "version", "derived_for", "interior", "left", "right"});

    Closure closure{specification(child(root, "derived_for"))};
    closure.interior = element(child(root, "interior"), closure.specification, {}, 0);
    for (std::size_t side = 0; side < 2 && closure.specification.boundaries; ++side) {
      int site = 0;
      for (const YamlNode &node :
           list(child(root, vocabulary::sides[side]), closure.specification.n_edge_elements()))
        closure.edges[side].push_back(element(node, closure.specification, side, site++));
    }
    stop_at_mistakes();
    return closure;
  }

private:
  Specification specification(const YamlNode &node) {
    allow_only(node, {"form", "terms", "diffusivity_degree", "refinement", "projection", "highest_mode",
                      "quadratic", "forced_mode", "boundaries", "orders", "field_orders"});
    Specification result{.form = choice<Form>(child(node, "form"), vocabulary::forms),
                         .terms = {},
                         .diffusivity_degree = integer(child(node, "diffusivity_degree")),
                         .refinement = integer(child(node, "refinement")),
                         .projection = choice<Projection>(child(node, "projection"), vocabulary::projections),
                         .highest_mode = integer(child(node, "highest_mode")),
                         .quadratic =
                             choice<QuadraticModel>(child(node, "quadratic"), vocabulary::quadratic_models)};
    for (const YamlNode &term : child(node, "terms").children)
      result.terms.push_back(
          {{integer(child(term, "u")), integer(child(term, "u_x")), integer(child(term, "u_xx"))},
           choice<bool>(child(term, "phi"), std::array<std::string_view, 2>{"0", "1"})});
    result.orders = orders(child(node, "orders"));
    if (const YamlNode *kept = node.find("field_orders"))
      result.field_orders = orders(*kept);
    if (const YamlNode *mode = node.find("forced_mode"))
      result.forced_mode = integer(*mode);
    if (const YamlNode *kinds = node.find("boundaries"); kinds && !list(*kinds, 2).empty())
      result.boundaries = {choice<BoundaryCondition::Kind>(kinds->children[0], vocabulary::boundary_kinds),
                           choice<BoundaryCondition::Kind>(kinds->children[1], vocabulary::boundary_kinds)};
    stop_at_mistakes();
    attempt(node.line, node.key, [&] { validate(result); });
    stop_at_mistakes();
    return result;
  }

  std::set<Order> orders(const YamlNode &node) {
    std::set<Order> result;
    for (const YamlNode &order : node.children)
      if (const auto &powers = list(order, 3); !powers.empty())
        result.insert({integer(powers[0]), integer(powers[1]), integer(powers[2])});
    return result;
  }

  ElementClosure element(const YamlNode &node, const Specification &specification,
                         std::optional<std::size_t> side, int site) {
    allow_only(node, {"n_terms", "evolution", "field"});
    ElementClosure result{series(child(node, "evolution"), TermCheck(specification, false, side, site)),
                          series(child(node, "field"), TermCheck(specification, true, side, site))};
    const YamlNode &count = child(node, "n_terms");
    const std::size_t found = n_terms(result.evolution) + n_terms(result.field);
    if (std::cmp_not_equal(integer(count), found) && mistakes.empty())
      complain(count, fmt::format("there are {} terms, so the file may have been cut short", found));
    return result;
  }

  Series series(const YamlNode &node, const TermCheck &check) {
    Series result;
    std::string_view rest = node.text;
    for (int line = node.line + 1; !rest.empty() && mistakes.size() < max_mistakes; ++line) {
      std::string_view row = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(row.size() + 1, rest.size()));
      row = row.substr(0, row.find('#'));
      row = row.substr(0, row.find_last_not_of(" \t") + 1);
      if (!row.empty())
        attempt(line, node.key, [&] {
          const Order order{take_number<int>(row), take_number<int>(row), take_number<int>(row)};
          const auto coefficient = take_number<double>(row);
          const Term term{parse_monomial(row), coefficient};
          check(order, term);
          result[order].push_back(term);
        });
    }
    for (auto &[order, polynomial] : result) {
      std::ranges::sort(polynomial, {}, &Term::monomial);
      if (const auto twin = std::ranges::adjacent_find(polynomial, {}, &Term::monomial);
          twin != polynomial.end())
        complain(node, fmt::format("the term {} stands twice in one order", to_text(twin->monomial)));
    }
    return result;
  }

  /// A missing key is reported once, and reads as an empty node that draws no further complaint.
  const YamlNode &child(const YamlNode &map, std::string_view key) {
    const YamlNode *found = map.find(key);
    if (!found && &map != &missing)
      mistakes.push_back({map.line, std::string(key), "is missing"});
    return found ? *found : missing;
  }

  const std::vector<YamlNode> &list(const YamlNode &node, int size) {
    if (node.type == YamlNode::Type::list && std::ssize(node.children) == size)
      return node.children;
    complain(node, fmt::format("must be a list of {}", size));
    return missing.children;
  }

  int integer(const YamlNode &node) {
    int value = 0;
    std::string_view text = node.text;
    if (&node != &missing)
      attempt(node.line, node.key, [&] { value = take_number<int>(text); });
    if (!text.empty() && text != node.text)
      complain(node, "must be one whole number");
    return value;
  }

  template <typename Value, std::size_t n>
  Value choice(const YamlNode &node, const std::array<std::string_view, n> &words) {
    const auto found =
        std::ranges::find(words, boost::algorithm::to_lower_copy(node.text, std::locale::classic()));
    if (found == words.end())
      complain(node, fmt::format("must be one of {}", fmt::join(words, ", ")));
    return static_cast<Value>(found == words.end() ? 0 : found - words.begin());
  }

  void allow_only(const YamlNode &map, std::initializer_list<std::string_view> keys) {
    for (const YamlNode &node : map.children)
      if (std::ranges::find(keys, node.key) == keys.end())
        complain(node, "is not a key of a closure file");
  }

  void attempt(int line, const std::string &key, const std::function<void()> &action) {
    try {
      action();
    } catch (const InputError &error) {
      mistakes.push_back({line, key, error.what()});
    }
  }

  void complain(const YamlNode &node, const std::string &cause) {
    if (&node != &missing)
      mistakes.push_back({node.line, node.key, cause});
  }

  void stop_at_mistakes() const { throw_mistakes(file_name, mistakes); }

  std::string file_name;
  std::vector<Mistake> mistakes;
  const YamlNode missing;
};

} // namespace

Closure parse_closure(std::string_view text, const std::string &file_name) {
  return ClosureReader(file_name).read(text);
}

Closure read_closure(const std::filesystem::path &file) {
  return parse_closure(read_bytes(file, max_closure_bytes), file.string());
}

bool is_closure_text(std::string_view text) {
  return text.find(fmt::format("format: {}", vocabulary::format)) != std::string_view::npos;
}

} // namespace holistic
