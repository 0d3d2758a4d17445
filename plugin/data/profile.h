#pragma once

#include "data/line/source.h"
#include "formulas/expression.h"
#include "grid/block.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>

namespace holistic {

/// Along each axis, the radians by which some data change in an element.
using Roughness = Position;

/// Beyond this, samples at the grid points misjudge the data.
inline constexpr double resolved_radians = std::numbers::pi / 2;

/// What a jump counts as. No points resolve it, and more than these gain little.
inline constexpr double radians_of_jump = 6;

/// And what a delta function counts as.
inline constexpr double radians_of_delta = 2 * radians_of_jump;

/// Whether a roughness stands for one of those two, which no finer grid makes smooth.
inline bool is_singular(double radians) {
  return radians == radians_of_jump || radians == radians_of_delta;
}

/// What is rougher than this may be missed by a grid twice as fine too.
inline constexpr double hidden_radians = 1.04 * radians_of_jump;

/// So many Gauss points integrate a wave of so many radians to about 1e-4.
inline double gauss_points_for(double radians) {
  return std::ceil(std::min(radians / 0.8, radians / 2 + 1.8));
}

/// Along each axis the rougher, where nothing stands for what is resolved.
std::optional<Roughness> worse(const std::optional<Roughness> &a, const std::optional<Roughness> &b);

/// A function of position, and perhaps of time. The blocks that it is given lie within the domain. A
/// value depends on its own element alone, bit for bit, and not on the block.
class Profile {
public:
  virtual ~Profile() = default;

  virtual void sample(const SamplePoints &points, double t, Block &values) const = 0;

  /// In each element, the polynomial with the same moments, by its values at `points`. These are Gauss
  /// points.
  virtual void project(const SamplePoints &points, double t, Block &values) const = 0;

  /// The worst on these elements, or nothing if the grid points resolve it there.
  virtual std::optional<Roughness> roughness(const std::vector<Axis> &axes, const Box &elements,
                                             double t) const = 0;

  virtual bool is_steady() const = 0;
  /// On one axis: as a function, unless it is only known by its projections, and as a line's schemes take it.
  virtual SpaceTimeFunction along_x() const { return {}; }
  virtual SourcePointer on_line() const { return function_source(along_x()); }

  /// Null unless it is a formula.
  virtual const Expression *expression() const { return nullptr; }
  /// Its place, if it is a delta function.
  virtual std::optional<Position> point() const { return std::nullopt; }
  virtual std::vector<Variation> variations(const std::vector<Axis> & /*axes*/) const { return {}; }
};

using ProfilePointer = std::shared_ptr<const Profile>;

/// Whether the profile is rough in a good share of the elements at the start.
bool is_widespread(const Profile &profile, const std::vector<Axis> &axes);

/// The elements beyond which a steady profile is zero, or negligible.
Box support_of(const Profile &profile, const std::vector<Axis> &axes);

/// It finds every jump and peak, however narrow, by interval arithmetic.
ProfilePointer formula_profile(const Expression &formula);

/// δ(x − at).
ProfilePointer point_profile(const Position &at);

/// A delta function on a wall, times a profile that does not vary across that.
ProfilePointer sheet_profile(ProfilePointer along_wall, std::size_t axis, bool is_high);

/// What a search has found of an opaque function. By default it may have a jump anywhere.
struct FunctionFindings {
  bool is_smooth = false;
  std::vector<Variation> variations{};
};

/// An opaque function. Its quadrature adapts to what its samples show, and `times` are its events.
ProfilePointer function_profile(std::function<double(const Position &, double t)> function, bool is_steady,
                                std::vector<double> times = {}, FunctionFindings findings = {});
/// Whether such a function shows no jump or peak in any element at time t. Collective.
bool is_smooth_on(const std::function<double(const Position &, double t)> &function,
                  const std::vector<Axis> &axes, double t, MPI_Comm communicator);

/// Functions of x and t alone.
ProfilePointer line_profile(SourcePointer source, bool is_steady = false);
ProfilePointer line_profile(const SpaceTimeFunction &function, bool is_steady = false);

SamplePoints gauss_points(const std::vector<Axis> &axes, const Phases &counts);

} // namespace holistic
