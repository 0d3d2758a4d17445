#include "frontends/parameters/reference.h"

#include "compatibility/format.h"
#include "frontends/parameters/record.h"
#include "frontends/parameters/setup.h"

#include <sstream>

namespace holistic {

namespace {

using Record = Parameters::Record;

/// The keys of a section or of a kind, with those of their nested maps.
struct Table {
  std::string title;
  std::string help;
  bool is_kind;
  std::vector<std::pair<std::string, const Record::Entry *>> rows{};
};

void collect(const Record &record, std::list<Table> &tables, Table &table) {
  for (const Record::Entry &entry : record.entries) {
    Table *home = &table;
    if (entry.is_kind)
      home = &tables.emplace_back(
          Table{fmt::format("{}: {}", record.full_name("type"), entry.key), entry.help, true});
    else if (record.path.empty())
      home = &tables.emplace_back(Table{entry.key, entry.help, false});
    else
      table.rows.emplace_back(record.full_name(entry.key), &entry);
    for (const Record &nested : entry.maps)
      collect(nested, tables, *home);
  }
}

std::string wrapped(const std::string &text, std::size_t indent) {
  std::string lines;
  std::string line(indent, ' ');
  std::istringstream words(text);
  for (std::string word; words >> word; line += word) {
    if (line.size() + word.size() >= 100)
      lines += std::exchange(line, std::string(indent, ' ')) + '\n';
    if (line.size() > indent)
      line += ' ';
  }
  return lines + line + '\n';
}

std::string as_text(const Table &table) {
  const std::size_t indent = table.is_kind ? 2 : 0;
  std::string text = '\n' + wrapped(table.title, indent) + wrapped(table.help, indent + 4);
  for (const auto &[name, entry] : table.rows)
    text += wrapped(entry->fallback.empty() ? name : name + " = " + entry->fallback, indent + 2) +
            wrapped(entry->help, indent + 6);
  return text;
}

std::string escaped(const std::string &text) {
  std::string cell;
  for (const char c : text)
    cell += c == '|' ? std::string("\\|") : std::string(1, c);
  return cell;
}

std::string as_page(const Table &table) {
  std::string text =
      fmt::format("\n{} `{}`\n\n{}", table.is_kind ? "###" : "##", table.title, wrapped(table.help, 0));
  if (!table.rows.empty())
    text += "\n| Key | Default | Meaning |\n| --- | --- | --- |\n";
  for (const auto &[name, entry] : table.rows)
    text += fmt::format("| `{}` | {} | {} |\n", name.substr(name.find('.') + 1), escaped(entry->fallback),
                        escaped(entry->help));
  return text;
}

} // namespace

std::string parameter_reference(bool as_markdown) {
  Reading reading{.describing = true};
  Record record{&reading, nullptr, ""};
  Parameters root(record);
  read_keys(root);
  std::list<Table> tables;
  Table top{};
  collect(record, tables, top);

  std::string text =
      as_markdown ? "# Parameter reference\n\n`holistic parameters --markdown` writes this page. "
                    "[Parameter files](parameter_files.md) gives the syntax.\n"
                  : "Each key is shown as `key = default`. A kind's keys apply when `type` names it.\n";
  for (const Table &table : tables)
    text += as_markdown ? as_page(table) : as_text(table);
  text.pop_back();
  return text;
}

} // namespace holistic
