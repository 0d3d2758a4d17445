#pragma once

#include <holistic/domain.h>

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// One axis of a box, and its grid.
struct BoxAxis {
  double low = 0;              ///< The low end.
  double high = 1;             ///< The high end.
  std::int64_t n_elements = 1; ///< The number of grid spacings between them.
  bool periodic = true;        ///< Whether they are joined.
};

/// One rank's part of the solution at an output time. The arrays last only for the call that is given them.
/// On a box each has an entry for each point, with x changing fastest, and `u` is the first field.
struct Frame {
  std::int64_t index = 0;               ///< The number of earlier frames.
  double time = 0;                      ///< t.
  std::span<const double> x{};          ///< This rank's grid points or cell centres. It may have none.
  std::span<const double> u{};          ///< The reconstructed field at those points, or the cell averages.
  std::span<const double> amplitude{};  ///< The scheme's own unknown U there.
  std::span<const double> y{};          ///< Their places along y, if there is that axis.
  std::span<const double> z{};          ///< Likewise along z.
  std::span<const double> fields{};     ///< Every field as `u` has the first, one after another.
  std::span<const double> amplitudes{}; ///< Likewise their amplitudes.
};

/// Is called on every rank with each frame of a run. An exception from it ends the run.
using Observer = std::function<void(const Frame &)>;

/// The run that an observer is made for.
struct ObserverContext {
  Domain domain{};                        ///< The domain and its grid.
  MPI_Comm communicator = MPI_COMM_WORLD; ///< The ranks that share the frames; on a line, in the order of x.
  std::filesystem::path directory{};      ///< The output directory, which exists.
  /// The index of the first frame to come: 0 unless the run resumes. A run that was killed may have shown
  /// this frame and later ones before.
  std::int64_t first_frame = 0;
  std::vector<BoxAxis> axes{};       ///< Every axis, of which `domain` tells only x.
  std::vector<std::string> fields{}; ///< The names of the fields, in their order.
};

/// Makes an observer at the start of a run, on every rank.
using ObserverRecipe = std::function<Observer(const ObserverContext &)>;

} // namespace holistic
