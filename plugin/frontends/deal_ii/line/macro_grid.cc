#include "compatibility/deal_ii.h"
#include "compatibility/format.h"
#include "frontends/deal_ii/line/grid_description.h"
#include "frontends/deal_ii/program_dofs.h"
#include "grid/layout.h"

#include <holistic/errors.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/affine_constraints.h>

namespace holistic {

using namespace dealii;

namespace {

void require(bool condition, MPI_Comm communicator, const std::string &cause) {
  if (Utilities::MPI::min(condition ? 1 : 0, communicator) == 0)
    throw InputError(cause +
                     ". MacroGrid supports a uniform mesh of an interval, with FE_Q(1) for grid values "
                     "or FE_DGQ(0) for cell averages");
}

Form form_of(const DoFHandler<1> &dof_handler, MPI_Comm communicator) {
  require(dof_handler.get_fe_collection().size() == 1, communicator, "the DoFHandler has several elements");
  const std::string element = dof_handler.get_fe().get_name();
  require(element == "FE_Q<1>(1)" || element == "FE_DGQ<1>(0)", communicator, "the element is " + element);
  return element == "FE_Q<1>(1)" ? Form::grid_value : Form::finite_volume;
}

Domain domain_of(const Triangulation<1> &triangulation, const std::optional<Boundaries> &boundaries) {
  double left = std::numeric_limits<double>::max();
  double right = -left;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned()) {
      left = std::min({left, cell->vertex(0)[0], cell->vertex(1)[0]});
      right = std::max({right, cell->vertex(0)[0], cell->vertex(1)[0]});
    }
  const MPI_Comm communicator = compatibility::communicator_of(triangulation);
  if (boundaries && Utilities::MPI::max(triangulation.get_periodic_face_map().size(), communicator) > 0)
    throw InputError("the mesh is periodic, so MacroGrid cannot take boundary conditions for it");
  return {Utilities::MPI::min(left, communicator), Utilities::MPI::max(right, communicator),
          static_cast<std::int64_t>(triangulation.n_global_active_cells()), boundaries};
}

/// The j of the grid point X_j at x, or −1 if there is none.
std::int64_t grid_point_at(double x, const Domain &domain) {
  return axis_of(domain).point_at(x).value_or(-1);
}

/// The right end of a periodic domain is point n here.
UserNumbering numbering_of(const DoFHandler<1> &dof_handler, const Domain &domain, Form form) {
  const IndexSet &owned = dof_handler.locally_owned_dofs();
  UserNumbering numbering;
  numbering.form = form;
  numbering.n_dofs = dof_handler.n_dofs();
  require(numbering.n_dofs < std::numeric_limits<int>::max(), MPI_COMM_SELF,
          "the DoFHandler has more than 2³¹ DoFs");
  for (const auto dof : owned)
    numbering.dofs.push_back(dof);
  numbering.points.resize(numbering.dofs.size());

  bool uniform = true;
  std::vector<types::global_dof_index> dofs(dof_handler.get_fe().n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    const std::array ends{grid_point_at(cell->vertex(0)[0], domain),
                          grid_point_at(cell->vertex(1)[0], domain)};
    const std::int64_t index = std::min(ends[0], ends[1]);
    uniform = uniform && index >= 0 && std::abs(ends[1] - ends[0]) == 1;
    if (cell->is_locally_owned())
      numbering.cells = hull(Box(numbering.cells), Box(Window{index, 1}))[0];
    cell->get_dof_indices(dofs);
    for (std::size_t i = 0; i < dofs.size(); ++i)
      if (owned.is_element(dofs[i]))
        numbering.points[owned.index_within_set(dofs[i])] =
            static_cast<int>(form == Form::grid_value ? ends[i] : index);
      else
        numbering.ghost_dofs.push_back(dofs[i]);
  }
  require(uniform, compatibility::communicator_of(dof_handler), "the cells differ in size, or leave a gap");
  const auto n_expected = static_cast<std::uint64_t>(domain.n_elements) + (form == Form::grid_value ? 1 : 0);
  require(numbering.n_dofs == n_expected, compatibility::communicator_of(dof_handler),
          "the cells are not all joined");
  return numbering;
}

/// Anything but u(left) = u(right) would be ignored, and so give a wrong answer.
void require_plain_periodicity(const UserNumbering &numbering, std::int64_t n_elements,
                               const AffineConstraints<double> &constraints, MPI_Comm communicator) {
  std::uint64_t sum_of_ends = 0;
  for (std::size_t i = 0; i < numbering.points.size(); ++i)
    sum_of_ends += numbering.points[i] % n_elements == 0 ? numbering.dofs[i] : 0;
  sum_of_ends = Utilities::MPI::sum(sum_of_ends, communicator);

  bool is_plain = true;
  for (std::size_t i = 0; i < numbering.points.size(); ++i) {
    const auto dof = static_cast<types::global_dof_index>(numbering.dofs[i]);
    if (!constraints.is_constrained(dof))
      continue;
    const auto &entries = *constraints.get_constraint_entries(dof);
    is_plain = is_plain && numbering.form == Form::grid_value && numbering.points[i] % n_elements == 0 &&
               entries.size() == 1 && entries[0].first == sum_of_ends - dof &&
               std::abs(entries[0].second - 1) < 1e-12 && constraints.get_inhomogeneity(dof) == 0;
  }
  if (Utilities::MPI::min(is_plain ? 1 : 0, communicator) == 0)
    throw InputError(
        "the only constraint that MacroGrid takes is periodicity, u(left) = u(right), and these constraints "
        "say something else. For prescribed values, give MacroGrid the Boundaries instead");
}

void join_ends(UserNumbering &numbering, std::int64_t n_elements,
               const AffineConstraints<double> *periodicity, MPI_Comm communicator) {
  int n_duplicates = 0;
  for (std::size_t i = 0; i < numbering.points.size(); ++i) {
    const std::int64_t point = numbering.points[i];
    if (point % n_elements != 0)
      continue;
    if (periodicity ? periodicity->is_constrained(static_cast<types::global_dof_index>(numbering.dofs[i]))
                    : point == n_elements) {
      numbering.duplicates = {i};
      ++n_duplicates;
    }
    numbering.points[i] = 0;
  }
  if (Utilities::MPI::sum(n_duplicates, communicator) != 1)
    throw InputError("periodicity constraints must tie exactly one of the two end DoFs to the other. For a "
                     "bounded domain, give MacroGrid the Boundaries instead");
}

std::shared_ptr<const MacroGrid::Description> describe(const DoFHandler<1> &dof_handler,
                                                       const std::optional<Boundaries> &boundaries,
                                                       const AffineConstraints<double> *periodicity) {
  require_mpi();
  require(dof_handler.get_fe_collection().size() > 0, MPI_COMM_SELF, "the DoFHandler has no DoFs yet");
  const MPI_Comm communicator = compatibility::communicator_of(dof_handler);
  const Form form = form_of(dof_handler, communicator);
  const Domain domain = domain_of(dof_handler.get_triangulation(), boundaries);
  UserNumbering numbering = numbering_of(dof_handler, domain, form);
  if (periodicity)
    require_plain_periodicity(numbering, domain.n_elements, *periodicity, communicator);
  if (form == Form::grid_value && domain.periodic())
    join_ends(numbering, domain.n_elements, periodicity, communicator);
  return std::make_shared<MacroGrid::Description>(
      MacroGrid::Description{domain, communicator, std::move(numbering), MeshWatch::over(dof_handler)});
}

/// This rank's cells and their neighbours, from left to right, each with its owner.
std::map<std::int64_t, unsigned int> relevant_cells(const Layout &layout) {
  const std::vector<std::int64_t> ends = Utilities::MPI::all_gather(layout.communicator, layout.owned.end());
  const Window window = layout.owned.widened(layout.owned.size > 0 ? 1 : 0);
  std::map<std::int64_t, unsigned int> owners;
  for (std::int64_t index = window.first; index < window.end(); ++index)
    if (const std::int64_t cell = wrap(index, layout.n_points()); layout.domain.periodic() || cell == index)
      owners[cell] =
          static_cast<unsigned int>(std::upper_bound(ends.begin(), ends.end(), cell) - ends.begin());
  return owners;
}

TriangulationDescription::Description<1, 1> local_mesh(const Layout &layout) {
  const Domain &domain = layout.domain;
  TriangulationDescription::Description<1, 1> mesh;
  mesh.comm = layout.communicator;
  mesh.settings = TriangulationDescription::default_setting;
  mesh.smoothing = Triangulation<1>::none;
  mesh.cell_infos.resize(1);
  std::int64_t last_vertex = -1;
  for (const auto &[index, owner] : relevant_cells(layout)) {
    for (auto vertex = std::max(index, last_vertex + 1); vertex <= index + 1; last_vertex = vertex++)
      mesh.coarse_cell_vertices.emplace_back(
          vertex == domain.n_elements ? domain.right
                                      : domain.left + static_cast<double>(vertex) * domain.spacing());
    const auto n_vertices = static_cast<unsigned int>(mesh.coarse_cell_vertices.size());
    mesh.coarse_cells.emplace_back().vertices = {n_vertices - 2, n_vertices - 1};
    const auto id = static_cast<types::coarse_cell_id>(index);
    mesh.coarse_cell_index_to_coarse_cell_id.push_back(id);

    auto &cell = mesh.cell_infos[0].emplace_back();
    cell.id = CellId(id, std::vector<std::uint8_t>{}).to_binary<1>();
    cell.subdomain_id = cell.level_subdomain_id = owner;
    cell.manifold_id = numbers::flat_manifold_id;
    if (index == 0)
      cell.boundary_ids.emplace_back(0, MacroGrid::left_boundary_id);
    if (index == domain.n_elements - 1)
      cell.boundary_ids.emplace_back(1, MacroGrid::right_boundary_id);
  }
  return mesh;
}

} // namespace

MacroGrid::MacroGrid(const Domain &domain, MPI_Comm communicator) {
  require_mpi();
  const Layout checked(domain, Form::grid_value, communicator);
  contents = std::make_shared<Description>(Description{checked.domain, communicator});
}

MacroGrid::MacroGrid(const DoFHandler<1> &dof_handler, const std::optional<Boundaries> &boundaries)
    : contents(describe(dof_handler, boundaries, nullptr)) {}

MacroGrid::MacroGrid(const DoFHandler<1> &dof_handler, const AffineConstraints<double> &periodicity)
    : contents(describe(dof_handler, std::nullopt, &periodicity)) {}

const Domain &MacroGrid::domain() const {
  return contents->domain;
}

MPI_Comm MacroGrid::communicator() const {
  return contents->communicator;
}

std::optional<Form> MacroGrid::form() const {
  const std::optional<UserNumbering> &numbering = contents->numbering;
  return numbering ? std::optional(numbering->form) : std::nullopt;
}

void MacroGrid::make_mesh(parallel::fullydistributed::Triangulation<1> &triangulation,
                          DoFHandler<1> &dof_handler, AffineConstraints<double> &constraints,
                          Form form) const {
  const Layout cells(domain(), Form::finite_volume, communicator());
  triangulation.create_triangulation(local_mesh(cells));

  // A rank that has both end cells has them first and last.
  const bool joins_ends = domain().periodic() && cells.owned.size > 0 &&
                          (cells.owned.first == 0 || cells.owned.end() == cells.n_points());
  if (domain().periodic()) {
    std::vector<GridTools::PeriodicFacePair<Triangulation<1>::cell_iterator>> faces;
    if (joins_ends)
      faces.push_back({{triangulation.begin(), triangulation.last()},
                       {0, 1},
                       compatibility::plain_orientation,
                       FullMatrix<double>()});
    triangulation.add_periodicity(faces);
  }

  dof_handler.reinit(triangulation);
  if (form == Form::grid_value)
    dof_handler.distribute_dofs(FE_Q<1>(1));
  else
    dof_handler.distribute_dofs(FE_DGQ<1>(0));

  compatibility::reinit(constraints, dof_handler.locally_owned_dofs(),
                        DoFTools::extract_locally_relevant_dofs(dof_handler));
  if (joins_ends && form == Form::grid_value) {
    const DoFHandler<1>::cell_iterator last(&triangulation, 0, triangulation.last()->index(), &dof_handler);
    constraints.add_line(last->vertex_dof_index(1, 0));
    constraints.add_entry(last->vertex_dof_index(1, 0), dof_handler.begin()->vertex_dof_index(0, 0), 1);
  }
  constraints.close();
}

} // namespace holistic
