#pragma once

#include "formulas/expression.h"
#include "frontends/deal_ii/program_dofs.h"

#include <holistic/macro_cells.h>

#include <map>
#include <optional>

namespace holistic {

/// Where a DoF lies: at the centre of the first cell that has it, and which of that cell's DoFs it is. Their
/// order depends neither on the ranks nor on the numbering.
struct DofSite {
  Position centre;
  double index;

  auto key() const { return std::tie(centre[2], centre[1], centre[0], index); }
  bool operator<(const DofSite &other) const { return key() < other.key(); }
};

struct MacroCells::Description {
  enum class Kind { level, box_grid, labels };
  /// A whole number, which travels as a double.
  using Label = double;

  struct Dof {
    std::optional<DofSite> site{};
    /// Of the cell of its site.
    Label label = 0;
    /// Another DoF of one of its cells.
    int partner = 0;
    bool is_hanging = false;
  };

  Kind kind;
  std::size_t dimension;
  ProgramDofs dofs;
  /// Of the mesh's bounding box.
  std::array<Position, 2> corners;
  /// For each owned DoF.
  std::vector<Dof> owned{};
  /// For each label of this rank's cells, the first of their sites.
  std::map<Label, DofSite> labels{};
};

} // namespace holistic
