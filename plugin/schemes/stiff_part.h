#pragma once

#include "schemes/ode_system.h"
#include "solvers/band_solver.h"

#include <cmath>

namespace holistic {

/// A linear operator L that an implicit stage inverts. Every method is collective.
class StiffPart {
public:
  virtual ~StiffPart() = default;

  /// Takes L from this state.
  void update(double t, std::span<const double> u) {
    factored_scale = std::numeric_limits<double>::quiet_NaN();
    linearise(t, u);
  }

  /// The part of g(t, u) that goes with L into the implicit stages: at least the diffusion with its boundary
  /// data, and the forcing.
  virtual void stiff_rate(double t, std::span<const double> u, std::span<double> rate) = 0;

  /// `vector` and `product` may be the same.
  virtual void multiply(std::span<const double> vector, std::span<double> product) = 0;

  /// Replaces `values` by (I − scale L)⁻¹ values, or returns false if that is singular. It factors only when
  /// L or the scale has changed by more than rounding.
  bool solve(double scale, std::span<double> values) {
    if (!(std::abs(scale - factored_scale) <= 1e-13 * scale))
      factored_scale = factor(scale) ? scale : std::numeric_limits<double>::quiet_NaN();
    if (std::isnan(factored_scale))
      return false;
    apply_inverse(values);
    return true;
  }

private:
  virtual void linearise(double t, std::span<const double> u) = 0;
  virtual bool factor(double scale) = 0;
  virtual void apply_inverse(std::span<double> values) = 0;

  double factored_scale = std::numeric_limits<double>::quiet_NaN();
};

/// A scheme's linear part or its whole Jacobian, from its band of rows. The scheme must offer them.
class BandedStiffPart : public StiffPart {
public:
  enum class Rows { linear_part, jacobian };

  BandedStiffPart(OdeSystem &scheme, Rows rows)
      : scheme(scheme), derivatives(*scheme.offers().derivatives), rows(rows),
        matrix(derivatives.layout(), derivatives.bandwidth()),
        solver(derivatives.layout(), derivatives.bandwidth()) {}

  void stiff_rate(double t, std::span<const double> u, std::span<double> rate) override {
    scheme.evaluate(t, u, rate);
  }
  void multiply(std::span<const double> vector, std::span<double> product) override {
    matrix.multiply(vector, product);
  }

private:
  void linearise(double t, std::span<const double> u) override {
    rows == Rows::jacobian ? derivatives.jacobian(t, u, matrix.rows())
                           : derivatives.linear_part(u, matrix.rows());
  }
  bool factor(double scale) override { return solver.factor(matrix, scale); }
  void apply_inverse(std::span<double> values) override { solver.solve(values); }

  OdeSystem &scheme;
  BandedDerivatives &derivatives;
  Rows rows;
  BandMatrix matrix;
  BandSolver solver;
};

} // namespace holistic
