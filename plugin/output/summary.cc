#include "output/summary.h"

#include "output/file.h"

#include <nlohmann/json.hpp>

#include <fstream>

namespace holistic {

using Json = nlohmann::ordered_json;

void write_summary(const std::filesystem::path &file, const Summary &summary) {
  Json json{{"format", "holistic summary 1"}};
  for (const auto &entry : summary)
    std::visit([&](const auto &value) { json[entry.first] = value; }, entry.second);
  replace_file(file, json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

std::string read_status(const std::filesystem::path &file) {
  try {
    return Json::parse(std::ifstream(file)).at("status");
  } catch (const std::exception &) {
    return "";
  }
}

} // namespace holistic
