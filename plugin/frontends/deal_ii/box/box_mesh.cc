#include "frontends/deal_ii/box/box_mesh.h"

#include "compatibility/format.h"
#include "frontends/deal_ii/dof_handlers.h"
#include "grid/ranges.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <set>

namespace holistic {

using namespace dealii;

namespace {

void require(bool condition, MPI_Comm communicator, const std::string &cause) {
  require_on_all(condition, communicator,
                 cause + ". BoxOperator supports a uniformly divided box along the axes, with FE_Q(1) or an "
                         "FESystem of it; MeshClosure is for other meshes");
}

template <int dim>
bool is_linear(const FiniteElement<dim> &element) {
  if (&element.base_element(0) == &element)
    return element.get_name() == fmt::format("FE_Q<{}>(1)", dim);
  for (unsigned int base = 0; base < element.n_base_elements(); ++base)
    if (!is_linear(element.base_element(base)))
      return false;
  return true;
}

/// As the largest cell divides them.
template <int dim>
std::vector<Axis> axes_of(const DoFHandler<dim> &dof_handler, MPI_Comm communicator) {
  const auto [low, high] = corners_of(dof_handler);
  Position largest{};
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      for (unsigned int axis = 0; axis < dim; ++axis)
        largest[axis] = std::max(largest[axis], cell->bounding_box().side_length(axis));
  std::vector<Axis> axes;
  axes.reserve(dim);
  for (std::size_t axis = 0; axis < dim; ++axis)
    axes.push_back({low[axis], high[axis],
                    std::llround((high[axis] - low[axis]) / max_over_ranks(largest[axis], communicator)),
                    false});
  return axes;
}

std::optional<GridPoint> vertex_at(const Position &place, const std::vector<Axis> &axes) {
  GridPoint vertex{};
  for (std::size_t a = 0; a < axes.size(); ++a)
    if (const auto index = axes[a].point_at(place[a]))
      vertex[a] = *index;
    else
      return std::nullopt;
  return vertex;
}

/// Returns whether it is one element of the grid.
template <typename Cell>
bool note_cell(const Cell &cell, BoxMesh &mesh) {
  Box vertices;
  for (const unsigned int v : cell->vertex_indices()) {
    const std::optional<GridPoint> vertex = vertex_at(position_of(cell->vertex(v)), mesh.axes);
    if (!vertex)
      return false;
    vertices = hull(vertices, Box({(*vertex)[0], 1}, {(*vertex)[1], 1}, {(*vertex)[2], 1}));
    for (unsigned int i = 0; i < mesh.n_fields; ++i)
      if (const auto dof = static_cast<std::int64_t>(cell->vertex_dof_index(v, i, cell->active_fe_index()));
          mesh.dofs.owns(dof))
        mesh.owned[mesh.dofs.place_of(dof)] = {*vertex, cell->get_fe().system_to_component_index(i).first};
  }
  const GridPoint first = vertices.first();
  mesh.cells = hull(mesh.cells, Box({first[0], 1}, {first[1], 1}, {first[2], 1}));
  return vertices.size() == cell->n_vertices();
}

template <int dim>
void read_sides(const DoFHandler<dim> &dof_handler, BoxMesh &mesh) {
  // On each side, the ids of this rank's faces, and whether they are periodic.
  std::array<std::array<std::set<double>, 2>, dim> ids, joined;
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (unsigned int f = 0; cell->is_locally_owned() && f < cell->n_faces(); ++f)
      if (cell->at_boundary(f)) {
        const Tensor<1, dim> outwards = cell->face(f)->center() - cell->center();
        for (unsigned int axis = 0; axis < dim; ++axis)
          if (std::abs(outwards[axis]) > mesh.axes[axis].spacing() / 4) {
            ids[axis][outwards[axis] > 0].insert(cell->face(f)->boundary_id());
            joined[axis][outwards[axis] > 0].insert(cell->has_periodic_neighbor(f) ? 1 : 0);
          }
      }
  const auto range_of = [&](const std::set<double> &values) {
    return global_range(std::vector(values.begin(), values.end()), mesh.dofs.communicator);
  };
  for (std::size_t axis = 0; axis < dim; ++axis) {
    const Interval periodic = hull(range_of(joined[axis][0]), range_of(joined[axis][1]));
    require(periodic.width() == 0, mesh.dofs.communicator,
            fmt::format("only a part of the mesh is periodic along {}", axis_names[axis]));
    mesh.axes[axis].periodic = periodic.low > 0;
    mesh.sides.emplace_back();
    for (const std::size_t side : {0U, 1U}) {
      const Interval range = range_of(ids[axis][side]);
      if (range.width() > 0 && !mesh.axes[axis].periodic)
        throw InputError(fmt::format(
            "the side at {} = {:g} has the boundary ids {} and {}. A side takes one kind of "
            "condition: give it one id, and a datum that varies along it",
            axis_names[axis], side == 0 ? mesh.axes[axis].low : mesh.axes[axis].high, range.low, range.high));
      mesh.sides.back()[side] = static_cast<unsigned int>(range.low);
    }
  }
}

} // namespace

template <int dim>
BoxMesh BoxMesh::of(const DoFHandler<dim, dim> &dof_handler) {
  BoxMesh mesh{program_dofs(dof_handler, "BoxOperator")};
  MPI_Comm communicator = mesh.dofs.communicator;
  require(dof_handler.get_fe_collection().size() == 1, communicator, "the DoFHandler has several elements");
  require(is_linear(dof_handler.get_fe()), communicator, "the element is " + dof_handler.get_fe().get_name());
  mesh.n_fields = dof_handler.get_fe().n_components();
  mesh.axes = axes_of(dof_handler, communicator);
  mesh.owned.resize(mesh.dofs.owned.size());
  bool is_uniform = true;
  for (const auto &cell : dof_handler.active_cell_iterators())
    is_uniform = is_uniform && (!cell->is_locally_owned() || note_cell(cell, mesh));
  require(is_uniform, communicator, "the cells differ in size, or do not lie along the axes");
  require(elements_of(mesh.axes).size() == dof_handler.get_triangulation().n_global_active_cells(),
          communicator, "the cells do not fill a box");
  require(Grid(mesh.axes, Form::grid_value, communicator).all().size() * mesh.n_fields == mesh.dofs.size,
          communicator, "the cells are not all joined");
  read_sides(dof_handler, mesh);
  return mesh;
}

template BoxMesh BoxMesh::of(const DoFHandler<2> &);
template BoxMesh BoxMesh::of(const DoFHandler<3> &);

} // namespace holistic
