#pragma once

#include "series/overlapping/element_family.h"

namespace holistic::overlapping {

/// A few consecutive elements of a family. They are held node by node, so that a matrix
/// is applied to many at once. Spans of unknowns and of centre values cover all that the rank owns.
class ElementBatch {
public:
  ElementBatch(ElementFamily &family, Window window, const Window &owned);

  const Element &element() const { return family.element; }
  /// The local index of the first element, and the number of them.
  std::size_t first() const { return offset; }
  std::size_t size() const { return window.size; }

  /// Takes the unknowns, and the datum at a physical boundary.
  void load(std::span<const double> u);
  void set_boundary_datum(double datum);
  void store_state(std::span<double> u) const { store(state[1], u); }
  void store_rate(std::span<double> rates) const { store(family.rate[0], rates); }

  void find_centre_values(std::span<double> centres);
  /// Sets the data of the coupling conditions. `centres` starts one point before the rank's own.
  void couple(std::span<const double> centres, double coupling);
  /// The values at every node, once the batch is coupled.
  Fields node_values() const;

  /// Sets the rate to D u_xx alone. A rate lasts until another batch of the family is worked on.
  void find_diffusion(double diffusivity);
  void add_forcing(double time);
  /// Sets the rate to the equation's right side, with the forcing at this time.
  void find_rate(double forcing_time);

  /// Finishes stage 0, 1, 2 or 3 of an exponential step, whose rate has just been found.
  void exponential_stage(int stage, double diffusivity, double step);

  /// Solves with the family's factors for zero data, and then adds the response to the data.
  void solve_uncoupled();
  void add_response_to_data();

private:
  void store(const double *rows, std::span<double> to) const;
  void multiply(const Matrix &matrix, const double *in, const double *base, double *out) const;
  void add(Fields &sum, double coefficient, const std::vector<const double *> &factors) const;
  void add_polynomial(const FieldPolynomial &polynomial, const std::vector<const double *> &common_factors);
  void find_curvature();

  ElementFamily &family;
  Window window;
  std::size_t offset;
  Fields state;
  std::size_t stride;
  /// What an exponential step carries from stage to stage.
  Fields euler_step, first_remainder, middle_sum;
};

} // namespace holistic::overlapping
