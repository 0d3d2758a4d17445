#pragma once

#include "reduction/computed/basis.h"

#include <functional>

namespace holistic {

/// Keeps the values of bases between runs, by their keys. Both methods are collective.
class BasisStore {
public:
  virtual ~BasisStore() = default;

  /// False unless it has just these values, undamaged.
  virtual bool load(std::uint64_t key, Basis &basis) = 0;
  virtual void save(std::uint64_t key, const Basis &basis) = 0;
};

struct ClosureOptions {
  int width = 2;
  /// About the length of the runs that it is for.
  double duration = 1;
  /// Whether the coarse system is small enough to factor.
  bool factors_coarse = true;
  /// Null to compute it whatever has been stored.
  BasisStore *store = nullptr;
};

/// The slow manifold u = V U of M u′ = −K u. The columns of V solve the local problems of Hauck and
/// Peterseim's super-localised orthogonal decomposition. It needs only the rows of the matrices, and the cell
/// of each unknown.
struct ComputedClosure {
  /// Collective; throws RunError on every rank if an element is singular. V is found from `shaper`, which
  /// differs from `fine` only for a field without diffusion, and `inverse` is its own.
  ComputedClosure(std::shared_ptr<const Pencil> fine, const Pencil &shaper,
                  std::shared_ptr<const Cells> cells, const ClosureOptions &options, Inverse &inverse);

  /// Of all that V depends on, and the same on any number of ranks. Collective.
  static std::uint64_t key_of(const Pencil &shaper, const Cells &cells, const ClosureOptions &options);

  std::shared_ptr<const Pencil> fine;
  /// σ in the local solves with K + σM.
  double shift;
  bool factors_coarse;
  std::shared_ptr<Basis> basis;
  /// The elements that were solved, on all ranks. It is 0 if V was loaded.
  double n_solved = 0;

private:
  void solve_elements(const Pencil &shaper);
  void hold_slowest_field(const Pencil &shaper, Inverse &inverse);
};

/// Of an iterative solve whose result goes into a basis, which must not depend on the ranks.
inline constexpr double basis_tolerance = 1e-9;

} // namespace holistic
