#include "series/closure_supply.h"

#include "compatibility/format.h"
#include "kernels/cache.h"
#include "kernels/program.h"
#include "parallel/ranks.h"
#include "series/closure/closure_file.h"
#include "series/derivation/derive.h"
#include "support/text_file.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

/// Raise it when a change to the derivation or to Term makes cached closures stale.
constexpr int derivation_revision = 3;

std::string cached_terms(const Specification &specification) {
  const CacheEntry entry(
      "closure", fmt::format("revision {}\n{}", derivation_revision, specification_text(specification)));
  if (std::optional<std::string> terms = entry.read())
    return std::move(*terms);
  std::string terms = pack_terms(derive(specification));
  entry.write(terms);
  return terms;
}

/// The closure that `load` gives. The members of an ensemble ask for the same one in turn, and share the
/// first's. `origin` tells what is asked for. Collective.
std::shared_ptr<const Closure> shared(std::string origin, MPI_Comm communicator,
                                      const std::function<Closure()> &load) {
  thread_local std::weak_ptr<const Closure> latest;
  thread_local std::string latest_origin;
  std::shared_ptr<const Closure> closure = origin == latest_origin ? latest.lock() : nullptr;
  if (max_over_ranks(closure ? 0 : 1, communicator) > 0) {
    latest = closure = std::make_shared<const Closure>(load());
    latest_origin = std::move(origin);
  }
  return closure;
}

void require_match(const Specification &stored, const Pde &pde, const Domain &domain,
                   const HolisticOptions &options) {
  const Specification needed =
      specify(pde, domain, {.form = options.form.value_or(stored.form), .refinement = options.refinement});
  // Terms that the equation lacks get the constant zero.
  const bool has_terms = needed.diffusivity_degree <= stored.diffusivity_degree &&
                         std::ranges::all_of(needed.terms, [&](const EquationTerm &term) {
                           return std::ranges::count(stored.terms, term) > 0;
                         });
  const char *difference = needed.form != stored.form               ? "form"
                           : !has_terms                             ? "equation"
                           : needed.refinement != stored.refinement ? "refinement"
                           : needed.boundaries != stored.boundaries ? "kind of boundary"
                                                                    : nullptr;
  if (difference)
    throw InputError(fmt::format(
        "{}: derived_for: the closure is for another {} than this run's; `holistic derive` writes "
        "one that fits",
        options.closure.string(), difference));
}

} // namespace

Closure read_matching_closure(const Pde &pde, const Domain &domain, const HolisticOptions &options) {
  Closure closure = read_closure(options.closure);
  require_match(closure.specification, pde, domain, options);
  return closure;
}

Closure cached_closure(const Specification &specification) {
  return unpack_terms(specification, cached_terms(specification));
}

std::shared_ptr<const Closure> obtain_closure(const LineProblem &problem, const HolisticOptions &options) {
  std::string bytes;
  if (options.closure.empty()) {
    const Specification specification = specify(problem.pde, problem.domain, options);
    return shared("derived for " + specification_text(specification), problem.communicator, [&] {
      on_first_rank(problem.communicator, [&] { bytes = cached_terms(specification); });
      broadcast(bytes, problem.communicator);
      return unpack_terms(specification, bytes);
    });
  }
  // A file may change between two operators, so it is known by its contents.
  on_first_rank(problem.communicator, [&] { bytes = read_bytes(options.closure, max_closure_bytes); });
  broadcast(bytes, problem.communicator);
  std::shared_ptr<const Closure> closure =
      shared(fmt::format("{} bytes with hash {}", bytes.size(), content_hash(bytes)), problem.communicator,
             [&] { return parse_closure(bytes, options.closure.string()); });
  require_match(closure->specification, problem.pde, problem.domain, options);
  return closure;
}

} // namespace holistic
