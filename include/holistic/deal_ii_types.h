#pragma once

/// \file
/// Declares the deal.II classes that Holistic's interfaces name, without the cost of their headers.

/// \cond
namespace dealii {
template <typename>
class AffineConstraints;
template <int, int>
class DoFHandler;
template <int, typename>
class Function;
template <typename>
class Vector;

namespace MemorySpace {
struct Host;
}
namespace LinearAlgebra::distributed {
template <typename, typename>
class Vector;
}
namespace parallel::fullydistributed {
template <int, int>
class Triangulation;
}
namespace TrilinosWrappers {
class SparseMatrix;
namespace MPI {
class Vector;
}
} // namespace TrilinosWrappers
} // namespace dealii
/// \endcond
