#pragma once

#include "schemes/media/medium.h"
#include "schemes/media/medium_options.h"

namespace holistic {

/// The fields on which a medium is solved, and how they came about.
struct MediumSpaces {
  Spaces spaces{};
  std::optional<Construction> construction{};
  /// Whether its implicit stages are solved by a factorisation.
  bool is_direct = false;
  /// For the summary.
  std::map<std::string, double> figures{};
};

/// The whole lattice, or each field's closure with memories for its data. Collective.
MediumSpaces spaces_of(const Medium &medium, const MediumOptions &options);

/// The whole lattice, for a few solves to this tolerance.
Spaces lattice_spaces(const Medium &medium, const MediumOptions &options, double tolerance);

} // namespace holistic
