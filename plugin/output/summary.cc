#include "output/summary.h"

#include "output/file.h"

#include <holistic/errors.h>

#include <nlohmann/json.hpp>

#include <fstream>

namespace holistic {

using Json = nlohmann::ordered_json;

void write_summary(const std::filesystem::path &file, const Summary &summary) {
  Json json{{"format", "holistic summary 1"}};
  for (const auto &entry : summary)
    if (const auto *numbers = std::get_if<NamedNumbers>(&entry.second))
      for (const auto &[name, value] : *numbers)
        json[entry.first][name] = value;
    else
      std::visit([&](const auto &value) { json[entry.first] = value; }, entry.second);
  const std::string text = json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
  try {
    replace_file(file, text);
  } catch (const RunError &) {
    // A full disk has no room for a draft, but the old summary's block can still tell of the failure.
    if (json["status"] != "failed" || !std::filesystem::exists(file))
      throw;
    File old(file, File::Mode::write);
    old.write(0, text);
    old.resize(std::ssize(text));
  }
}

std::string read_summary(const std::filesystem::path &file, const std::string &key) {
  try {
    const Json value = Json::parse(std::ifstream(file)).at(key);
    return value.is_string() ? value.get<std::string>() : value.dump();
  } catch (const std::exception &) {
    return "";
  }
}

} // namespace holistic
