#include "frontends/parameters/file_patterns.h"

#include <holistic/errors.h>

#include <fmt/format.h>

#include <fnmatch.h>

#include <cstring>

namespace holistic {

namespace {

namespace fs = std::filesystem;

/// The last number in a file's name, or 0.
long long number_in(const fs::path &file) {
  const std::string stem = file.stem();
  const std::size_t last = stem.find_last_of("0123456789");
  return last == std::string::npos
             ? 0
             : std::strtoll(&stem[stem.find_last_not_of("0123456789", last) + 1], nullptr, 10);
}

std::vector<fs::path> files_matching(const fs::path &pattern) {
  std::vector<fs::path> files;
  std::error_code none;
  for (const fs::directory_entry &entry : fs::directory_iterator(pattern.parent_path(), none))
    if (fnmatch(pattern.filename().c_str(), entry.path().filename().c_str(), FNM_PERIOD) == 0 &&
        entry.is_regular_file(none))
      files.push_back(entry.path());
  if (files.empty())
    throw InputError(
        fmt::format("no file matches '{:.400}'; paths are relative to the parameter file", pattern.string()));
  std::ranges::sort(
      files, [](const fs::path &a, const fs::path &b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  for (std::size_t i = 2; i < files.size(); ++i)
    if (number_in(files[i]) - number_in(files[i - 1]) != number_in(files[i - 1]) - number_in(files[i - 2]))
      throw InputError(fmt::format(
          "the numbers of {}, {} and {} are not evenly spaced, so a slice is missing or does not belong",
          files[i - 2].filename().string(), files[i - 1].filename().string(), files[i].filename().string()));
  return files;
}

} // namespace

std::vector<fs::path> read_file_pattern(Parameters &keys, const std::string &key, const std::string &help) {
  Parameters::Record &record = keys.record();
  const YamlNode *given = record.find(key);
  if (!given || given->text.find_first_of("*?") == std::string::npos) {
    const fs::path file = keys.file(key, true, help);
    return file.empty() ? std::vector<fs::path>{} : std::vector{file};
  }
  const fs::path pattern =
      (fs::absolute(record.reading->file).parent_path() / keys.text(key, required, help)).lexically_normal();
  record.entries.back().value.text = pattern;
  std::vector<fs::path> files;
  keys.check(key, [&] { record.reading->files[record.full_name(key)] = files = files_matching(pattern); });
  return files;
}

} // namespace holistic
