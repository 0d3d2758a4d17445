#pragma once

#include <HYPRE.h>
#include <HYPRE_utilities.h>
#include <mpi.h>

namespace holistic {

inline void start_hypre() {
  [[maybe_unused]] static const HYPRE_Int status = HYPRE_Init();
}

/// Owns one of hypre's objects.
template <typename Handle, HYPRE_Int (*destroy)(Handle)>
struct HypreObject {
  HypreObject() { start_hypre(); }
  HypreObject(const HypreObject &) = delete;
  HypreObject &operator=(const HypreObject &) = delete;
  // A program may keep a model until after MPI has ended.
  ~HypreObject() {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (has_ended == 0 && handle)
      destroy(handle);
  }

  Handle handle = nullptr;
};

} // namespace holistic
