#include "frontends/deal_ii/mesh/matrix_checks.h"

#include "compatibility/format.h"
#include "grid/places.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

std::string place_of_dof(const Unknowns &unknowns, std::size_t place) {
  return describe_place(unknowns.mesh->owned[place].site.value().centre, unknowns.mesh->dimension);
}

void require_finite(const Unknowns &unknowns, const SparseRows &rows, const char *name) {
  for (std::size_t row = 0; row < rows.size(); ++row)
    if (!std::ranges::all_of(rows.values_of(row), [](double value) { return std::isfinite(value); }))
      throw InputError(fmt::format("the {} matrix is not finite in row {}, near {}", name, rows.ids[row],
                                   place_of_dof(unknowns, row)));
}

/// Constraints take some couplings out of a pattern, and another numbering nearly all.
void require_same_numbering(const Unknowns &unknowns, const SparseRows &stiffness) {
  std::array<double, 2> counts{};
  for (std::size_t row = 0; row < stiffness.size(); ++row)
    if (const int partner = unknowns.mesh->owned[row].partner;
        unknowns.constraints.is_free[row] && unknowns.dofs.owns(partner) &&
        unknowns.constraints.is_free[unknowns.dofs.place_of(partner)])
      ++counts[std::ranges::binary_search(stiffness.columns_of(row), partner) ? 0 : 1];
  sum_over_ranks(counts, unknowns.dofs.communicator);
  if (counts[1] > 0.1 * counts[0])
    throw InputError("the stiffness matrix does not couple the DoFs that share a cell. Assemble the matrices "
                     "after the DoFs have been renumbered, with a pattern from make_sparsity_pattern()");
}

/// In a matrix to which the constraints were applied, a free DoF amid constrained ones is isolated too.
void require_dirichlet_constraints(const Unknowns &unknowns, const SparseRows &mass,
                                   const SparseRows &stiffness) {
  const std::vector<bool> &is_free = unknowns.constraints.is_free;
  bool is_condensed = false;
  for (std::size_t row = 0; row < stiffness.size(); ++row)
    is_condensed =
        is_condensed || (unknowns.constraints.lines.columns_of(row).empty() && is_isolated(stiffness, row));
  is_condensed = max_over_ranks(is_condensed ? 1 : 0, unknowns.dofs.communicator) > 0;
  on_all_ranks(unknowns.dofs.communicator, [&] {
    for (std::size_t row = 0; row < stiffness.size(); ++row)
      if (is_free[row] && stiffness.diagonal(row) != 0 && is_isolated(stiffness, row) &&
          (!is_condensed || !is_isolated(mass, row)))
        throw InputError(fmt::format(
            "row {} of the stiffness matrix, near {}, has only its diagonal, as apply_boundary_values() "
            "leaves it, but that DoF is not constrained. Put the Dirichlet values in the constraints",
            stiffness.ids[row], place_of_dof(unknowns, row)));
  });
}

} // namespace

bool is_isolated(const SparseRows &rows, std::size_t row) {
  for (std::size_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
    if (rows.columns[k] != rows.ids[row] && rows.values[k] != 0)
      return false;
  return true;
}

bool is_symmetric(const SparseRows &rows, MPI_Comm communicator) {
  const std::vector<double> skew = skew_probe(SparseMatrix(rows, communicator));
  bool differs = false;
  for (std::size_t row = 0; row < rows.size(); ++row)
    differs = differs || std::abs(skew[row]) > 1e-11 * std::abs(rows.diagonal(row));
  return max_over_ranks(differs ? 1 : 0, communicator) == 0;
}

void require_assembled_for(const Unknowns &unknowns, const SparseRows &mass, const SparseRows &stiffness) {
  on_all_ranks(unknowns.dofs.communicator, [&] {
    require_finite(unknowns, mass, "mass");
    require_finite(unknowns, stiffness, "stiffness");
  });
  require_same_numbering(unknowns, stiffness);
  require_dirichlet_constraints(unknowns, mass, stiffness);
}

void require_diffusion(const Unknowns &unknowns, const SparseRows &mass, const SparseRows &stiffness) {
  MPI_Comm communicator = unknowns.dofs.communicator;
  std::array<double, 3> shares{};
  auto &[of_mass, of_stiffness, n_rows] = shares;
  on_all_ranks(communicator, [&] {
    for (std::size_t row = 0; row < mass.size(); ++row, ++n_rows) {
      if (!(mass.diagonal(row) > 0))
        throw InputError(fmt::format(
            "the mass matrix has {:g} on its diagonal near {}, and must be positive definite. Is it "
            "assembled? Quadratic triangles and tetrahedra cannot be lumped",
            mass.diagonal(row), describe_place(unknowns.cells->places[row], unknowns.mesh->dimension)));
      of_mass += mass.sum_of(row) / mass.diagonal(row);
      of_stiffness += stiffness.diagonal(row) > 0 ? 1 : 0;
    }
  });
  sum_over_ranks(shares, communicator);
  if (of_mass < 0.5 * n_rows)
    throw InputError("the mass matrix has rows that add up to about zero, as those of a stiffness matrix do. "
                     "The mass matrix comes first, and holds no time step");
  if (!is_symmetric(mass, communicator))
    throw InputError("the mass matrix is not symmetric");
  if (of_stiffness < 0.5 * n_rows)
    throw InputError(
        "most of the stiffness matrix's diagonal is not positive. It is K in M u′ = −K u, such as "
        "∫ ∇φ_i·∇φ_j, and needs a diffusion");
}

} // namespace holistic
