#pragma once

#include "frontends/parameters/registry.h"
#include "schemes/construction.h"

namespace holistic {

// What the kinds in catalogue/ give once they have read their keys. An equation's kind gives its
// EquationSystem.

/// The constructions that a `scheme` allows. Reading it chooses none of them.
struct SchemeRecipe {
  std::vector<ConstructionPointer> candidates{};

  /// For any of those, what it makes of the keys that are `auto`. A run records these values.
  std::map<ConstructionPointer, std::map<std::string, std::string>> meanings{};

  /// The `type`, and the keys that were typed beside it, such as "finite-difference order=4". read_scheme()
  /// sets these two, and for each key its "file:line: key". That of the section has an empty key.
  std::string type{}, label{};
  std::map<std::string, std::string> places{};

  /// The best candidate. Throws InputError, with the key and the reason, if none takes the problem.
  ConstructionPointer choice_for(const Problem &problem) const;
};

/// Reads a map such as `{type: weno5}`.
SchemeRecipe read_scheme(Parameters parameters);

/// The run that a forcing or an initial field is made for.
struct DataContext {
  /// It has no data yet.
  const Problem &problem;

  /// The fixed time step. Calling it makes a run without one choose a stable step and keep to it.
  std::function<double()> step{};

  /// From 0. Each member of an ensemble needs its own random numbers.
  std::uint64_t member = 0;

  /// The places of the field among all, and of a forcing in a list of them.
  std::size_t field = 0;
  std::uint64_t term = 0;
};

/// It is called on every rank, and only if the file has no mistake. It may throw InputError on every rank.
using DataMaker = std::function<Data(const DataContext &)>;

/// Makes φ. The caller reads `epsilon` and scales by it.
struct ForcingRecipe {
  DataMaker make{};
};

struct InitialRecipe {
  DataMaker make{};
  /// Whether those fields only lead to the steady state from which the run starts.
  bool is_steady = false;
};

} // namespace holistic
