#pragma once

#include "fine/lattice/options.h"
#include "schemes/construction.h"

namespace holistic {

/// The computed closure of a problem's fine lattice, that lattice's global modes, or the lattice in full.
class MediumConstruction final : public Construction {
public:
  explicit MediumConstruction(MediumOptions given)
      : Construction(given.is_lattice && !given.tolerance ? "lattice" : "computed"),
        options(std::move(given)) {}

  std::optional<Obstacle> obstacle(const Problem &problem) const override;
  std::unique_ptr<Scheme> make(const Problem &problem) const override;
  double expected_error(const Problem &problem) const override;
  Work work(const Problem &problem) const override;
  Footprint footprint(const Problem &problem) const override;
  std::vector<std::string> warnings(const Problem &problem) const override;
  std::vector<std::string> lasting_warnings(const Problem &problem) const override;
  std::string overload_warning(const Problem &problem, const Diagnostics &found, double t) const override;
  Level first_level(const Problem &problem) const override;
  std::optional<Level> next_level(const Problem &problem, Level level,
                                  const Shortfall &shortfall) const override;
  Approach at(const Problem &problem, const Level &level) const override;
  std::optional<std::string> advice() const override;
  std::int64_t best_divided(const Problem &problem) const override;
  std::optional<Phases> refinement(const Problem &problem) const override;
  ConstructionPointer for_trials(const Problem &problem, bool as_on_many_ranks) const override;

  const MediumOptions options;
};

} // namespace holistic
