#pragma once

#include "parallel/ranks.h"

#include <cstdio>

namespace holistic::benchmarks {

/// The other ranks sleep meanwhile.
inline void on_first_rank_alone(const std::function<void()> &action) {
  if (rank_of(MPI_COMM_WORLD) == 0)
    action();
  std::fflush(stdout);
  sleep_until_all_arrive(MPI_COMM_WORLD);
}

} // namespace holistic::benchmarks
