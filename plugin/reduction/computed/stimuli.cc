#include "reduction/computed/closure_space.h"
#include "support/dense.h"

namespace holistic {

// What the data do beside the level would otherwise be lost in the memories' tolerance.
Stimuli::Stimuli(const FineModel &model, std::size_t field)
    : start(model.initial_load(field)), steady(start.size()) {
  const FieldModel &given = model.field(field);
  if (given.level != 0) {
    const std::vector<double> constant(start.size(), -given.level);
    given.pencil->mass.multiply(constant, steady);
    add_multiple(1, steady, start);
    given.pencil->stiffness.multiply(constant, steady);
    // Rounding would pass for a load.
    for (std::size_t row = 0; row < steady.size(); ++row)
      steady[row] = given.pencil->stiffness_rows.sum_of(row) == 0 ? 0 : steady[row];
  }
  all = {{start, model.least_rate}, {steady, model.least_rate}};
  const auto add = [&](const FieldModel::Load &load) {
    all.push_back({load.values, std::max(model.least_rate, 2 * load.rate)});
  };
  for (const FieldModel::Load &load : given.loads) {
    add_multiple(load.signal ? load.mean : 1, load.values, steady);
    if (load.signal)
      add(load);
    if (load.of_change) {
      add_multiple(load.mean, *load.of_change, start);
      all.back().load_of_change = *load.of_change;
    }
  }
  std::ranges::for_each(given.samples, add);
}

} // namespace holistic
