#include "fine/model.h"

#include "grid/ranges.h"
#include "support/hash.h"

#include <algorithm>
#include <utility>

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

Sketch::Sketch(const SparseVector &load, const Pencil &fine) {
  std::array<double, 3> sums{};
  load.for_each([&](std::size_t row, double value) {
    for (std::uint64_t bits = mixed(1, static_cast<std::uint64_t>(fine.mass_rows.ids[row]));
         double &sum : sums)
      sum += value * (static_cast<double>(std::exchange(bits, bits >> 21) & 0x1fffff) - 0xfffff.8p0);
  });
  sum_over_ranks(sums, fine.communicator);
  scale = sums[0];
  shape = scale == 0 ? 0 : mixed(rounded(sums[1] / scale), rounded(sums[2] / scale));
}

std::uint64_t Sketch::rounded(double number) {
  return mixed(0, (bits_of(number) + (std::uint64_t{1} << 27)) >> 28);
}

Spaces whole_spaces(const FineModel &model, bool is_direct, double tolerance) {
  Spaces spaces;
  for (std::size_t field = 0; field < model.n_fields(); ++field)
    spaces.push_back(whole_space(model.field(field).pencil, is_direct, tolerance));
  return spaces;
}

} // namespace holistic
