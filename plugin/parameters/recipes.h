#pragma once

// What the kinds in catalogue/ give once they have read their keys. Reading does no work: a recipe is
// called later, on every rank, and only if the file has no mistake. It may throw InputError on every rank.

#include "parameters/registry.h"
#include "schemes/scheme.h"

#include <holistic/options.h>

namespace holistic {

struct SchemeRecipe {
  SchemeMaker make{};
  /// Set by the holistic scheme alone.
  std::optional<HolisticOptions> holistic{};
  /// About the most memory that an unforced explicit run takes, and what a forcing adds to it.
  double bytes_per_element = 64;
  double forcing_bytes_per_element = 256;
  /// The `type`, and the keys that were typed beside it, such as "finite-difference order=4". These two are
  /// set by read_scheme().
  std::string type{};
  std::string label{};
};

/// Reads a map such as `{type: weno5}`.
SchemeRecipe read_scheme(Parameters parameters);

/// The run that a forcing is made for.
struct ForcingContext {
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
};

/// Makes φ. The caller reads `epsilon` and scales by it.
using ForcingRecipe = std::function<SourcePointer(const ForcingContext &)>;

/// Reads one forcing or a list of them. The recipe is empty if there is none.
ForcingRecipe read_forcing(Parameters &parameters, const std::string &key);

using InitialRecipe = std::function<SpaceTimeFunction(const Domain &)>;

} // namespace holistic
