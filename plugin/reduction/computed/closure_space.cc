#include "reduction/computed/closure_space.h"

#include "reduction/computed/local_memories.h"
#include "support/activity.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

constexpr int most_rates = 9, most_moments = 4;

// If a response lacked ten times the tolerance, the medium is too much for V alone, and the response to that
// response is tried too.
void remember_response(ReducedSpace &space, Inverse &inverse, const Stimulus &stimulus, double rate,
                       double tolerance) {
  const Pencil &fine = space.fine_system();
  Eigen::VectorXd response = Eigen::VectorXd::Zero(static_cast<Eigen::Index>(fine.size()));
  stimulus.load->add_to(1, entries(response));
  if (!stimulus.load_of_change.empty())
    response += rate * as_vector(stimulus.load_of_change);
  for (int moment = 0; moment < most_moments; ++moment) {
    const double size = std::sqrt(sum_over_ranks(response.squaredNorm(), fine.communicator));
    if (size == 0)
      return;
    response /= size;
    inverse.factor(rate, 1);
    inverse.solve(entries(response));
    const double lacking = space.remember_share(response, tolerance);
    if (std::isnan(lacking))
      throw RunError("multigrid did not converge on this medium; reduce its contrast, or make its least "
                     "diffusivities 0");
    if (lacking < 10 * tolerance)
      return;
    const Eigen::VectorXd field = response;
    fine.mass.multiply(entries(field), entries(response));
  }
}

} // namespace

ReducedSpace closure_space(const ComputedClosure &closure, const LocalMemories &local, Inverse &inverse,
                           const MemoryOptions &options) {
  const Activity activity("Finding the memories");
  const Pencil &fine = *closure.fine;
  ReducedSpace space(
      closure.fine,
      std::make_shared<SparsePart>(local.are_any ? std::make_shared<Basis>(closure.basis->with(local.patches))
                                                 : closure.basis,
                                   fine, options.factors_coarse));
  // Mass is conserved only if the space holds constants, which V misses in a flow or in a pocket. Local
  // memories add to the rounding.
  if (options.holds_constants || is_conservative(fine))
    space.remember_share(Eigen::VectorXd::Ones(static_cast<Eigen::Index>(fine.size())),
                         local.are_any ? 1e-5 : 1e-7);

  double rate = closure.shift;
  for (int count = 0; count < most_rates; ++count, rate *= ratio_of_rates)
    for (const Stimulus &stimulus : local.others)
      if (rate < ratio_of_rates * stimulus.top_rate)
        remember_response(space, inverse, stimulus, rate, options.tolerance);
  return space;
}

} // namespace holistic
