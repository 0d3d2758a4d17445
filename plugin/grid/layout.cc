#include "grid/layout.h"

#include "compatibility/format.h"
#include "parallel/ranks.h"

#include <holistic/errors.h>

#include <deal.II/base/types.h>

#include <cmath>
#include <limits>

namespace holistic {

Layout::Layout(Domain domain_, Form form, MPI_Comm communicator)
    : domain(std::move(domain_)), form(form), communicator(communicator) {
  if (!(domain.left < domain.right) || !std::isfinite(domain.right - domain.left))
    throw InputError(fmt::format("the domain's left end, {}, must be finite and less than its right end, {}",
                                 domain.left, domain.right));
  // The largest index stands for an invalid one, and a bounded grid has one more point than elements.
  constexpr std::uint64_t max_elements = std::min<std::uint64_t>(
      std::numeric_limits<dealii::types::global_dof_index>::max() - 2, std::uint64_t{1} << 44);
  if (domain.n_elements < 1 || static_cast<std::uint64_t>(domain.n_elements) > max_elements)
    throw InputError(
        fmt::format("the number of elements must be from 1 to {} with this build of deal.II, not {}",
                    max_elements, domain.n_elements));

  owned = even_share(n_points(), rank_of(communicator), n_ranks_of(communicator));
}

} // namespace holistic
