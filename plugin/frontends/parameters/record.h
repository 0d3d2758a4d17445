#pragma once

#include "formulas/system.h"
#include "grid/grid.h"
#include "support/yaml_tree.h"

#include <holistic/plugin_parameters.h>

#include <list>
#include <set>

namespace holistic {

/// Memory that an input takes beside that of the elements.
struct InputSize {
  /// "file:line: key"
  std::string place;
  /// The ranks of each member share these between them, or else every rank has them once.
  double bytes;
  bool is_shared_out;
};

struct InputRaster {
  /// "file:line: key"
  std::string place;
  Raster *raster;
};

/// What the maps of one parameter file share while it is read.
struct Reading {
  std::filesystem::path file{};
  /// Whether there is no file, and the keys are being collected for the reference.
  bool describing = false;
  /// Once the equation has been read, as the default of `scheme.form` depends on it.
  bool is_conservation_law = false;

  Definitions definitions{};
  std::vector<Mistake> mistakes{};
  /// The full names of the keys with a mistake.
  std::set<std::string> refused{};
  /// While describing, where each family of kinds was first listed.
  std::map<std::string, std::string> described{};
  /// The files that keys name, by the keys' full names.
  std::map<std::string, std::vector<std::filesystem::path>> files{};
  std::vector<InputSize> memory{};
  std::vector<InputRaster> rasters{};
  /// The full names of the keys that have their default values.
  std::set<std::string> defaults{};
  /// The fields and the axes, which are known before any key is read; and the axes' ends, once they are.
  Vocabulary names{};
  std::vector<Axis> axes{};
  std::size_t dimension() const { return names.is_periodic.size(); }
  Vocabulary vocabulary() const { return {names.fields, names.is_periodic, {}, definitions}; }
};

struct Parameters::Record {
  /// A key that was read.
  struct Entry {
    std::string key;
    std::string fallback;
    std::string help;
    /// The resolved value, unless it is made of `maps`. Null leaves the key out.
    YamlNode value{};
    std::list<Record> maps{};
    /// While describing, whether this is no key but a kind, with its keys in `maps`.
    bool is_kind = false;
  };

  Reading *reading;
  /// What the user gave; null if nothing.
  const YamlNode *node;
  /// Such as "forcing.waves[2]".
  std::string path;
  /// That of the nearest enclosing map that was given.
  int line = 0;
  std::list<Entry> entries{};
  /// Set where the right keys cannot be known, as after an unknown `type`.
  bool accepts_any_key = false;
  /// Whether `scheme: weno5` stands for `scheme: {type: weno5}`.
  bool accepts_bare_type = false;
  /// Set for a section that is left out of the resolved parameters.
  bool omitted = false;
  /// For a map with a `type`, the other kinds that have a key.
  std::function<std::vector<std::string>(const std::string &key)> kinds_with{};

  const YamlNode *find(const std::string &key) const;
  std::string full_name(const std::string &key) const;
  /// "file:line: key", for a mistake that shows only after reading.
  std::string locate(const std::string &key) const;

  /// Records a mistake for each key that was given but not read, here and in nested maps.
  void refuse_unknown_keys(const Record *parent = nullptr);
  /// What is probably wrong with such a key.
  std::string explain_unknown(const std::string &key, const Record *parent) const;
  bool has_entry(const std::string &key) const;
  /// Every key that was read, with its value.
  YamlNode resolved() const;
};

/// Whether the key has no mistake so far.
inline bool is_sound(const Parameters &keys, const std::string &key) {
  return !keys.record().reading->refused.contains(keys.record().full_name(key));
}

/// Seconds, as a number or as Slurm writes them: [days-]hours:minutes:seconds, days-hours:minutes, or
/// minutes:seconds. Empty for `none`.
std::optional<double> read_duration(Parameters &keys, const std::string &key, const std::string &help);

/// The name that `typed` stands for, whatever its case and hyphens; or nothing.
std::optional<std::string> match_name(const std::string &typed, const std::vector<std::string> &names);

/// The name that takes the fewest edits to reach.
std::string nearest_name(const std::string &typed, const std::vector<std::string> &names);

std::string join(const std::vector<std::string> &words, const std::string &separator = ", ");

} // namespace holistic
