#include "compatibility/format.h"
#include "frontends/deal_ii/dof_handlers.h"
#include "frontends/deal_ii/mesh/cell_description.h"
#include "parallel/messages.h"
#include "parallel/ranks.h"
#include "support/hash.h"

#include <holistic/errors.h>

#include <deal.II/dofs/dof_tools.h>

#include <set>

namespace holistic {

using namespace dealii;

namespace {

using Description = MacroCells::Description;

template <int dim>
std::shared_ptr<Description> begin_with(const DoFHandler<dim> &dof_handler, Description::Kind kind) {
  ProgramDofs dofs = program_dofs(dof_handler, "MeshClosure");
  std::set<std::string> supported;
  for (const char *family : {"FE_Q", "FE_SimplexP"})
    for (const int degree : {1, 2})
      supported.insert(fmt::format("{}<{}>({})", family, dim, degree));
  for (unsigned int i = 0; i < dof_handler.get_fe_collection().size(); ++i)
    if (const std::string name = dof_handler.get_fe(i).get_name(); !supported.contains(name))
      throw InputError(fmt::format("the element is {}, and MacroCells supports one scalar field with FE_Q or "
                                   "FE_SimplexP, of degree 1 or 2",
                                   name));
  return std::make_shared<Description>(Description{kind, dim, std::move(dofs), corners_of(dof_handler)});
}

/// Rounding must not decide which of two cells in a row comes first.
Position rounded(Position place, const Description &cells) {
  for (std::size_t axis = 0; axis < cells.dimension; ++axis) {
    const double low = cells.corners[0][axis], unit = std::ldexp(cells.corners[1][axis] - low, -36);
    place[axis] = low + unit * std::floor((place[axis] - low) / unit + 0.382);
  }
  return place;
}

void offer(Description::Dof &dof, const DofSite &site, Description::Label label) {
  if (!dof.site || site < *dof.site) {
    dof.site = site;
    dof.label = label;
  }
}

/// A DoF's owner need not own its first cell.
void tell_owners(const std::map<int, Description::Dof> &foreign, Description &cells) {
  std::vector<int> ids;
  std::vector<Message> messages;
  for (const auto &[id, dof] : foreign) {
    const auto &[centre, index] = dof.site.value();
    ids.push_back(id);
    messages.push_back({id, {centre[0], centre[1], centre[2], index, dof.label}});
  }
  for (const auto &[id, numbers] : deliver(messages, cells.dofs.owners_of(ids), cells.dofs.communicator))
    offer(cells.owned[cells.dofs.place_of(id)], {{numbers[0], numbers[1], numbers[2]}, numbers[3]},
          numbers[4]);
}

template <int dim>
void mark_hanging_nodes(const DoFHandler<dim> &dof_handler, Description &cells) {
  if (!dof_handler.get_triangulation().has_hanging_nodes())
    return;
  AffineConstraints<double> hanging;
  compatibility::reinit(hanging, dof_handler.locally_owned_dofs(),
                        DoFTools::extract_locally_relevant_dofs(dof_handler));
  DoFTools::make_hanging_node_constraints(dof_handler, hanging);
  for (std::size_t i = 0; i < cells.owned.size(); ++i)
    cells.owned[i].is_hanging =
        hanging.is_constrained(static_cast<types::global_dof_index>(cells.dofs.owned[i]));
}

template <int dim, typename LabelOf>
MacroCells labelled(const DoFHandler<dim> &dof_handler, const std::shared_ptr<Description> &cells,
                    const LabelOf &label_of) {
  cells->owned.resize(cells->dofs.owned.size());
  std::map<int, Description::Dof> foreign;
  std::vector<types::global_dof_index> indices;
  for (const auto &cell : dof_handler.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    const Position centre = rounded(position_of(cell->center()), *cells);
    const auto label = static_cast<Description::Label>(label_of(cell, centre));
    DofSite &first = cells->labels.try_emplace(label, DofSite{centre, 0}).first->second;
    first = std::min(first, DofSite{centre, 0});
    indices.resize(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(indices);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const auto id = static_cast<int>(indices[i]);
      const std::size_t place = cells->dofs.place_of(id);
      Description::Dof &dof = place < cells->owned.size() ? cells->owned[place] : foreign[id];
      offer(dof, {centre, static_cast<double>(i)}, label);
      dof.partner = static_cast<int>(indices[(i + 1) % indices.size()]);
    }
  }
  tell_owners(foreign, *cells);
  mark_hanging_nodes(dof_handler, *cells);
  return MacroCells(cells);
}

} // namespace

template <int dim>
MacroCells MacroCells::from_level(const DoFHandler<dim, dim> &dof_handler, unsigned int level) {
  const auto cells = begin_with(dof_handler, Description::Kind::level);
  if (const unsigned int n_levels = dof_handler.get_triangulation().n_global_levels(); level >= n_levels - 1)
    throw InputError(fmt::format("level {} is not coarser than the mesh, whose finest level is {}; take a "
                                 "lower one, or MacroCells::from_box_grid()",
                                 level, n_levels - 1));
  return labelled(dof_handler, cells,
                  [level](typename DoFHandler<dim>::cell_iterator cell, const Position &) {
                    while (cell->level() > static_cast<int>(level))
                      cell = cell->parent();
                    std::uint64_t hash = 0;
                    for (const std::uint64_t word : cell->id().template to_binary<dim>())
                      hash = mixed(hash, word);
                    return hash >> 12;
                  });
}

template <int dim>
MacroCells MacroCells::from_box_grid(const DoFHandler<dim, dim> &dof_handler,
                                     const std::vector<unsigned int> &subdivisions) {
  const auto cells = begin_with(dof_handler, Description::Kind::box_grid);
  require_on_all((subdivisions.size() == 1 || subdivisions.size() == dim) &&
                     std::ranges::min(subdivisions) > 0 && std::ranges::max(subdivisions) <= 100'000,
                 cells->dofs.communicator,
                 "a box grid needs one number of subdivisions, or one for each axis, from 1 to 100,000");
  return labelled(dof_handler, cells, [&](const auto & /*cell*/, const Position &centre) {
    const auto &[low, high] = cells->corners;
    double label = 0;
    for (std::size_t axis = 0; axis < dim; ++axis) {
      const double count = subdivisions[axis % subdivisions.size()];
      const double place = (centre[axis] - low[axis]) / (high[axis] - low[axis]) * count;
      label = label * count + std::clamp(std::floor(place + 1e-6), 0., count - 1);
    }
    return label;
  });
}

template <int dim>
MacroCells MacroCells::from_labels(const DoFHandler<dim, dim> &dof_handler,
                                   const std::vector<unsigned int> &labels) {
  const auto cells = begin_with(dof_handler, Description::Kind::labels);
  const unsigned int n_cells = dof_handler.get_triangulation().n_active_cells();
  require_on_all(labels.size() == n_cells, cells->dofs.communicator,
                 fmt::format("there are {} labels, and the triangulation's n_active_cells() is {}",
                             labels.size(), n_cells));
  return labelled(dof_handler, cells,
                  [&](const auto &cell, const Position &) { return labels[cell->active_cell_index()]; });
}

template MacroCells MacroCells::from_level(const DoFHandler<1> &, unsigned int);
template MacroCells MacroCells::from_level(const DoFHandler<2> &, unsigned int);
template MacroCells MacroCells::from_level(const DoFHandler<3> &, unsigned int);
template MacroCells MacroCells::from_box_grid(const DoFHandler<1> &, const std::vector<unsigned int> &);
template MacroCells MacroCells::from_box_grid(const DoFHandler<2> &, const std::vector<unsigned int> &);
template MacroCells MacroCells::from_box_grid(const DoFHandler<3> &, const std::vector<unsigned int> &);
template MacroCells MacroCells::from_labels(const DoFHandler<1> &, const std::vector<unsigned int> &);
template MacroCells MacroCells::from_labels(const DoFHandler<2> &, const std::vector<unsigned int> &);
template MacroCells MacroCells::from_labels(const DoFHandler<3> &, const std::vector<unsigned int> &);

} // namespace holistic
