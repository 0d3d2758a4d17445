#pragma once

#include "problem/problem.h"
#include "schemes/scheme.h"
#include <variant>

namespace holistic {

/// Why a construction cannot take a problem.
struct Obstacle {
  /// Of the option that is to blame, or empty if it is the choice of construction.
  std::string key;
  std::string cause;
};

inline constexpr const char *only_for_pdes =
    "a lattice equation needs the scheme 'lattice' or the series, on one axis with values at its ends";

/// What a step costs, in explicit, unforced steps of one unknown: for each unknown, and beside them.
struct Work {
  double per_unknown = 1;
  double overhead = 300;
  /// Once, for each element, beyond what is usual.
  double set_up = 0;
};

/// About the bytes that a run takes for each element.
struct Footprint {
  double of_member = 0;
  /// What the members of an ensemble share, and what the estimate adds.
  double shared = 0, of_estimate = 0;
  /// The most that a stepper adds for each field, beyond what those hold.
  double most_for_stepper = std::numeric_limits<double>::infinity();
  /// For each member, whatever the grid.
  double fixed = 50e3;
};

/// Each scheme that generates its kernels has its own.
inline constexpr double bytes_of_kernels = 1.2e6;

class Construction;
using ConstructionPointer = std::shared_ptr<const Construction>;

/// How a problem is solved beneath the grid of its frames.
struct Level {
  /// Along each axis, how much finer than the construction would be by itself.
  Position fineness{1, 1, 1};
  /// How far it has departed from its usual scheme. Each construction has its own two steps, or none. A
  /// medium may also take the global modes of its lattice.
  enum Remedy { none, mended, fallback, modal } remedy = none;

  /// Whether the grid was chosen for the accuracy, so that a scheme need not spend work to get by on a coarse
  /// one.
  bool is_chosen = false;

  /// The run's, for a scheme that can grow until it has that.
  double accuracy = 0.01;

  bool operator==(const Level &) const = default;
};

/// What a run that missed its accuracy has shown.
struct Shortfall {
  /// Along each axis, how much finer it should be.
  Position factors{1, 1, 1};
  /// Its error over the accuracy.
  double excess = 1;
  /// The least over the fields, as in Scales.
  Position jump_width{};
  /// Whether those are so thin that no grid is to resolve them.
  bool has_jumps = false;
};

/// What is solved at a Level: the problem on these axes, by this construction if it is another.
struct Approach {
  std::vector<Axis> axes;
  ConstructionPointer construction{};
  /// Whether it is a lattice in full, whose elements are no grid for frames.
  bool is_lattice = false;
};

/// A way to discretise problems, with its options. It never changes. Only make() is collective, and the other
/// methods give the same on every rank.
class Construction {
public:
  explicit Construction(std::string name) : name(std::move(name)) {}
  virtual ~Construction() = default;

  /// The other methods are only for a problem that has none.
  virtual std::optional<Obstacle> obstacle(const Problem &problem) const = 0;

  /// Throws InputError on every rank.
  virtual std::unique_ptr<Scheme> make(const Problem &problem) const = 0;

  /// About the error, over the solution's range, from what it leaves out of this problem on a coarse grid. It
  /// only ranks constructions. One that gives infinity is never taken unless it is asked for.
  virtual double expected_error(const Problem & /*problem*/) const { return 0; }

  virtual Work work(const Problem &problem) const = 0;
  virtual Footprint footprint(const Problem &problem) const = 0;

  /// Of what it does not resolve.
  virtual std::vector<std::string> warnings(const Problem & /*problem*/) const { return {}; }

  /// Those of them that stand at every Level.
  virtual std::vector<std::string> lasting_warnings(const Problem & /*problem*/) const { return {}; }

  /// For a scheme whose cell Reynolds number has passed its limit by time t.
  virtual std::string overload_warning(const Problem &problem, const Diagnostics &found, double t) const;

  /// The first level that does not miss a feature of the data altogether, and the one to take after a level
  /// has fallen short. There is none if nothing is left to refine.
  virtual Level first_level(const Problem & /*problem*/) const { return {}; }
  virtual std::optional<Level> next_level(const Problem &problem, Level level,
                                          const Shortfall &shortfall) const;

  /// By default each element is cut into equal parts. A fineness under 2 need not be whole, for a check.
  virtual Approach at(const Problem &problem, const Level &level) const;

  /// What to change for a smaller error, before more elements are tried.
  virtual std::optional<std::string> advice() const { return std::nullopt; }

  /// Along x, the fewest elements that it takes, and a number that they had best divide, or 0.
  virtual std::int64_t least_elements() const { return 1; }
  virtual std::int64_t best_divided(const Problem & /*problem*/) const { return 0; }

  /// The cells along each side of an element, if it has a fine lattice.
  virtual std::optional<Phases> refinement(const Problem & /*problem*/) const { return std::nullopt; }

  /// The same for timings and trials on parts of this problem, or null if it serves as it is. It keeps what
  /// it would choose for the whole, and stores nothing. Throws InputError for what such a part might not
  /// show.
  virtual ConstructionPointer for_trials(const Problem & /*problem*/, bool /*as_on_many_ranks*/) const {
    return nullptr;
  }

  /// Such as "tensor".
  const std::string name;
};

/// The place among the candidates of that with the least expected error, and of equals the one with the least
/// work. If none takes the problem, it is an obstacle: one that blames an option, or else the last.
std::variant<std::size_t, Obstacle> choose(std::span<const ConstructionPointer> candidates,
                                           const Problem &problem);

} // namespace holistic
