#include "grid/halo.h"

#include <deal.II/base/partitioner.h>

#include <algorithm>

namespace holistic {

using dealii::types::global_dof_index;

struct Halo::Implementation {
  /// Fills `values[slot]` from `index` of the owned or the received values.
  struct Copy {
    std::size_t slot;
    std::size_t index;
  };

  std::ptrdiff_t width = 0;
  dealii::Utilities::MPI::Partitioner partitioner;
  std::vector<Copy> from_owned;
  std::vector<Copy> from_received;
  /// The left halo, then the right one.
  std::vector<double> values;
  std::vector<double> sent;
  std::vector<double> received;
  std::vector<MPI_Request> requests;
  double seconds = 0;
};

Halo::Halo(const Layout &layout, int width) : implementation(std::make_unique<Implementation>()) {
  Implementation &halo = *implementation;
  halo.width = width;
  halo.values.resize(2 * static_cast<std::size_t>(width));

  std::vector<std::pair<std::size_t, global_dof_index>> wanted;
  for (int slot = 0; layout.owned.size > 0 && slot < 2 * width; ++slot) {
    const std::int64_t point = (slot < width ? layout.owned.first : layout.owned.end()) + slot - width;
    const std::int64_t image = wrap(point, layout.n_points());
    if (layout.domain.periodic() || image == point)
      wanted.emplace_back(slot, image);
  }

  dealii::IndexSet owned(static_cast<global_dof_index>(layout.n_points()));
  dealii::IndexSet ghosts(owned.size());
  owned.add_range(static_cast<global_dof_index>(layout.owned.first),
                  static_cast<global_dof_index>(layout.owned.end()));
  for (const auto &[slot, point] : wanted)
    if (!owned.is_element(point))
      ghosts.add_index(point);
  owned.compress();
  ghosts.compress();
  halo.partitioner.reinit(owned, ghosts, layout.communicator);
  halo.sent.resize(halo.partitioner.n_import_indices());
  halo.received.resize(halo.partitioner.n_ghost_indices());

  for (const auto &[slot, point] : wanted)
    if (owned.is_element(point))
      halo.from_owned.push_back({slot, owned.index_within_set(point)});
    else
      halo.from_received.push_back({slot, ghosts.index_within_set(point)});
}

Halo::~Halo() = default;

void Halo::start(std::span<const double> owned) {
  Implementation &halo = *implementation;
  for (const auto [slot, index] : halo.from_owned)
    halo.values[slot] = owned[index];
  if (halo.sent.empty() && halo.received.empty())
    return;
  const double start = MPI_Wtime();
  halo.partitioner.export_to_ghosted_array_start<double, dealii::MemorySpace::Host>(
      0, {owned.data(), owned.size()}, halo.sent, halo.received, halo.requests);
  halo.seconds += MPI_Wtime() - start;
}

void Halo::finish() {
  Implementation &halo = *implementation;
  if (halo.requests.empty())
    return;
  const double start = MPI_Wtime();
  halo.partitioner.export_to_ghosted_array_finish<double, dealii::MemorySpace::Host>(halo.received,
                                                                                     halo.requests);
  for (const auto [slot, index] : halo.from_received)
    halo.values[slot] = halo.received[index];
  halo.seconds += MPI_Wtime() - start;
}

void Halo::gather(std::span<const double> owned, std::ptrdiff_t first, std::size_t size, double *to) const {
  const Implementation &halo = *implementation;
  const std::ptrdiff_t end = first + static_cast<std::ptrdiff_t>(size);
  const auto copy = [&](const double *part, std::ptrdiff_t part_first, std::ptrdiff_t part_size) {
    const std::ptrdiff_t from = std::max(first, part_first);
    const std::ptrdiff_t count = std::min(end, part_first + part_size) - from;
    if (count > 0)
      std::copy_n(part + (from - part_first), count, to + (from - first));
  };
  copy(halo.values.data(), -halo.width, halo.width);
  copy(owned.data(), 0, std::ssize(owned));
  copy(halo.values.data() + halo.width, std::ssize(owned), halo.width);
}

double Halo::seconds() const {
  return implementation->seconds;
}

std::size_t Halo::n_messages() const {
  return implementation->partitioner.import_targets().size();
}

} // namespace holistic
