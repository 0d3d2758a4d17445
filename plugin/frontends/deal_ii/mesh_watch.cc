#include "frontends/deal_ii/mesh_watch.h"

#include "compatibility/subscription.h"
#include "support/hash.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

namespace holistic {

using namespace dealii;

namespace {

template <int dim>
class WatchInDimension final : public MeshWatch {
public:
  explicit WatchInDimension(const DoFHandler<dim> &watched)
      : dof_handler(&watched), counts(current_counts()), fingerprint(fingerprint_of_all()) {
    compatibility::Subscriptions::subscribe(watched, exists);
    // The first cells, and then ever sparser ones.
    std::size_t next = 0;
    for (std::size_t count = 0; const auto &cell : watched.active_cell_iterators())
      if (cell->is_locally_owned() && count++ == next) {
        probes.push_back({cell->level(), cell->index(), fingerprint_of(cell)});
        next = 2 * next + 1;
      }
  }

  ~WatchInDimension() override {
    if (exists)
      compatibility::Subscriptions::unsubscribe(*dof_handler, exists);
  }

  bool has_changed(bool thorough) const override {
    if (!exists || dof_handler->get_fe_collection().size() == 0)
      return false;
    if (current_counts() != counts)
      return true;
    const Triangulation<dim> &mesh = dof_handler->get_triangulation();
    const auto differs = [&](const Probe &probe) {
      return probe.level >= static_cast<int>(mesh.n_levels()) ||
             probe.index >= static_cast<int>(mesh.n_raw_cells(static_cast<unsigned int>(probe.level))) ||
             fingerprint_of(Cell(&mesh, probe.level, probe.index, dof_handler)) != probe.fingerprint;
    };
    return std::ranges::any_of(probes, differs) || (thorough && fingerprint_of_all() != fingerprint);
  }

private:
  using Cell = typename DoFHandler<dim>::cell_iterator;
  struct Probe {
    int level;
    int index;
    std::uint64_t fingerprint;
  };

  std::array<std::uint64_t, 3> current_counts() const {
    const Triangulation<dim> &mesh = dof_handler->get_triangulation();
    return {dof_handler->n_dofs(), mesh.n_global_active_cells(), mesh.n_active_cells()};
  }

  static std::uint64_t fingerprint_of(const Cell &cell) {
    if (!cell->used() || !cell->is_active() || !cell->is_locally_owned())
      return 0;
    thread_local std::vector<types::global_dof_index> dofs;
    dofs.resize(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    std::uint64_t hash = 0;
    for (const types::global_dof_index dof : dofs)
      hash = mixed(hash, dof);
    const Point<dim> centre = cell->center();
    for (unsigned int axis = 0; axis < dim; ++axis)
      hash = mixed(hash, bits_of(centre[axis]));
    return hash;
  }

  std::uint64_t fingerprint_of_all() const {
    std::uint64_t hash = 0;
    for (const auto &cell : dof_handler->active_cell_iterators())
      hash = mixed(hash, fingerprint_of(cell));
    return hash;
  }

  const DoFHandler<dim> *dof_handler;
  mutable std::atomic<bool> exists{false};
  std::array<std::uint64_t, 3> counts;
  std::uint64_t fingerprint;
  std::vector<Probe> probes;
};

} // namespace

template <int dim>
std::shared_ptr<const MeshWatch> MeshWatch::over(const DoFHandler<dim, dim> &dof_handler) {
  return std::make_shared<WatchInDimension<dim>>(dof_handler);
}

template std::shared_ptr<const MeshWatch> MeshWatch::over(const DoFHandler<1> &);
template std::shared_ptr<const MeshWatch> MeshWatch::over(const DoFHandler<2> &);
template std::shared_ptr<const MeshWatch> MeshWatch::over(const DoFHandler<3> &);

} // namespace holistic
