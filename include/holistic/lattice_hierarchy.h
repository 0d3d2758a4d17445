#pragma once

#include <holistic/local_values.h>
#include <holistic/macro_grid.h>

namespace holistic {

/// Transfers between a periodic lattice and the coarse grid that `levels` applications of the fine-to-coarse
/// map give, each by a factor of `refinement`.
///
/// A coarse vector has an entry for each grid point X_j that this rank owns. A fine vector has
/// points_per_element() entries for each of those: the lattice points of [X_j, X_{j+1}), from left to right.
/// Every method that takes a vector is collective, and throws InputError on every rank if a size is wrong.
class LatticeHierarchy {
public:
  /// The grid must be periodic, and made from a Domain. Collective; throws InputError on every rank.
  explicit LatticeHierarchy(const MacroGrid &coarse_grid, int refinement = 2, int levels = 1);

  /// `refinement` to the power `levels`.
  std::size_t points_per_element() const;

  /// The forcing of the coarse lattice. For refinement 2, a level gives ¼ φ_{2j−1} + ½ φ_{2j} + ¼ φ_{2j+1}.
  void restrict_forcing(InputVector fine, OutputVector coarse) const;

  /// The fine field on the slow manifold, to first order in the coupling, and without the response to the
  /// forcing between the coarse points. For that, use Operator::subgrid_field().
  void prolong_field(InputVector coarse, OutputVector fine) const;

private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation;
};

} // namespace holistic
