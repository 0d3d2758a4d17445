#pragma once

#include "fine/lattice/medium.h"
#include "reduction/found_space.h"

namespace holistic {

/// The space for one field of a medium, and what tells a linear solution's error on it.
struct FieldSpace {
  std::shared_ptr<const Space> space;
  /// On global modes, whether their lesser ones tell it. On a closure, the probes do if there are any.
  bool has_lesser_modes = false;
  std::shared_ptr<const ErrorProbes> probes{};
  bool is_loaded = false;
  /// Of a closure: the time for its basis, the elements that were solved, and how its matrices are solved.
  double closure_seconds = 0, n_solved = 0;
  bool factors_coarse = false;
};

/// Each loads it from the medium's store if it can, and otherwise finds it and keeps it there. The members of
/// an ensemble share it. Collective.
std::shared_ptr<const FieldSpace> modes_for(const Medium &medium, std::size_t field);
/// `is_linear` if the model has no point terms.
std::shared_ptr<const FieldSpace> closure_for(const Medium &medium, std::size_t field, bool is_linear);

} // namespace holistic
