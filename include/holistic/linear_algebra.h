#pragma once

/// \file
/// The vectors and matrices of deal.II that Holistic's interfaces take.

#include <holistic/deal_ii_types.h>
#include <holistic/local_values.h>

#include <variant>

namespace holistic {

/// A vector that is given its size. Each kind converts to this.
struct ResizableVector {
  /// Each rank must own one run of its entries. For DoFs, its ghosts are the locally relevant ones.
  ResizableVector(dealii::LinearAlgebra::distributed::Vector<double, dealii::MemorySpace::Host> &vector)
      : target(&vector) {}
  /// It gets no ghosts.
  ResizableVector(dealii::TrilinosWrappers::MPI::Vector &vector) : target(&vector) {}
  /// On one rank.
  ResizableVector(dealii::Vector<double> &vector) : target(&vector) {}

  /// The vector itself.
  std::variant<dealii::LinearAlgebra::distributed::Vector<double, dealii::MemorySpace::Host> *,
               dealii::TrilinosWrappers::MPI::Vector *, dealii::Vector<double> *>
      target;
};

/// An assembled matrix that is read. Each kind converts to this.
struct InputMatrix {
  /// On one rank.
  InputMatrix(const dealii::SparseMatrix<double> &matrix) : source(&matrix) {}
  /// Each rank has the rows of its locally owned DoFs, and `compress()` has been called.
  InputMatrix(const dealii::TrilinosWrappers::SparseMatrix &matrix) : source(&matrix) {}

  /// The matrix itself.
  std::variant<const dealii::SparseMatrix<double> *, const dealii::TrilinosWrappers::SparseMatrix *> source;
};

} // namespace holistic
