#include "support/yaml_mistakes.h"

#include "compatibility/format.h"

#include <algorithm>

namespace holistic {

namespace {

/// The place of the quote that ends the one at `start`.
std::size_t end_of_quote(std::string_view text, std::size_t start) {
  for (std::size_t at = start + 1; at < text.size(); ++at)
    if (text[start] == '"' ? text[at] == '\\' : text.substr(at).starts_with("''"))
      ++at;
    else if (text[at] == text[start])
      return at;
  return std::string_view::npos;
}

Mistake unclosed_at(std::string_view text, std::size_t place) {
  const char mark = text[place];
  return {1 + static_cast<int>(std::ranges::count(text.substr(0, place), '\n')), "",
          mark == '{'   ? "the brace { on this line is never closed; add }"
          : mark == '[' ? "the bracket [ on this line is never closed; add ]"
                        : fmt::format("the quote {} on this line is never closed", mark)};
}

} // namespace

std::optional<Mistake> find_unclosed(std::string_view text) {
  std::vector<std::size_t> open;
  // Only where a value starts do these marks mean anything.
  bool starts_value = true;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '#' && (at == 0 || text[at - 1] == ' ' || text[at - 1] == '\n')) {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else if ((c == '"' || c == '\'') && starts_value) {
      const std::size_t end = end_of_quote(text, at);
      if (end == std::string_view::npos)
        return unclosed_at(text, at);
      at = end;
      starts_value = false;
    } else if ((c == '{' || c == '[') && starts_value) {
      open.push_back(at);
    } else if ((c == '}' || c == ']') && !open.empty()) {
      if ((text[open.back()] == '{') != (c == '}'))
        return unclosed_at(text, open.back());
      open.pop_back();
    } else if (c != ' ' && !(c == '-' && starts_value)) {
      starts_value = c == '\n' || c == ':' || (c == ',' && !open.empty());
    }
  }
  return open.empty() ? std::nullopt : std::optional(unclosed_at(text, open.front()));
}

} // namespace holistic
