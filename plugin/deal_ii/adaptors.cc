// The parts of the public operators that need deal.II's vectors, functions and matrices, which are slow to
// compile.

#include <deal.II/base/function.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include "deal_ii/implementation.h"
#include "forcing/deal_ii_function.h"
#include "schemes/diagnostics.h"
#include "schemes/overlapping/scheme.h"

#include <holistic/errors.h>
#include <holistic/overlapping_element_operator.h>

#include <numeric>

namespace holistic {

using namespace dealii;
using types::global_dof_index;

namespace {

IndexSet index_set(std::uint64_t size, const std::vector<std::uint64_t> &indices) {
  std::vector<global_dof_index> sorted(indices.begin(), indices.end());
  std::sort(sorted.begin(), sorted.end());
  IndexSet set(static_cast<global_dof_index>(size));
  set.add_indices(sorted.begin(), std::unique(sorted.begin(), sorted.end()));
  set.compress();
  return set;
}

IndexSet owned_entries(const Operator::Implementation &self) {
  self.require_current_mesh(true);
  if (const UserNumbering *numbering = self.numbering())
    return index_set(numbering->n_dofs, numbering->dofs);
  const Layout &layout = self.scheme->layout();
  const auto per_point = static_cast<std::int64_t>(self.scheme->n_unknowns_per_point());
  if (static_cast<std::uint64_t>(layout.n_points() * per_point) >=
      std::numeric_limits<global_dof_index>::max())
    throw InputError("the operator has more unknowns than this build of deal.II can number");
  IndexSet owned(static_cast<global_dof_index>(layout.n_points() * per_point));
  owned.add_range(static_cast<global_dof_index>(layout.owned.first * per_point),
                  static_cast<global_dof_index>(layout.owned.end() * per_point));
  owned.compress();
  return owned;
}

void initialize(Operator::Implementation &self, const SpaceTimeFunction &field, double t, bool project,
                std::span<double> u) {
  self.require_current_mesh(true);
  self.take_scale([&] { return typical_range(field, self.problem.domain, t); });
  self.write(u, [&](std::span<double> state) { self.scheme->initialize(field, t, project, state); });
  const SubgridMemory *memory = self.scheme->offers().memory;
  self.starts.tie(u, memory ? memory->start() : Start{t});
}

class SubgridFunction : public Function<1> {
public:
  SubgridFunction(PiecewiseField field, double t) : Function<1>(1, t), field(std::move(field)) {}

  double value(const Point<1> &point, unsigned int /*component*/) const override {
    return field.at(point[0])[0];
  }
  Tensor<1, 1> gradient(const Point<1> &point, unsigned int /*component*/) const override {
    return Point<1>(field.at(point[0])[1]);
  }

private:
  PiecewiseField field;
};

std::vector<std::int64_t> owned_cells(const MacroGrid &grid) {
  if (const std::optional<UserNumbering> &numbering = grid.description().numbering)
    return numbering->cells;
  const Window owned = Layout(grid.domain(), Form::finite_volume, grid.communicator()).owned;
  std::vector<std::int64_t> cells(owned.size);
  std::iota(cells.begin(), cells.end(), owned.first);
  return cells;
}

/// The rows of a band matrix for the user's owned DoFs, with the columns in their numbering.
std::vector<std::map<global_dof_index, double>> user_rows(Operator::Implementation &owner, BandMatrix &matrix,
                                                          const IndexSet &owned) {
  // Indices travel as doubles, counted from one, since the halo is zero beyond a boundary.
  std::vector<double> columns;
  for (const global_dof_index dof : owned)
    columns.push_back(static_cast<double>(dof) + 1);
  const std::span<const double> neighbours = matrix.with_neighbours(owner.read(columns));

  std::vector<std::map<global_dof_index, double>> rows(columns.size());
  std::vector<double> values(columns.size());
  for (std::size_t diagonal = 0; diagonal < matrix.n_diagonals(); ++diagonal) {
    owner.write(columns,
                [&](std::span<double> to) { std::copy_n(&neighbours[diagonal], to.size(), to.begin()); });
    owner.write(values, [&](std::span<double> to) {
      for (std::size_t i = 0; i < to.size(); ++i)
        to[i] = matrix.rows()[i * matrix.n_diagonals() + diagonal];
    });
    for (std::size_t i = 0; i < rows.size(); ++i)
      if (columns[i] > 0)
        rows[i][static_cast<global_dof_index>(columns[i] - 1)] += values[i];
  }
  return rows;
}

} // namespace

void Operator::initialize_dof_vector(LinearAlgebra::distributed::Vector<double> &vector) const {
  const IndexSet owned = owned_entries(*implementation);
  if (Utilities::MPI::min(owned.is_contiguous() ? 1 : 0, grid().communicator()) == 0)
    throw InputError("LinearAlgebra::distributed::Vector needs each rank to own one run of DoFs; use "
                     "TrilinosWrappers::MPI::Vector, or DoFRenumbering::subdomain_wise");
  const UserNumbering *numbering = implementation->numbering();
  vector.reinit(owned, numbering ? index_set(owned.size(), numbering->ghost_dofs) : IndexSet(owned.size()),
                grid().communicator());
}

void Operator::initialize_dof_vector(TrilinosWrappers::MPI::Vector &vector) const {
  vector.reinit(owned_entries(*implementation), grid().communicator());
}

void Operator::initialize_dof_vector(Vector<double> &vector) const {
  if (Utilities::MPI::n_mpi_processes(grid().communicator()) > 1)
    throw InputError("dealii::Vector cannot span ranks; use LinearAlgebra::distributed::Vector");
  vector.reinit(owned_entries(*implementation).size());
}

void Operator::project(const Function<1> &field, OutputVector u) const {
  initialize(*implementation, field_at_time(field, field.get_time(), {}), 0, true, u);
}

void Operator::project(const Function<1> &field, OutputVector u, double t, const Features &features) const {
  initialize(*implementation, field_at_time(field, t, features), t, true, u);
}

void Operator::interpolate(const Function<1> &field, OutputVector u) const {
  initialize(*implementation, field_at_time(field, field.get_time(), {}), 0, false, u);
}

void Operator::interpolate(const Function<1> &field, OutputVector u, double t) const {
  initialize(*implementation, field_at_time(field, t, {}), t, false, u);
}

std::unique_ptr<Function<1>> Operator::subgrid_field(double t, InputVector u) const {
  Implementation &self = *implementation;
  self.prepare_field_of(u);
  return std::make_unique<SubgridFunction>(
      PiecewiseField(*self.scheme, t, self.read(u), self.sampling, owned_cells(grid())), t);
}

void Jacobian::assemble(TrilinosWrappers::SparseMatrix &matrix, double weight, double identity_weight) const {
  Operator::Implementation &owner = *implementation->owner;
  const IndexSet owned = owned_entries(owner);
  auto rows = user_rows(owner, implementation->matrix, owned);

  DynamicSparsityPattern pattern(owned.size(), owned.size(), owned);
  auto row = rows.begin();
  for (const global_dof_index dof : owned) {
    row->try_emplace(dof, 0.);
    for (const auto &entry : *row++)
      pattern.add(dof, entry.first);
  }
  matrix.reinit(owned, pattern, owner.grid.communicator());
  row = rows.begin();
  for (const global_dof_index dof : owned)
    for (const auto &[column, value] : *row++)
      matrix.set(dof, column, weight * value + (column == dof ? identity_weight : 0));
  matrix.compress(VectorOperation::insert);
}

void make_coupling_constraints(const Domain &domain, double coupling,
                               const std::function<ElementDofs(std::int64_t)> &dofs,
                               AffineConstraints<double> &constraints) {
  validate({.coupling = coupling});
  const std::int64_t n_points = domain.n_elements + (domain.periodic() ? 0 : 1);
  for (std::int64_t j = 0; j < n_points; ++j) {
    const ElementDofs element = dofs(j);
    for (const auto &[end, neighbour] : {std::pair(element.left, j - 1), std::pair(element.right, j + 1)}) {
      const auto line = static_cast<global_dof_index>(end);
      if ((!domain.periodic() && neighbour != wrap(neighbour, n_points)) || !constraints.can_store_line(line))
        continue;
      std::map<global_dof_index, double> weights{{element.centre, 1 - coupling}};
      weights[static_cast<global_dof_index>(dofs(wrap(neighbour, n_points)).centre)] += coupling;
      constraints.add_line(line);
      constraints.add_entries(line, {weights.begin(), weights.end()});
    }
  }
}

} // namespace holistic
