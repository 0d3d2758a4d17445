#pragma once

#include <holistic/deal_ii_types.h>

#include <concepts>
#include <memory>
#include <span>

namespace holistic {

/// \cond
namespace detail {

struct OwnedEntries {
  std::span<double> values;
  /// Finishes a vector with ghosts when it is released.
  std::shared_ptr<void> keeper;
};

OwnedEntries owned_entries(const dealii::TrilinosWrappers::MPI::Vector &vector, bool is_written);

template <typename Vector>
concept TrilinosVector =
    std::is_base_of_v<dealii::TrilinosWrappers::MPI::Vector, std::remove_cvref_t<Vector>>;

} // namespace detail
/// \endcond

/// The locally owned entries of a vector.
///
/// It converts from `LinearAlgebra::distributed::Vector<double>`, `dealii::Vector<double>`,
/// `TrilinosWrappers::MPI::Vector`, `std::vector<double>` and `std::span`. Ghost entries are never read. A
/// Trilinos vector has no way to refresh its own, so those are updated after it has been written.
template <typename Number>
class LocalValues : public std::span<Number> {
public:
  /// Views the entries from `vector.begin()` to `vector.end()`.
  template <typename Vector>
      LocalValues(Vector &&vector) // NOLINT(bugprone-forwarding-reference-overload): it also serves to copy.
      requires(!detail::TrilinosVector<Vector>) &&
      std::convertible_to<decltype(std::to_address(vector.begin())), Number *>
          &&std::contiguous_iterator<decltype(vector.begin())>
      : std::span<Number>(std::to_address(vector.begin()), std::to_address(vector.end())) {}

  /// A vector with ghosts must have been given its owned entries too, as `reinit(owned, relevant, ranks)`
  /// does.
  template <detail::TrilinosVector Vector>
  LocalValues(
      Vector &&vector) // NOLINT(bugprone-forwarding-reference-overload): the concept excludes this class.
      requires std::convertible_to<decltype(vector.begin()), Number *>
      : LocalValues(detail::owned_entries(vector, !std::is_const_v<Number>)) {}

private:
  explicit LocalValues(detail::OwnedEntries entries)
      : std::span<Number>(entries.values), keeper(std::move(entries.keeper)) {}

  std::shared_ptr<void> keeper;
};

/// A vector that is read.
using InputVector = LocalValues<const double>;
/// A vector that is written. It must have its size already.
using OutputVector = LocalValues<double>;

} // namespace holistic
