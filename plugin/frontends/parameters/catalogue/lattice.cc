#include "baselines/lattice.h"
#include "frontends/parameters/medium_keys.h"
#include "frontends/parameters/recipes.h"
#include "media/construction.h"

namespace holistic {

namespace {

SchemeRecipe read_lattice(Parameters &keys) {
  MediumOptions options = read_lattice_options(keys);
  options.is_lattice = true;
  const std::size_t n_points = points_of_lattice(options);
  const ConstructionPointer of_equation = whole_lattice(static_cast<std::int64_t>(n_points));
  return {{of_equation, std::make_shared<MediumConstruction>(options)},
          {{of_equation, {{"refinement", std::to_string(n_points)}}}}};
}

const Registration<SchemeRecipe>
    lattice_scheme("lattice",
                   "The fine lattice of a medium in full, with averages over the elements as its output. Or "
                   "lattice-burgers as it stands, with output at every point.",
                   read_lattice);

} // namespace

} // namespace holistic
