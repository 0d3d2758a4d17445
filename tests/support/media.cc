#include "support/media.h"

#include "support/data.h"
#include "support/program.h"

#include <boost/algorithm/string/replace.hpp>

namespace holistic::testing {

namespace {

BoxRun solve_with(const std::string &parameters, std::vector<std::string> overrides, const std::string &more,
                  int n_parts) {
  overrides.push_back(more);
  return solve_box(parameters, overrides, n_parts);
}

} // namespace

std::string medium_file(const std::string &relative) {
  const std::filesystem::path file = source_path(relative);
  return boost::replace_all_copy(contents_of(file), "file: ", "file: " + file.parent_path().string() + '/');
}

MediumRuns::MediumRuns(const std::string &parameters, std::vector<std::string> overrides, int n_parts,
                       const std::string &scheme)
    : closure(solve_with(parameters, overrides, "scheme.store=none", n_parts)),
      lattice(solve_with(parameters, std::move(overrides), "scheme=" + scheme, n_parts)) {}

Truth MediumRuns::frames_of(const BoxRun &run) {
  return [frames = run.frames](const Grid &, double t) {
    return std::vector(frames.at(t).begin(), frames.at(t).end());
  };
}

} // namespace holistic::testing
