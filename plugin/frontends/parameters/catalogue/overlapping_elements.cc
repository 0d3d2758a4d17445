#include "frontends/parameters/recipes.h"
#include "series/overlapping/scheme.h"

namespace holistic {

namespace {

SchemeRecipe read_overlapping_elements(Parameters &keys) {
  OverlappingOptions options;
  options.coupling = keys.number("coupling", options.coupling, "The coupling γ. The PDE is recovered at 1.",
                                 {.least = 0, .most = 1});
  options.points = static_cast<int>(keys.integer(
      "points", options.points, "The nodes of each element, an odd number.", {.least = 5, .most = 257}));
  keys.check("points", [&] { validate(options); });
  return {{std::make_shared<OverlappingConstruction>(options)}};
}

const Registration<SchemeRecipe>
    overlapping_elements("overlapping-elements",
                         "The equation solved in full on each element, with no series.",
                         read_overlapping_elements);

} // namespace

} // namespace holistic
