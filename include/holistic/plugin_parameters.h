#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace holistic {

/// The values that a number may take. It must be finite in any case.
struct Range {
  double least = -std::numeric_limits<double>::infinity(); ///< The lower end.
  double most = std::numeric_limits<double>::infinity();   ///< The upper end, which is allowed.
  bool excludes_least = false;                             ///< Whether the lower end is refused.

  /// Above zero.
  static Range positive() { return {.least = 0, .excludes_least = true}; }
};

/// In place of a default, marks a key that must be given.
inline constexpr std::nullopt_t required = std::nullopt;

/// One map of a parameter file. Reading a key also declares it, with its default and help.
///
/// No method throws for a bad value. It records the mistake with its file, line and key, and returns a
/// harmless value, so that all of a file's mistakes are reported together. Keys that were never read are
/// refused. `holistic parameters` calls the same reading code on an empty map, so that code should only
/// read keys, and leave any work to the function that it returns. A Parameters is valid only during that
/// call.
class Parameters {
public:
  /// A number, which may be typed as a constant expression such as `2*pi`.
  double number(const std::string &key, std::optional<double> fallback, const std::string &help,
                Range range = {});
  /// A number, or nothing if the key is absent or has the value `word`, such as "auto" or "none".
  std::optional<double> optional_number(const std::string &key, const std::string &word,
                                        const std::string &help, Range range = {});
  /// A whole number of magnitude at most 2⁵³. `2e1` is one.
  std::int64_t integer(const std::string &key, std::optional<std::int64_t> fallback, const std::string &help,
                       Range range = {});
  /// A whole number, or nothing if the key is absent or has the value `word`.
  std::optional<std::int64_t> optional_integer(const std::string &key, const std::string &word,
                                               const std::string &help, Range range = {});
  /// `true` or `false`; also `yes`, `no`, `on` and `off`.
  bool flag(const std::string &key, bool fallback, const std::string &help);
  /// Any text.
  std::string text(const std::string &key, const std::optional<std::string> &fallback,
                   const std::string &help);
  /// The absolute path of an existing file, typed relative to the parameter file. Empty if it is not given.
  std::filesystem::path file(const std::string &key, bool is_required, const std::string &help);

  /// One of `names`, as it is spelled there. The user may type it in any case, and with `_` for `-`.
  std::string choice(const std::string &key, const std::optional<std::string> &fallback,
                     const std::vector<std::string> &names, const std::string &help);
  /// The value that goes with the chosen name. The first is the default.
  template <typename Value>
  Value choice(const std::string &key, const std::vector<std::pair<std::string, Value>> &options,
               const std::string &help) {
    std::vector<std::string> names;
    names.reserve(options.size());
    for (const auto &option : options)
      names.push_back(option.first);
    const std::string chosen = choice(key, names.front(), names, help);
    return std::map<std::string, Value>(options.begin(), options.end()).at(chosen);
  }

  /// A list of numbers. Here and in the other lists, a single value counts as a list of one.
  std::vector<double> numbers(const std::string &key, const std::vector<double> &fallback,
                              const std::string &help, Range range = {});
  /// A list of whole numbers.
  std::vector<std::int64_t> integers(const std::string &key, const std::vector<std::int64_t> &fallback,
                                     const std::string &help, Range range = {});
  /// A list of distinct choices from `names`.
  std::vector<std::string> choices(const std::string &key, const std::vector<std::string> &fallback,
                                   const std::vector<std::string> &names, const std::string &help);
  /// A list of existing files, as absolute paths.
  std::vector<std::filesystem::path> files(const std::string &key, const std::string &help);
  /// A map from names of the user's choosing to numbers.
  std::map<std::string, double> named_numbers(const std::string &key, const std::string &help);

  /// A nested map. If it is absent, its keys have their defaults.
  Parameters section(const std::string &key, const std::string &help);
  /// A list of nested maps, empty if it is absent.
  std::vector<Parameters> sections(const std::string &key, const std::string &help);

  /// Whether the user gave the key. The `parameters.yaml` of a run gives every key that was read.
  bool has(const std::string &key) const;
  /// Records a mistake at a key, or with an empty key at this map. Only a key's first mistake is reported.
  void refuse(const std::string &key, const std::string &cause);
  /// Calls `action` unless the key has a mistake already, and records an InputError from it as one.
  void check(const std::string &key, const std::function<void()> &action);

  /// The library's record of a map.
  struct Record;
  /// For the library's use.
  explicit Parameters(Record &record) : state(&record) {}
  /// For the library's use.
  Record &record() const { return *state; }

private:
  Record *state;
};

} // namespace holistic
