// The folders of plugin/, against their table in the manual.

#include "support/data.h"
#include "support/program.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <set>
#include <sstream>

using namespace holistic::testing;
namespace fs = std::filesystem;

namespace {

/// What stands between `opening` and `closing`, on each line of a file that starts with `opening`.
std::vector<std::string> names_in(const fs::path &file, const std::string &opening, char closing) {
  std::vector<std::string> names;
  std::istringstream lines(contents_of(file));
  for (std::string line; std::getline(lines, line);)
    if (line.starts_with(opening))
      names.push_back(line.substr(opening.size(), line.find(closing, opening.size()) - opening.size()));
  return names;
}

std::vector<std::string> listed_folders() {
  return names_in(source_path("docs/code.md"), "| `", '`');
}

} // namespace

BOOST_AUTO_TEST_CASE(the_manual_lists_every_folder) {
  const std::vector<std::string> listed = listed_folders();
  std::set<std::string> present;
  for (const auto &entry : fs::recursive_directory_iterator(source_path("plugin")))
    if (entry.is_regular_file() && entry.path().parent_path().filename() != "plugin")
      present.insert(entry.path().parent_path().lexically_relative(source_path("plugin")).string());
  BOOST_TEST(present == std::set(listed.begin(), listed.end()), boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_folder_includes_only_from_itself_and_those_above_it) {
  std::vector<std::string> allowed;
  int n_includes = 0;
  for (const std::string &folder : listed_folders()) {
    allowed.push_back(folder);
    for (const auto &entry : fs::directory_iterator(source_path("plugin/" + folder)))
      if (entry.path().extension() == ".h" || entry.path().extension() == ".cc")
        for (const fs::path header : names_in(entry.path(), "#include \"", '"')) {
          const std::string used = header.parent_path().string();
          BOOST_TEST(std::ranges::count(allowed, used) == 1, entry.path() << " includes from " << used);
          ++n_includes;
        }
  }
  BOOST_TEST(n_includes > 100);
}
