#include "reduction/computed/closure_space.h"

namespace holistic {

// What the data do beside the level would otherwise be lost in the memories' tolerance.
Stimuli::Stimuli(const FineModel &model, std::size_t field, double least_rate) {
  const FieldModel &given = model.field(field);
  std::vector<double> at_start = model.initial_load(field), lasting(at_start.size());
  if (given.level != 0) {
    const std::vector<double> constant(at_start.size(), -given.level);
    given.pencil->mass.multiply(constant, lasting);
    add_multiple(1, lasting, at_start);
    given.pencil->stiffness.multiply(constant, lasting);
    // Rounding would pass for a load.
    for (std::size_t row = 0; row < lasting.size(); ++row)
      lasting[row] = given.pencil->stiffness_rows.sum_of(row) == 0 ? 0 : lasting[row];
  }
  all = {{&start, model.least_rate}, {&steady, model.least_rate}};
  const auto add = [&](const FieldModel::Load &load) {
    all.push_back(
        {&load.values, std::max(model.least_rate, 2 * std::max(load.rate, load.signal ? least_rate : 0))});
  };
  for (const FieldModel::Load &load : given.loads) {
    load.values.add_to(load.signal ? load.mean : 1, lasting);
    if (load.signal)
      add(load);
    if (load.of_change) {
      add_multiple(load.mean, *load.of_change, at_start);
      all.back().load_of_change = *load.of_change;
    }
  }
  std::ranges::for_each(given.samples, add);
  start = SparseVector(at_start);
  steady = SparseVector(lasting);
}

} // namespace holistic
