#include "frontends/deal_ii/mesh/fine_system.h"

#include "frontends/deal_ii/mesh/matrix_checks.h"
#include "parallel/ranks.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// The entries for which `keeps(row, column)` holds.
template <typename Keeps>
SparseRows chosen(const SparseRows &rows, const Keeps &keeps) {
  SparseRows result;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      if (keeps(row, rows.columns[k]))
        result.add(rows.columns[k], rows.values[k]);
    result.end_row(rows.ids[row]);
  }
  return result;
}

SparseRows constrained_columns(const SparseRows &rows, const Unknowns &unknowns) {
  const ProgramDofs &dofs = unknowns.dofs;
  const std::vector<double> is_free(unknowns.constraints.is_free.begin(), unknowns.constraints.is_free.end());
  const std::map<int, double> foreign = dofs.entries_at(dofs.foreign(rows.columns), is_free);
  return chosen(rows, [&](std::size_t, int dof) {
    return (dofs.owns(dof) ? is_free[dofs.place_of(dof)] : foreign.at(dof)) == 0;
  });
}

std::vector<double> product_of(const SparseMatrix &matrix, std::span<const double> vector) {
  std::vector<double> product(vector.size());
  matrix.multiply(vector, product);
  return product;
}

} // namespace

// Applying a constraint leaves an arbitrary diagonal in its row, which CᵀAC must not pass on. Without those
// rows, a matrix gives the same CᵀAC whether or not the constraints were applied to it.
FineSystem::FineSystem(const MacroCells &cells, const dealii::AffineConstraints<double> &constraints,
                       InputMatrix given_mass, InputMatrix given_stiffness)
    : unknowns(cells.description(), lines_of(constraints)) {
  MPI_Comm communicator = unknowns.dofs.communicator;
  SparseRows mass = rows_of(given_mass, unknowns.dofs, "the mass matrix");
  SparseRows stiffness = rows_of(given_stiffness, unknowns.dofs, "the stiffness matrix");
  require_assembled_for(unknowns, mass, stiffness);

  const std::vector<bool> &is_free = unknowns.constraints.is_free;
  bool is_lumped = true;
  for (std::size_t row = 0; row < mass.size(); ++row) {
    is_eliminated.push_back(!is_free[row] && is_isolated(stiffness, row));
    is_lumped = is_lumped && is_isolated(mass, row);
  }
  is_lumped = max_over_ranks(is_lumped ? 0 : 1, communicator) == 0;
  mass = chosen(mass, [&](std::size_t row, int) {
    return is_lumped ? !is_eliminated[row] : is_free[row] || !is_isolated(mass, row);
  });
  stiffness = chosen(stiffness, [&](std::size_t row, int) { return !is_eliminated[row]; });

  mass_edge = std::make_unique<SparseMatrix>(constrained_columns(mass, unknowns), communicator);
  SparseRows edge = constrained_columns(stiffness, unknowns);
  stiffness_edge = std::make_unique<SparseMatrix>(edge, communicator);
  for (double &value : edge.values)
    value = std::abs(value);
  std::vector<double> sizes(edge.size());
  SparseMatrix(edge, communicator).multiply(std::vector(edge.size(), 1.), sizes, true);
  for (const double size : sizes)
    is_unseen.push_back(size == 0);

  mass = unknowns.condensed(mass);
  stiffness = unknowns.condensed(stiffness);
  require_diffusion(unknowns, mass, stiffness);
  unknowns.cells->connect(mass);
  unknowns.cells->connect(stiffness);
  const bool symmetric = is_symmetric(stiffness, communicator);
  pencil = std::make_shared<Pencil>(std::move(mass), std::move(stiffness), symmetric, communicator);
}

// With use_inhomogeneities_for_rhs, a constrained entry holds a value and not a load.
std::vector<double> FineSystem::load_of(std::span<const double> right_side) const {
  std::vector<double> load(right_side.begin(), right_side.end());
  for (std::size_t i = 0; i < load.size(); ++i)
    if (is_eliminated[i] && unknowns.constraints.inhomogeneities[i] != 0)
      load[i] = 0;
  return unknowns.condensed(load);
}

std::vector<double> FineSystem::mass_load(std::span<const double> field) const {
  const std::vector<double> free = unknowns.free_part(field);
  std::vector<double> rest = unknowns.extended(free), load = product_of(pencil->mass, free);
  std::ranges::transform(field, rest, rest.begin(), std::minus{});
  std::ranges::transform(load, unknowns.condensed(product_of(*mass_edge, rest)), load.begin(), std::plus{});
  return load;
}

std::vector<double> FineSystem::boundary_load(std::span<const double> values) const {
  return unknowns.condensed(product_of(*stiffness_edge, values));
}

// A corner may have only eliminated neighbours, even if the columns were kept.
bool FineSystem::ignores(std::span<const double> values) const {
  std::array<double, 2> counts{};
  for (std::size_t i = 0; i < values.size(); ++i)
    if (values[i] != 0 && is_dirichlet(i))
      ++counts[is_unseen[i] ? 1 : 0];
  sum_over_ranks(counts, pencil->communicator);
  return counts[1] > 0.1 * counts[0];
}

bool FineSystem::has_dirichlet_dofs() const {
  bool has_any = false;
  for (std::size_t i = 0; i < is_eliminated.size(); ++i)
    has_any = has_any || is_dirichlet(i);
  return max_over_ranks(has_any ? 1 : 0, pencil->communicator) > 0;
}

double FineSystem::cut_through(double n_unknowns) const {
  return std::pow(n_unknowns, 1 - 1 / static_cast<double>(unknowns.mesh->dimension));
}

// Algebraic multigrid takes many iterations on stretched or quadratic elements. On 160,000 unknowns of a
// graded plate, a factorisation found the memories four times sooner.
bool FineSystem::factors_for(std::size_t n_solves) const {
  const double size = unknowns.cells->n_unknowns();
  return unknowns.mesh->dimension == 3
             ? factors_for_few_solves(cut_through(size), size, n_solves, pencil->communicator)
             : cut_through(size) <= 700 / std::cbrt(n_ranks_of(pencil->communicator));
}

} // namespace holistic
