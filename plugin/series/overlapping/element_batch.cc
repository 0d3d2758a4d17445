#include "series/overlapping/element_batch.h"

#include "series/overlapping/batch_kernels.h"

#include <algorithm>

namespace holistic::overlapping {

ElementBatch::ElementBatch(ElementFamily &family, Window window, const Window &owned)
    : family(family), window(window), offset(static_cast<std::size_t>(window.first - owned.first)),
      state(family.batch_array(element().nodes.size())), stride(state.stride()) {}

void ElementBatch::load(std::span<const double> u) {
  const std::size_t n_inner = element().n_inner();
  for (std::size_t i = 0; i < size(); ++i)
    for (std::size_t node = 0; node < n_inner; ++node)
      state[node + 1][i] = u[(offset + i) * n_inner + node];
}

void ElementBatch::store(const double *rows, std::span<double> to) const {
  const std::size_t n_inner = element().n_inner();
  for (std::size_t i = 0; i < size(); ++i)
    for (std::size_t node = 0; node < n_inner; ++node)
      to[(offset + i) * n_inner + node] = rows[node * stride + i];
}

void ElementBatch::multiply(const Matrix &matrix, const double *in, const double *base, double *out) const {
  const auto kernel = HOLISTIC_DISPATCH(family.isa, multiply_batch);
  kernel({size(), stride}, matrix.entries.data(), matrix.n_rows, matrix.n_columns, in, base, out);
}

void ElementBatch::add(Fields &sum, double coefficient, const std::vector<const double *> &factors) const {
  const auto kernel = HOLISTIC_DISPATCH(family.isa, add_batch_product);
  kernel({size(), stride}, sum.n_fields(), coefficient, factors.data(), factors.size(), sum[0]);
}

void ElementBatch::set_boundary_datum(double datum) {
  std::fill_n(state[0], size(), element().place == Place::left_end ? datum : 0);
  std::fill_n(state[element().n_inner() + 1], size(), element().place == Place::right_end ? datum : 0);
}

void ElementBatch::find_centre_values(std::span<double> centres) {
  multiply(element().centre, state[0], nullptr, family.slope[0]);
  std::copy_n(family.slope[0], size(), centres.subspan(offset).begin());
}

void ElementBatch::couple(std::span<const double> centres, double coupling) {
  for (std::size_t i = 0; i < size(); ++i) {
    const double *centre = &centres[offset + i + 1];
    if (element().place != Place::left_end)
      state[0][i] = coupling * (centre[-1] - centre[0]);
    if (element().place != Place::right_end)
      state[element().n_inner() + 1][i] = coupling * (centre[1] - centre[0]);
  }
}

Fields ElementBatch::node_values() const {
  Fields values(state.n_fields(), state.window());
  multiply(element().values, state[0], nullptr, values[0]);
  return values;
}

void ElementBatch::find_curvature() {
  multiply(element().laplacian, state[1], nullptr, family.uncoupled_curvature[0]);
  multiply(element().left_lift, state[0], family.uncoupled_curvature[0], family.curvature[0]);
  multiply(element().right_lift, state[element().n_inner() + 1], family.curvature[0], family.curvature[0]);
}

void ElementBatch::add_polynomial(const FieldPolynomial &polynomial,
                                  const std::vector<const double *> &common_factors) {
  const std::array<const double *, 3> variables{state[1], family.slope[0], family.curvature[0]};
  for (const auto &[powers, coefficient] : polynomial) {
    std::vector<const double *> factors = common_factors;
    for (std::size_t i = 0; i < variables.size(); ++i)
      factors.insert(factors.end(), static_cast<std::size_t>(powers[i]), variables[i]);
    add(family.rate, coefficient, factors);
  }
}

void ElementBatch::find_diffusion(double diffusivity) {
  find_curvature();
  std::fill_n(family.rate[0], family.rate.n_fields() * stride, 0.);
  add(family.rate, diffusivity, {family.curvature[0]});
}

void ElementBatch::find_rate(double forcing_time) {
  find_curvature();
  multiply(element().slope, state[0], nullptr, family.slope[0]);
  std::fill_n(family.rate[0], family.rate.n_fields() * stride, 0.);
  add_polynomial(family.pde.rhs, {});
  add_forcing(forcing_time);
}

void ElementBatch::add_forcing(double time) {
  if (!family.is_forced())
    return;
  const Fields &forcing = family.forcing_at(time);
  Fields &amplitudes = family.slope;
  for (std::size_t node = 0; node < forcing.n_fields(); ++node)
    std::copy_n(forcing.at(node, window.first), size(), amplitudes[node]);
  add_polynomial(family.pde.forcing_factor, {amplitudes[0]});
}

// The remainder is the rate less D L u. Later stages need only its change since the first.
void ElementBatch::exponential_stage(int stage, double diffusivity, double step) {
  const ExponentialWeights &weights = family.weights_for(diffusivity, step);
  double *unknowns = state[1];
  if (stage == 0) {
    if (euler_step.n_fields() == 0)
      euler_step = family.rate;
    multiply(weights.full_step, family.rate[0], unknowns, euler_step[0]);
    multiply(weights.half_step, family.rate[0], unknowns, unknowns);
    first_remainder = family.rate;
    add(first_remainder, -diffusivity, {family.uncoupled_curvature[0]});
    return;
  }
  add(family.rate, -diffusivity, {family.uncoupled_curvature[0]});
  add(family.rate, -1, {first_remainder[0]});
  if (stage == 1) {
    multiply(weights.half_correction, family.rate[0], unknowns, unknowns);
    middle_sum = family.rate;
  } else if (stage == 2) {
    multiply(weights.full_correction, family.rate[0], euler_step[0], unknowns);
    add(middle_sum, 1, {family.rate[0]});
  } else {
    multiply(weights.middle_weight, middle_sum[0], euler_step[0], unknowns);
    multiply(weights.end_weight, family.rate[0], unknowns, unknowns);
  }
}

void ElementBatch::solve_uncoupled() {
  multiply(family.resolvent, state[1], nullptr, family.rate[0]);
  std::copy_n(family.rate[0], family.rate.n_fields() * stride, state[1]);
}

void ElementBatch::add_response_to_data() {
  multiply(family.left_response, state[0], state[1], state[1]);
  multiply(family.right_response, state[element().n_inner() + 1], state[1], state[1]);
}

} // namespace holistic::overlapping
