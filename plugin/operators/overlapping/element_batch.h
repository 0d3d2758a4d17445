#pragma once

#include "operators/overlapping/element.h"
#include "operators/scheme.h"

namespace holistic::overlapping {

/// Consecutive elements of one rank that share their matrices. They are held node by node, so that a matrix
/// is applied to many at once. Spans of unknowns and of centre values cover all that the rank owns.
class ElementBatch {
public:
  ElementBatch(Element element, const Problem &problem, Window window, const Window &owned);

  const Element &element() const { return shape; }
  /// The local index of the first element, and the number of them.
  std::size_t first() const { return offset; }
  std::size_t size() const { return state.window().size; }

  /// Takes the unknowns, and the datum at a physical boundary.
  void load(std::span<const double> u);
  void set_boundary_datum(double datum);
  void store_state(std::span<double> u) const { store(state[1], u); }
  void store_rate(std::span<double> rates) const { store(rate[0], rates); }

  void find_centre_values(std::span<double> centres);
  /// Sets the data of the coupling conditions. `centres` starts one point before the rank's own.
  void couple(std::span<const double> centres, double coupling);
  /// The values at every node, once the batch is coupled.
  Fields node_values() const;

  /// Sets the rate to D u_xx alone.
  void find_diffusion(double diffusivity);
  void add_forcing(double time);
  /// Sets the rate to the equation's right side, with the forcing at this time.
  void find_rate(double forcing_time);

  /// Finishes stage 0, 1, 2 or 3 of an exponential step, whose rate has just been found.
  void exponential_stage(int stage, double diffusivity, double step);

  /// Factors I − scale L, and returns how the centre value responds to the left and to the right datum.
  std::array<double, 2> factor(double scale);
  /// Solves with those factors for zero data, and then adds the response to the data.
  void solve_uncoupled();
  void add_response_to_data();

  void archive(Archive &archive);

private:
  void store(const double *rows, std::span<double> to) const;
  void multiply(const Matrix &matrix, const double *in, const double *base, double *out) const;
  void add(Fields &sum, double coefficient, const std::vector<const double *> &factors) const;
  void add_polynomial(const FieldPolynomial &polynomial, const std::vector<const double *> &common_factors);
  void find_curvature();

  Element shape;
  Pde pde;
  std::size_t offset;
  std::size_t stride;
  Isa isa = active_isa();

  std::unique_ptr<ProjectedSource> source;
  Fields forcing;
  double time_of_forcing = std::numeric_limits<double>::quiet_NaN();

  Fields state, slope, curvature, uncoupled_curvature, rate;

  /// What the weights were made for: the diffusivity and the step.
  std::array<double, 2> weights_key{};
  ExponentialWeights weights;
  Fields euler_step, first_remainder, middle_sum;

  Matrix resolvent, left_response, right_response;
};

} // namespace holistic::overlapping
