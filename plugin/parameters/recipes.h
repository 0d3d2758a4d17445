#pragma once

// What the kinds in catalogue/ give once they have read their keys. Reading does no work: a recipe is
// called later, on every rank, and only if the file has no mistake. It may throw InputError on every rank.

#include "parameters/registry.h"
#include "schemes/line_scheme.h"
#include "schemes/media/medium_options.h"
#include "schemes/tensor/factory.h"

#include <holistic/options.h>

namespace holistic {

/// Whichever of the two the scheme needs.
struct EquationRecipe {
  Equation on_line{};
  std::function<EquationSystem()> on_box{};
};

struct SchemeRecipe {
  LineSchemeMaker make{};
  /// Empty for a scheme that takes only one polynomial field on a line. `make` is empty if it takes every
  /// problem as a box.
  BoxSchemeMaker make_box{};
  /// The holistic scheme sets one of these three. The lattice of a medium sets the last, and neither needs a
  /// maker.
  std::optional<HolisticOptions> holistic{};
  std::optional<TensorOptions> tensor{};
  std::optional<MediumOptions> medium{};
  /// On a line, about the most memory that an unforced explicit run takes, and what a forcing adds to it.
  double bytes_per_element = 64;
  double forcing_bytes_per_element = 256;
  double bytes_per_box_unknown = 88;
  /// The `type`, and the keys that were typed beside it, such as "finite-difference order=4". These two are
  /// set by read_scheme().
  std::string type{};
  std::string label{};
};

/// Reads a map such as `{type: weno5}`.
SchemeRecipe read_scheme(Parameters parameters);

/// The run that a forcing or an initial field is made for.
struct ForcingContext {
  /// Along x.
  Domain domain;
  double end_time = 1;
  /// The fixed time step. Calling it makes a run without one choose a stable step and keep to it.
  std::function<double()> step{};
  /// From 0. Each member of an ensemble needs its own random numbers.
  std::uint64_t member = 0;
  /// The forcing's place in a list of them, from 0.
  std::uint64_t term = 0;
  /// The ranks that are making this forcing together.
  MPI_Comm communicator = MPI_COMM_SELF;
  std::vector<Axis> axes{};
  /// The place of the field among all, and its name.
  std::size_t field = 0;
  std::string field_name = "u";
};

using BoxRecipe = std::function<BoxSource(const ForcingContext &)>;

/// Makes φ. The caller reads `epsilon` and scales by it.
struct ForcingRecipe {
  std::function<SourcePointer(const ForcingContext &)> on_line{};
  /// Without this, it is the same on every line along x.
  BoxRecipe on_box{};

  explicit operator bool() const { return bool(on_line); }
};

/// Reads one forcing or a list of them. The recipe is empty if there is none.
ForcingRecipe read_forcing(Parameters &parameters, const std::string &key);

struct InitialRecipe {
  std::function<SpaceTimeFunction(const Domain &)> on_line{};
  BoxRecipe on_box{};
};

} // namespace holistic
