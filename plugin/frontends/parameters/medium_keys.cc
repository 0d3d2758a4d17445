#include "frontends/parameters/medium_keys.h"

#include "compatibility/format.h"

namespace holistic {

namespace {

std::optional<Phases> read_refinement(Parameters &keys) {
  const std::size_t dimension = keys.record().reading->dimension();
  const std::string help = "The cells of a medium's lattice along each side of an element, or a list with "
                           "one for each axis. With auto they are the "
                           "raster's, or enough to resolve the formulas. For lattice-burgers it is the "
                           "points to each spacing of the next coarser level, and by default 2.";
  const Range range{1, 1 << 20};
  const YamlNode *given = keys.record().find("refinement");
  std::vector<std::int64_t> counts;
  if (given && given->type == YamlNode::Type::list)
    counts = keys.integers("refinement", {}, help, range);
  else if (const auto count = keys.optional_integer("refinement", "auto", help, range))
    counts.assign(dimension, *count);
  else
    return std::nullopt;
  if (counts.size() != dimension) {
    keys.refuse("refinement", fmt::format("give one number, or one for each of the {} axes", dimension));
    return std::nullopt;
  }
  Phases refinement{1, 1, 1};
  std::ranges::copy(counts, refinement.begin());
  return refinement;
}

} // namespace

MediumOptions read_lattice_options(Parameters &keys) {
  using Solver = MediumOptions::Solver;
  return {.refinement = read_refinement(keys),
          .solver = keys.choice<Solver>(
              "solver",
              {{"auto", Solver::automatic}, {"multigrid", Solver::multigrid}, {"direct", Solver::direct}},
              "For a medium's systems: algebraic multigrid, or a sparse factorisation. "
              "With auto it is the factorisation where that is faster.")};
}

} // namespace holistic
