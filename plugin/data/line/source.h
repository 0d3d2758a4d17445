#pragma once

#include "data/features/space_time_function.h"
#include "grid/archive.h"
#include "grid/fields.h"
#include "support/functional.h"

#include <holistic/forcing.h>

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace holistic {

/// What a scheme needs of a forcing: some functionals of it, on each element of a window.
struct ProjectionRequest {
  Domain domain;
  /// The forcing counts as zero beyond the ends of a bounded domain, and is not evaluated there.
  Window window;
  std::vector<Functional> functionals;
  /// White noise is constant on ticks, which halve its step until they are no longer than this. Its mean
  /// over a step is the same for every resolution.
  double time_resolution = std::numeric_limits<double>::infinity();
};

struct MemoryState;

/// A forcing as one scheme sees it. A rank evaluates its whole window itself, without communication.
class ProjectedSource {
public:
  virtual ~ProjectedSource() = default;

  /// Sets field i to functional i. A value depends only on t and on its wrapped global index, bit for bit:
  /// not on the window, nor on earlier calls.
  virtual void evaluate(double t, Fields &amplitudes) = 0;

  /// Whether evaluate() also takes fields on any part of the window, at a cost in proportion.
  virtual bool evaluates_parts() const { return false; }

  /// For white noise, the length Δ of the intervals [nΔ, (n + 1)Δ) on which it is constant; otherwise zero.
  virtual double tick() const { return 0; }

  /// Adds the memories that it holds, in an order that is the same on every rank.
  virtual void list_memories(std::vector<MemoryState *> & /*states*/) {}
};

/// White noise of this amplitude, whose steps are the intervals [n step, (n + 1) step).
struct NoiseParameters {
  double amplitude = 1;
  std::uint64_t seed = 1;
  double step = 0;
  Calculus calculus = Calculus::stratonovich;
};

/// The forcing εφ(x, t). Its values never change, and it can serve several schemes at once.
class Source {
public:
  virtual ~Source() = default;

  virtual std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const = 0;

  /// How it varies in time, but for white noise. It is empty if the forcing is steady.
  virtual std::vector<Variation> variations(const Domain & /*domain*/) const { return {}; }
  /// Whether it may ever have a switch or a peak in x, whose mass samples at the grid points would misjudge.
  virtual bool is_narrow(const Domain & /*domain*/) const { return false; }

  /// About how many times longer a step takes with this forcing than without.
  virtual double relative_cost(const Domain & /*domain*/) const { return 3; }

  /// The waves, if the forcing is nothing else.
  virtual std::optional<std::vector<Wave>> waves() const { return std::nullopt; }
  /// The noise, if the forcing is nothing else.
  virtual std::optional<NoiseParameters> noise() const { return std::nullopt; }
  /// If any part of the forcing is white noise, the shortest tick that a projection with this
  /// `time_resolution` has.
  virtual std::optional<double> noise_tick(double /*time_resolution*/) const { return std::nullopt; }
  std::optional<double> noise_step() const { return noise_tick(std::numeric_limits<double>::infinity()); }
  bool is_stochastic() const { return noise_step().has_value(); }
  /// Whether any of the noise is read in this sense.
  virtual bool has_noise(Calculus /*kind*/) const { return false; }

  /// Saves or restores, under names that start with `prefix`, what would otherwise be replayed from t = 0. No
  /// value depends on it. Collective over the layout's ranks.
  virtual void archive(Archive & /*archive*/, const std::string & /*prefix*/,
                       const Layout & /*layout*/) const {}

  /// Likely mistakes on this grid, such as structure too fine for the quadrature. The same on every rank.
  virtual std::vector<std::string> warnings(const Domain & /*domain*/) const { return {}; }
};

/// Null stands for no forcing.
using SourcePointer = std::shared_ptr<const Source>;

/// A function as a source. It is projected by quadrature that is chosen, alike on every rank, to resolve it.
SourcePointer function_source(SpaceTimeFunction function);

/// Whether the field has a switch or a peak at time t, as Source::is_narrow() tells of a forcing; or, if
/// `minds_waves`, a wave that the grid points would alias.
bool is_narrow(const SpaceTimeFunction &field, const Domain &domain, double t, bool minds_waves = false);

} // namespace holistic
