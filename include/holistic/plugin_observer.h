#pragma once

#include <holistic/domain.h>

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>

namespace holistic {

/// One rank's part of the solution at an output time. The arrays last only for the call that is given them.
struct Frame {
  std::int64_t index = 0;      ///< The number of earlier frames.
  double time = 0;             ///< t.
  std::span<const double> x{}; ///< This rank's grid points or cell centres, ascending. It may have none.
  std::span<const double> u{}; ///< The reconstructed field at those points, or the cell averages.
  std::span<const double> amplitude{}; ///< The scheme's own unknown U there.
};

/// Is called on every rank with each frame of a run. An exception from it ends the run.
using Observer = std::function<void(const Frame &)>;

/// The run that an observer is made for.
struct ObserverContext {
  Domain domain{};                        ///< The domain and its grid.
  MPI_Comm communicator = MPI_COMM_WORLD; ///< The ranks that share the frames, in the order of x.
  std::filesystem::path directory{};      ///< The output directory, which exists.
  /// The index of the first frame to come: 0 unless the run resumes. A run that was killed may have shown
  /// this frame and later ones before.
  std::int64_t first_frame = 0;
};

/// Makes an observer at the start of a run, on every rank.
using ObserverRecipe = std::function<Observer(const ObserverContext &)>;

} // namespace holistic
