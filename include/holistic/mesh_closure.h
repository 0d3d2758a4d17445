#pragma once

#include <holistic/linear_algebra.h>
#include <holistic/macro_cells.h>

#include <cstddef>
#include <filesystem>
#include <optional>

namespace holistic {

/// Chooses a MeshClosure.
struct MeshClosureOptions {
  /// About the length of the runs that it is for, in the units of the matrices. It must be given.
  double duration = 0;
  /// How many macroscale cells a basis function reaches to each side: 1 to 4. By default 2, or 1 in 3D.
  std::optional<unsigned int> width{};
};

/// The computed closure of a program's own system M u′ = −K u + f: a basis V with one function for each
/// macroscale cell, which holds what the medium does within the cells. It is the dear part of a CoarseModel,
/// and serves for any loads, boundary values, initial fields and reactions.
///
/// M is symmetric, with a positive diagonal. K need not be symmetric. Both may have been assembled with or
/// without the constraints, and are copied. The constraints are closed, and hold the hanging nodes, any
/// periodicity, and **every Dirichlet DoF**. Their inhomogeneities are boundary values that never change.
///
/// Every method that is not a plain count is collective, and throws InputError on every rank for bad
/// arguments. Copies are cheap.
class MeshClosure {
public:
  /// Solves a local problem round each macroscale cell. Throws RunError if one of those is singular.
  MeshClosure(const MacroCells &cells, const dealii::AffineConstraints<double> &constraints, InputMatrix mass,
              InputMatrix stiffness, const MeshClosureOptions &options);

  /// Reads what save() wrote, on any number of ranks and in any numbering of the DoFs. Throws InputError if
  /// the file is damaged, or is for other cells or matrices.
  static MeshClosure load(const std::filesystem::path &file, const MacroCells &cells,
                          const dealii::AffineConstraints<double> &constraints, InputMatrix mass,
                          InputMatrix stiffness);
  /// Writes the basis as HDF5, at one stroke. Throws RunError if it cannot.
  void save(const std::filesystem::path &file) const;

  /// The number of macroscale cells, on all ranks.
  std::size_t n_cells() const;

  /// The library's record of a closure.
  struct Implementation;

private:
  friend class CoarseModel;
  explicit MeshClosure(std::shared_ptr<const Implementation> implementation)
      : implementation(std::move(implementation)) {}

  std::shared_ptr<const Implementation> implementation;
};

} // namespace holistic
