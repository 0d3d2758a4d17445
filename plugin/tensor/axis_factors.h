#pragma once

#include "tensor/factor.h"

#include <map>
#include <memory>

namespace holistic {

class ModelAxis;

/// The factors of the tensor closure along one axis, in the axis's own units. Each is made when it is first
/// asked for, and lives as long as this. Null is the identity.
class AxisFactors {
public:
  /// Between walls the width is at most 3, and less on a short axis.
  AxisFactors(const Axis &axis, int width);
  /// The members of an ensemble, and equal axes, share theirs.
  static std::shared_ptr<AxisFactors> shared(const Axis &axis, int width);

  /// A grid value's weight in an integral, over H.
  double weight(std::int64_t point) const;

  /// Between grid values. The second derivative is G, and takes no flux through a wall.
  const Factor *difference(int order);

  /// V: a derivative of the field at these fractions of each element. At a wall it looks inwards.
  const Factor *field(const std::vector<double> &fractions, int order);

  /// A derivative at the midpoints, for a flux there; and the divergence of that, with no flux through a
  /// wall.
  const Factor *at_midpoints(int order);
  const Factor *midpoint_divergence();

  /// P from so many equally spaced points in each element, and then a difference.
  const Factor *projection(std::size_t n_points, int order = 0);

  /// Likewise for what is smooth. Near a wall it interpolates, which is more accurate, but keeps an integral
  /// only if a difference follows.
  const Factor *smooth_projection(std::size_t n_points, int order);
  /// P from Gauss points.
  const Factor *gauss_projection(std::size_t n_points);

  /// Diffusion for `time` H²/ν, seen at some fractions, with the value held at zero at the walls that are
  /// marked. One is exact, and starts from a polynomial in each element by its Gauss points. The other is the
  /// closure's, V exp(tG).
  const Factor *exact_diffusion(double time, std::array<bool, 2> is_held, std::size_t n_gauss_points,
                                const std::vector<double> &fractions);
  const Factor *closure_diffusion(double time, std::array<bool, 2> is_held,
                                  const std::vector<double> &fractions);

  /// Either of those from grid values, so exp(t∇²) V or V exp(tG), where a held wall keeps the value that it
  /// has.
  const Factor *diffusion_of_field(double time, std::array<bool, 2> is_held,
                                   const std::vector<double> &fractions, bool is_exact);

  /// The most by which a difference multiplies any wave, or with `by_midpoints` the divergence of such a flux
  /// too.
  double radius(int order, bool by_midpoints);

private:
  using Key = std::pair<std::string_view, std::vector<double>>;

  template <typename Make>
  const Factor *cached(std::string_view kind, std::vector<double> numbers,
                       const std::vector<double> &fractions, const Make &make);

  Axis axis;
  int width;
  std::shared_ptr<const ModelAxis> model;
  std::map<Key, Factor> factors;
  std::map<bool, double> fastest_decays;
};

/// The midpoints of so many equal parts of an element.
std::vector<double> equal_fractions(std::size_t n_points);

} // namespace holistic
