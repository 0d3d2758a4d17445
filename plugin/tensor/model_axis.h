#pragma once

#include <Eigen/Core>

#include <array>
#include <vector>

namespace holistic {

/// The factors on a short axis between two walls, as dense matrices in units of H. Points are counted element
/// after element.
///
/// Away from the walls they are the element's. At a wall each starts from its mirror image, and its corner is
/// then changed as little as makes it exact for cubics and keeps the rule of integration by parts. So fluxes
/// conserve, and diffusion can only take energy away.
class ModelAxis {
public:
  using Matrix = Eigen::MatrixXd;

  /// The width must be at most 3 for the rows near the walls to be of use.
  ModelAxis(int n_elements, int width);

  /// The weights of the grid values in an integral.
  const Eigen::VectorXd &weights() const { return grid_weights; }

  /// Between grid values. The second derivative takes no flux through the walls.
  Matrix derivative(int order) const;

  /// From grid values to the elements' midpoints; and back, with no flux through the walls.
  Matrix midpoint_gradient() const;
  Matrix midpoint_divergence() const;

  /// A derivative of the field at these fractions of each element and of one more, from two elements of this
  /// width.
  Matrix field(const std::vector<double> &fractions, int order, int blended_width) const;

  /// P, from these points. Without `shares` of the element for them, they are equally spaced.
  Matrix projection(const std::vector<double> &fractions, const std::vector<double> &shares = {}) const;

  /// exp(time G), with the value held at zero at the walls that are marked.
  Matrix decay(double time, const std::array<bool, 2> &is_held) const;

  /// The fastest decay under the second derivative, or under the divergence of the gradient.
  double fastest_decay(bool by_midpoints) const;

private:
  struct WeakForm;

  WeakForm centred(int order) const;
  WeakForm staggered() const;
  /// Those of an axis so long that its corners do not meet.
  Eigen::VectorXd lone_weights() const;

  int n;
  int width;
  Eigen::VectorXd grid_weights;
};

} // namespace holistic
