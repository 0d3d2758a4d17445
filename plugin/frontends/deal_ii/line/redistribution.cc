#include "frontends/deal_ii/line/redistribution.h"

#include <deal.II/base/mpi.h>
#include <deal.II/base/partitioner.h>

#include <algorithm>

namespace holistic {

using dealii::MemorySpace::Host;
using dealii::types::global_dof_index;

struct Redistribution::Implementation {
  dealii::Utilities::MPI::Partitioner partitioner;
  /// For each listed point, its place among the owned values followed by the remote ones.
  std::vector<unsigned int> places;
  std::vector<double> remote, buffer;
  std::vector<MPI_Request> requests;
  bool identity = false;
};

Redistribution::Redistribution(Window run, std::int64_t n_points, std::span<const std::int64_t> points,
                               MPI_Comm communicator)
    : implementation(std::make_unique<Implementation>()) {
  Implementation &self = *implementation;
  std::vector<global_dof_index> sorted(points.begin(), points.end());
  std::sort(sorted.begin(), sorted.end());
  dealii::IndexSet owned(static_cast<global_dof_index>(n_points));
  dealii::IndexSet listed(owned.size());
  owned.add_range(static_cast<global_dof_index>(run.first), static_cast<global_dof_index>(run.end()));
  listed.add_indices(sorted.begin(), std::unique(sorted.begin(), sorted.end()));
  owned.compress();
  listed.compress();
  self.partitioner.reinit(owned, listed, communicator);
  self.remote.resize(self.partitioner.n_ghost_indices());
  self.buffer.resize(self.partitioner.n_import_indices());

  bool identity = points.size() == run.size;
  for (const std::int64_t point : points) {
    self.places.push_back(self.partitioner.global_to_local(static_cast<global_dof_index>(point)));
    identity = identity && self.places.back() + 1 == self.places.size();
  }
  self.identity = dealii::Utilities::MPI::min(identity ? 1 : 0, communicator) == 1;
}

Redistribution::~Redistribution() = default;

bool Redistribution::is_identity() const {
  return implementation->identity;
}

void Redistribution::to_list(std::span<const double> owned, std::span<double> listed) {
  Implementation &self = *implementation;
  self.partitioner.export_to_ghosted_array_start<double, Host>(0, {owned.data(), owned.size()}, self.buffer,
                                                               self.remote, self.requests);
  self.partitioner.export_to_ghosted_array_finish<double, Host>(self.remote, self.requests);
  std::transform(self.places.begin(), self.places.end(), listed.begin(), [&](std::size_t place) {
    return place < owned.size() ? owned[place] : self.remote[place - owned.size()];
  });
}

// Each value is added to zeros, which is exact.
void Redistribution::from_list(std::span<const double> listed, std::span<double> owned,
                               std::span<const std::size_t> skipped) {
  Implementation &self = *implementation;
  std::fill(owned.begin(), owned.end(), 0.);
  std::fill(self.remote.begin(), self.remote.end(), 0.);
  for (std::size_t i = 0; i < listed.size(); ++i)
    if (const std::size_t place = self.places[i]; !skipped.empty() && i == skipped.front())
      skipped = skipped.subspan(1);
    else
      (place < owned.size() ? owned[place] : self.remote[place - owned.size()]) = listed[i];
  constexpr auto add = dealii::VectorOperation::add;
  self.partitioner.import_from_ghosted_array_start<double, Host>(add, 0, self.remote, self.buffer,
                                                                 self.requests);
  self.partitioner.import_from_ghosted_array_finish<double, Host>(
      add, self.buffer, {owned.data(), owned.size()}, self.remote, self.requests);
}

} // namespace holistic
