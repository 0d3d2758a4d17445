#pragma once

#include <concepts>
#include <memory>
#include <span>

namespace holistic {

/// The locally owned entries of a vector, without a copy.
///
/// It converts from `LinearAlgebra::distributed::Vector<double>`, `dealii::Vector<double>`, a
/// `TrilinosWrappers::MPI::Vector` without ghosts, `std::vector<double>` and `std::span`. Ghost entries are
/// neither read nor updated.
template <typename Number>
class LocalValues : public std::span<Number> {
public:
  /// Views the entries from `vector.begin()` to `vector.end()`.
  template <typename Vector>
  LocalValues(Vector &&vector) // NOLINT(bugprone-forwarding-reference-overload): it also serves to copy.
      requires std::convertible_to<decltype(std::to_address(vector.begin())), Number *> &&
      std::contiguous_iterator<decltype(vector.begin())>
      : std::span<Number>(std::to_address(vector.begin()), std::to_address(vector.end())) {}
};

/// A vector that is read.
using InputVector = LocalValues<const double>;
/// A vector that is written. It must have its size already.
using OutputVector = LocalValues<double>;

} // namespace holistic
