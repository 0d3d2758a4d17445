#pragma once

// The file of a MeshClosure. Everything here is collective, and throws RunError on every rank.

#include "frontends/deal_ii/mesh/closure_record.h"
#include "output/array_file.h"

namespace holistic {

void store_closure(const std::filesystem::path &path, const MeshClosure::Implementation &closure);

/// Gives a closure the basis in a file, which must be for this system.
class StoredClosure final : public BasisStore {
public:
  /// The system must outlive it.
  StoredClosure(const std::filesystem::path &path, const FineSystem &fine);

  MeshClosureOptions options() const;
  bool load(std::uint64_t key, Basis &basis) override;
  /// It is never asked, as load() succeeds or throws.
  void save(std::uint64_t /*key*/, const Basis & /*basis*/) override {}

private:
  double number(const std::string &name) const;

  ArrayFile file;
  const FineSystem &fine;
};

} // namespace holistic
