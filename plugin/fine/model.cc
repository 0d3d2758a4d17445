#include "fine/model.h"

#include "grid/ranges.h"

#include <algorithm>

namespace holistic {

Amplitudes::Amplitudes(Spaces given)
    : spaces(std::move(given)), extent{spaces.front()->fine_system().communicator, spaces.size(),
                                       spaces.front()->n_owned()} {
  for (const auto &space : spaces)
    extent.n_shared = std::max(extent.n_shared, space->n_memories());
}

std::vector<double> FineModel::initial_load(std::size_t which) const {
  std::vector<double> unknowns = field(which).initial, load(unknowns.size());
  for (double &value : unknowns)
    value -= field(which).offset;
  field(which).pencil->mass.multiply(unknowns, load);
  return load;
}

Interval FineModel::range_of(std::size_t which, double /*t*/, std::span<const double> unknowns) const {
  return global_range(unknowns, communicator()) + Interval::point(field(which).offset);
}

Spaces whole_spaces(const FineModel &model, bool is_direct, double tolerance) {
  Spaces spaces;
  for (std::size_t field = 0; field < model.n_fields(); ++field)
    spaces.push_back(whole_space(model.field(field).pencil, is_direct, tolerance));
  return spaces;
}

} // namespace holistic
