#include "compatibility/format.h"
#include "frontends/deal_ii/mesh/stored_closure.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

std::shared_ptr<const FineSystem> system_of(const MacroCells &cells,
                                            const dealii::AffineConstraints<double> &constraints,
                                            InputMatrix mass, InputMatrix stiffness) {
  cells.description()->dofs.require_fit(true);
  return std::make_shared<const FineSystem>(cells, constraints, mass, stiffness);
}

std::shared_ptr<const MeshClosure::Implementation> closure_of(const std::shared_ptr<const FineSystem> &fine,
                                                              const MeshClosureOptions &options,
                                                              BasisStore *store) {
  MPI_Comm communicator = fine->pencil->communicator;
  const unsigned int width = options.width.value_or(fine->unknowns.mesh->dimension == 3 ? 1 : 2);
  require_on_all(options.duration > 0 && std::isfinite(options.duration), communicator,
                 "a MeshClosure needs about the length of the run, as in {.duration = end_time}");
  require_on_all(1 <= width && width <= 4, communicator, "the width of a MeshClosure must be from 1 to 4");
  const std::shared_ptr<MeshCells> cells = fine->unknowns.cells;
  // A patch leaks into the cells just beyond its width.
  cells->learn(static_cast<int>(width) + 1);
  const double cut = fine->cut_through(cells->n_cells()) * (2 * width + 1);
  const ClosureOptions settings{static_cast<int>(width), options.duration, factors_for_run(cut, communicator),
                                store};
  return std::make_shared<MeshClosure::Implementation>(MeshClosure::Implementation{
      fine, options.duration,
      std::make_shared<ComputedClosure>(fine->pencil, *fine->pencil, cells, settings,
                                        *inverse_of(*fine->pencil, fine->factors_for(1), basis_tolerance))});
}

} // namespace

MeshClosure::MeshClosure(const MacroCells &cells, const dealii::AffineConstraints<double> &constraints,
                         InputMatrix mass, InputMatrix stiffness, const MeshClosureOptions &options)
    : implementation(closure_of(system_of(cells, constraints, mass, stiffness), options, nullptr)) {}

MeshClosure MeshClosure::load(const std::filesystem::path &file, const MacroCells &cells,
                              const dealii::AffineConstraints<double> &constraints, InputMatrix mass,
                              InputMatrix stiffness) {
  std::error_code ignored;
  require_on_all(std::filesystem::is_regular_file(file, ignored), cells.description()->dofs.communicator,
                 fmt::format("there is no file {}", file.string()));
  const std::shared_ptr<const FineSystem> fine = system_of(cells, constraints, mass, stiffness);
  try {
    StoredClosure stored(file, *fine);
    return MeshClosure(closure_of(fine, stored.options(), &stored));
  } catch (const RunError &error) {
    throw InputError(fmt::format("{}; compute the closure again", error.what()));
  }
}

void MeshClosure::save(const std::filesystem::path &file) const {
  store_closure(file, *implementation);
}

std::size_t MeshClosure::n_cells() const {
  return static_cast<std::size_t>(implementation->fine->unknowns.cells->n_cells());
}

} // namespace holistic
