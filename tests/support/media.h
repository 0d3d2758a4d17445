#pragma once

#include "support/boxes.h"

namespace holistic::testing {

/// A parameter file in the checkout, for a test that has no file of its own to find rasters from.
std::string medium_file(const std::string &relative);

/// A medium's closure and its lattice, with frames on so many parts of an element. Nothing is stored.
struct MediumRuns {
  MediumRuns(const std::string &parameters, std::vector<std::string> overrides, int n_parts,
             const std::string &lattice = "{type: lattice}");

  ErrorNorms errors() const { return closure.errors(frames_of(lattice)); }
  /// As the truth for a run with the same points.
  static Truth frames_of(const BoxRun &run);

  BoxRun closure, lattice;
};

} // namespace holistic::testing
