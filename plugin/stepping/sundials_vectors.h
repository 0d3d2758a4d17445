#pragma once

// SUNDIALS sees each rank's unknowns as a serial vector, whose reductions we replace.

#include <mpi.h>
#include <nvector/nvector_serial.h>

#include <numeric>
#include <span>

namespace holistic {

inline std::span<double> entries(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<std::size_t>(NV_LENGTH_S(vector))};
}

/// The signatures of those have no room for the communicator of the solve in progress.
inline thread_local MPI_Comm norm_communicator = MPI_COMM_NULL;

inline double dot_product(N_Vector a, N_Vector b) {
  const std::span<const double> first = entries(a);
  double sum = std::transform_reduce(first.begin(), first.end(), entries(b).begin(), 0.);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, norm_communicator);
  return sum;
}

} // namespace holistic
