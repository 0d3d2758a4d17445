#pragma once

#include "frontends/deal_ii/mesh/cell_description.h"

namespace holistic {

/// A macroscale cell that has unknowns.
struct NumberedCell {
  int id, first_unknown, n_unknowns;
  /// Its first.
  DofSite site;
};

/// The macroscale cells along Morton's curve, which keeps a run of them together. No rank sees them all.
struct CellOrder {
  /// `is_free` has an entry for each owned DoF. Collective; throws InputError on every rank.
  CellOrder(const MacroCells::Description &description, const std::vector<bool> &is_free);

  /// Some of them, in no particular spread over the ranks.
  std::vector<NumberedCell> cells;
  /// The cell of each label that this rank's free DoFs have.
  std::map<MacroCells::Description::Label, int> ids;
  int n_unknowns = 0;
};

} // namespace holistic
