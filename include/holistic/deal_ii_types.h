#pragma once

/// \file
/// Declares the deal.II classes that Holistic's interfaces name, without the cost of their headers.

#include <deal.II/base/config.h>

/// \cond
// A declaration must repeat the constraints of a deal.II that was built as C++20.
#if defined(DEAL_II_HAVE_CXX20) && defined(DEAL_II_CXX20_REQUIRES)
#include <deal.II/base/template_constraints.h>
#define HOLISTIC_VALID_DIMENSIONS DEAL_II_CXX20_REQUIRES((concepts::is_valid_dim_spacedim<dim, spacedim>))
#else
#define HOLISTIC_VALID_DIMENSIONS
#endif

namespace dealii {
template <typename>
class AffineConstraints;
template <int dim, int spacedim>
HOLISTIC_VALID_DIMENSIONS class DoFHandler;
template <int, typename>
class Function;
template <typename>
class SparseMatrix;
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
template <int dim, int spacedim>
HOLISTIC_VALID_DIMENSIONS class Triangulation;
}
namespace TrilinosWrappers {
class SparseMatrix; // NOLINT(bugprone-forward-declaration-namespace)
namespace MPI {
class Vector;
}
} // namespace TrilinosWrappers
} // namespace dealii

#undef HOLISTIC_VALID_DIMENSIONS
/// \endcond
