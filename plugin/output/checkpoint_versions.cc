#include "output/checkpoint_versions.h"

#include <boost/algorithm/string/erase.hpp>

namespace holistic {

namespace {

/// Version 1 did not record what `construction: auto` had chosen. Only the series keeps a history of its
/// blend, and only the computed closure lacked the key `form`.
void record_construction(Hdf5Contents &contents) {
  std::string &identity = contents.texts["identity"];
  const auto has = [&](const char *line) { return identity.find(line) != std::string::npos; };
  if (!has("scheme.type = holistic\n") ||
      (has("scheme.construction = ") && !has("scheme.construction = auto\n")))
    return;
  const char *chosen = contents.arrays.contains("state/blend_history") ? "series"
                       : has("scheme.form = ")                         ? "tensor"
                                                                       : "computed";
  boost::erase_all(identity, "scheme.construction = auto\n");
  identity += std::string("scheme.construction = ") + chosen + '\n';
}

} // namespace

std::set<std::string> migrate_checkpoint(Hdf5Contents &contents) {
  if (contents.texts["version"] != "1")
    return {};
  contents.texts["version"] = "2";
  record_construction(contents);
  // The first release had no gentle start, and the second kept it apart from the state.
  const auto ramp = contents.arrays.find("loop/ramp");
  if (ramp == contents.arrays.end())
    return {"state/ramp"};
  contents.arrays["state/ramp"] = ramp->second;
  return {};
}

} // namespace holistic
