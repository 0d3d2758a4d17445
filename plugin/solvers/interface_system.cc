#include "solvers/interface_system.h"

#include "grid/layout.h"

#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <algorithm>
#include <cmath>

namespace holistic {

using dealii::types::global_dof_index;
namespace Trilinos = dealii::TrilinosWrappers;

struct InterfaceSystem::Implementation {
  MPI_Comm communicator = MPI_COMM_NULL;
  std::int64_t first_row = 0;
  dealii::IndexSet owned;
  std::unique_ptr<Trilinos::SparseMatrix> matrix;
  Trilinos::MPI::Vector right_side, solution;
  dealii::SolverControl control{1, 0, false, false};
  std::unique_ptr<Trilinos::SolverDirect> solver;

  bool on_every_rank(bool condition) const {
    return dealii::Utilities::MPI::min(condition ? 1 : 0, communicator) == 1;
  }
  global_dof_index global(std::int64_t index) const {
    return static_cast<global_dof_index>(wrap(first_row + index, owned.size()));
  }
};

InterfaceSystem::InterfaceSystem(std::size_t n_local_rows, MPI_Comm communicator)
    : implementation(std::make_unique<Implementation>()) {
  Implementation &system = *implementation;
  const auto n_local = static_cast<std::int64_t>(n_local_rows);
  std::int64_t end_row = 0;
  MPI_Scan(&n_local, &end_row, 1, MPI_INT64_T, MPI_SUM, communicator);
  system.communicator = communicator;
  system.first_row = end_row - n_local;
  system.owned.set_size(dealii::Utilities::MPI::max(static_cast<global_dof_index>(end_row), communicator));
  system.owned.add_range(static_cast<global_dof_index>(system.first_row),
                         static_cast<global_dof_index>(end_row));
  system.right_side.reinit(system.owned, communicator);
  system.solution.reinit(system.right_side);
}

InterfaceSystem::~InterfaceSystem() = default;

bool InterfaceSystem::factor(std::span<const Entry> entries) {
  Implementation &system = *implementation;
  if (!system.on_every_rank(
          std::all_of(entries.begin(), entries.end(), [](const Entry &e) { return std::isfinite(e.value); })))
    return false;

  std::map<std::pair<global_dof_index, global_dof_index>, double> merged;
  for (const Entry &entry : entries)
    merged[{system.global(entry.row), system.global(entry.column)}] += entry.value;
  system.solver = std::make_unique<Trilinos::SolverDirect>(system.control);
  system.matrix = std::make_unique<Trilinos::SparseMatrix>(system.owned, system.communicator);
  for (const auto &[place, value] : merged)
    system.matrix->set(place.first, place.second, value);
  system.matrix->compress(dealii::VectorOperation::insert);

  bool factored = true;
  try {
    system.solver->initialize(*system.matrix);
  } catch (const Trilinos::SolverDirect::ExcTrilinosError &) {
    factored = false;
  }
  return system.on_every_rank(factored);
}

void InterfaceSystem::solve(std::span<double> values) {
  Implementation &system = *implementation;
  std::copy(values.begin(), values.end(), system.right_side.begin());
  system.solver->solve(system.solution, system.right_side);
  std::copy(system.solution.begin(), system.solution.end(), values.begin());
}

} // namespace holistic
