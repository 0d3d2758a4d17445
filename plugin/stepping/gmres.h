#pragma once

#include <mpi.h>

#include <functional>
#include <span>

namespace holistic {

/// Replaces a vector by a matrix times it.
using LinearMap = std::function<void(std::span<double>)>;

/// Replaces b by about the x with A x = b, by SUNDIALS' GMRES. It returns the share of b that is left in the
/// residual, which is within the tolerance unless the iteration has stalled. Collective.
double gmres(const LinearMap &matrix, std::span<double> values, double tolerance, MPI_Comm communicator);

} // namespace holistic
