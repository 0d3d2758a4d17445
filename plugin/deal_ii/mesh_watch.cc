#include "deal_ii/mesh_watch.h"

#include "compatibility/subscription.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <boost/container_hash/hash.hpp>

namespace holistic {

using namespace dealii;

namespace {

std::array<std::uint64_t, 2> counts_of(const DoFHandler<1> &dof_handler) {
  return {dof_handler.n_dofs(), dof_handler.get_triangulation().n_global_active_cells()};
}

std::size_t fingerprint_of(const DoFHandler<1>::cell_iterator &cell) {
  if (!cell->used() || !cell->is_active() || !cell->is_locally_owned())
    return 0;
  thread_local std::vector<types::global_dof_index> dofs;
  dofs.resize(cell->get_fe().n_dofs_per_cell());
  cell->get_dof_indices(dofs);
  std::size_t hash = boost::hash_value(dofs);
  boost::hash_combine(hash, cell->center()[0]);
  return hash;
}

} // namespace

MeshWatch::MeshWatch(const DoFHandler<1> &watched)
    : dof_handler(&watched), counts(counts_of(watched)), fingerprint(fingerprint_of_all()) {
  compatibility::Subscriptions::subscribe(watched, exists);
  // The first cells, and then ever sparser ones.
  std::size_t next = 0;
  for (std::size_t count = 0; const auto &cell : watched.active_cell_iterators())
    if (cell->is_locally_owned() && count++ == next) {
      probes.push_back({cell->level(), cell->index(), fingerprint_of(cell)});
      next = 2 * next + 1;
    }
}

MeshWatch::~MeshWatch() {
  if (exists)
    compatibility::Subscriptions::unsubscribe(*dof_handler, exists);
}

std::size_t MeshWatch::fingerprint_of_all() const {
  std::size_t hash = 0;
  for (const auto &cell : dof_handler->active_cell_iterators())
    boost::hash_combine(hash, fingerprint_of(cell));
  return hash;
}

bool MeshWatch::has_changed(bool thorough) const {
  if (!exists || dof_handler->get_fe_collection().size() == 0)
    return false;
  if (counts_of(*dof_handler) != counts)
    return true;
  const Triangulation<1> &mesh = dof_handler->get_triangulation();
  const auto differs = [&](const Probe &probe) {
    return probe.level >= static_cast<int>(mesh.n_levels()) ||
           probe.index >= static_cast<int>(mesh.n_raw_cells(static_cast<unsigned int>(probe.level))) ||
           fingerprint_of(DoFHandler<1>::cell_iterator(&mesh, probe.level, probe.index, dof_handler)) !=
               probe.fingerprint;
  };
  return std::ranges::any_of(probes, differs) || (thorough && fingerprint_of_all() != fingerprint);
}

} // namespace holistic
