#include "operators/overlapping/element_batch.h"

#include "operators/overlapping/batch_kernels.h"

#include <algorithm>
#include <numeric>

namespace holistic::overlapping {

namespace {

Matrix scaled_product(double scale, const Matrix &matrix, const Matrix &column) {
  Matrix result{matrix.n_rows, 1};
  for (std::size_t row = 0; row < matrix.n_rows; ++row)
    result.entries.push_back(scale * std::inner_product(column.entries.begin(), column.entries.end(),
                                                        &matrix.entries[row * matrix.n_columns], 0.));
  return result;
}

} // namespace

ElementBatch::ElementBatch(Element element, const Problem &problem, Window window, const Window &owned)
    : shape(std::move(element)), pde(problem.pde),
      offset(static_cast<std::size_t>(window.first - owned.first)), state(shape.nodes.size(), window),
      slope(shape.n_inner(), window), curvature(slope), uncoupled_curvature(slope), rate(slope) {
  stride = static_cast<std::size_t>(state[1] - state[0]);
  if (problem.forcing && (window.size > 0 || shape.place == Place::inside)) {
    source = problem.forcing->project({problem.domain, window, shape.forcing_functionals()});
    forcing = slope;
  }
}

void ElementBatch::load(std::span<const double> u) {
  const std::size_t n_inner = shape.n_inner();
  for (std::size_t element = 0; element < size(); ++element)
    for (std::size_t node = 0; node < n_inner; ++node)
      state[node + 1][element] = u[(offset + element) * n_inner + node];
}

void ElementBatch::store(const double *rows, std::span<double> to) const {
  const std::size_t n_inner = shape.n_inner();
  for (std::size_t element = 0; element < size(); ++element)
    for (std::size_t node = 0; node < n_inner; ++node)
      to[(offset + element) * n_inner + node] = rows[node * stride + element];
}

void ElementBatch::multiply(const Matrix &matrix, const double *in, const double *base, double *out) const {
  const auto kernel = HOLISTIC_DISPATCH(isa, multiply_batch);
  kernel({size(), stride}, matrix.entries.data(), matrix.n_rows, matrix.n_columns, in, base, out);
}

void ElementBatch::add(Fields &sum, double coefficient, const std::vector<const double *> &factors) const {
  const auto kernel = HOLISTIC_DISPATCH(isa, add_batch_product);
  kernel({size(), stride}, sum.n_fields(), coefficient, factors.data(), factors.size(), sum[0]);
}

void ElementBatch::set_boundary_datum(double datum) {
  std::fill_n(state[0], size(), shape.place == Place::left_end ? datum : 0);
  std::fill_n(state[shape.n_inner() + 1], size(), shape.place == Place::right_end ? datum : 0);
}

void ElementBatch::find_centre_values(std::span<double> centres) {
  multiply(shape.centre, state[0], nullptr, slope[0]);
  std::copy_n(slope[0], size(), centres.subspan(offset).begin());
}

void ElementBatch::couple(std::span<const double> centres, double coupling) {
  for (std::size_t element = 0; element < size(); ++element) {
    const double *centre = &centres[offset + element + 1];
    if (shape.place != Place::left_end)
      state[0][element] = coupling * (centre[-1] - centre[0]);
    if (shape.place != Place::right_end)
      state[shape.n_inner() + 1][element] = coupling * (centre[1] - centre[0]);
  }
}

Fields ElementBatch::node_values() const {
  Fields values(state.n_fields(), state.window());
  multiply(shape.values, state[0], nullptr, values[0]);
  return values;
}

void ElementBatch::find_curvature() {
  multiply(shape.laplacian, state[1], nullptr, uncoupled_curvature[0]);
  multiply(shape.left_lift, state[0], uncoupled_curvature[0], curvature[0]);
  multiply(shape.right_lift, state[shape.n_inner() + 1], curvature[0], curvature[0]);
}

void ElementBatch::add_polynomial(const FieldPolynomial &polynomial,
                                  const std::vector<const double *> &common_factors) {
  const std::array<const double *, 3> variables{state[1], slope[0], curvature[0]};
  for (const auto &[powers, coefficient] : polynomial) {
    std::vector<const double *> factors = common_factors;
    for (std::size_t i = 0; i < variables.size(); ++i)
      factors.insert(factors.end(), static_cast<std::size_t>(powers[i]), variables[i]);
    add(rate, coefficient, factors);
  }
}

void ElementBatch::find_diffusion(double diffusivity) {
  find_curvature();
  std::fill_n(rate[0], rate.n_fields() * stride, 0.);
  add(rate, diffusivity, {curvature[0]});
}

void ElementBatch::find_rate(double forcing_time) {
  find_curvature();
  multiply(shape.slope, state[0], nullptr, slope[0]);
  std::fill_n(rate[0], rate.n_fields() * stride, 0.);
  add_polynomial(pde.rhs, {});
  add_forcing(forcing_time);
}

void ElementBatch::add_forcing(double time) {
  if (!source || size() == 0)
    return;
  if (time_of_forcing != time) {
    time_of_forcing = std::numeric_limits<double>::quiet_NaN();
    source->evaluate(time, forcing);
    time_of_forcing = time;
  }
  add_polynomial(pde.forcing_factor, {forcing[0]});
}

// The remainder is the rate less D L u. Later stages need only its change since the first.
void ElementBatch::exponential_stage(int stage, double diffusivity, double step) {
  if (size() == 0)
    return;
  if (weights_key != std::array{diffusivity, step}) {
    weights = shape.exponential_weights(diffusivity, step);
    weights_key = {diffusivity, step};
    if (euler_step.n_fields() == 0)
      euler_step = rate;
  }
  double *unknowns = state[1];
  if (stage == 0) {
    multiply(weights.full_step, rate[0], unknowns, euler_step[0]);
    multiply(weights.half_step, rate[0], unknowns, unknowns);
    first_remainder = rate;
    add(first_remainder, -diffusivity, {uncoupled_curvature[0]});
    return;
  }
  add(rate, -diffusivity, {uncoupled_curvature[0]});
  add(rate, -1, {first_remainder[0]});
  if (stage == 1) {
    multiply(weights.half_correction, rate[0], unknowns, unknowns);
    middle_sum = rate;
  } else if (stage == 2) {
    multiply(weights.full_correction, rate[0], euler_step[0], unknowns);
    add(middle_sum, 1, {rate[0]});
  } else {
    multiply(weights.middle_weight, middle_sum[0], euler_step[0], unknowns);
    multiply(weights.end_weight, rate[0], unknowns, unknowns);
  }
}

std::array<double, 2> ElementBatch::factor(double scale) {
  resolvent = shape.resolvent(scale);
  left_response = scaled_product(scale, resolvent, shape.left_lift);
  right_response = scaled_product(scale, resolvent, shape.right_lift);
  const auto at_centre = [&](const Matrix &response) {
    return std::inner_product(response.entries.begin(), response.entries.end(), &shape.centre.entries[1], 0.);
  };
  return {shape.place == Place::left_end ? 0 : at_centre(left_response),
          shape.place == Place::right_end ? 0 : at_centre(right_response)};
}

void ElementBatch::solve_uncoupled() {
  multiply(resolvent, state[1], nullptr, rate[0]);
  std::copy_n(rate[0], rate.n_fields() * stride, state[1]);
}

void ElementBatch::add_response_to_data() {
  multiply(left_response, state[0], state[1], state[1]);
  multiply(right_response, state[shape.n_inner() + 1], state[1], state[1]);
}

void ElementBatch::archive(Archive &archive) {
  if (source)
    source->archive(archive, "forcing");
}

} // namespace holistic::overlapping
