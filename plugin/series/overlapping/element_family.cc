#include "series/overlapping/element_family.h"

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

ElementFamily::ElementFamily(Element element_, const LineProblem &problem, Window window)
    : element(std::move(element_)), pde(problem.pde), window(window), slope(batch_array(element.n_inner())),
      curvature(slope), uncoupled_curvature(slope), rate(slope) {
  if (problem.forcing && window.size > 0) {
    source = problem.forcing->project({problem.domain, window, element.forcing_functionals()});
    forcing = Fields(element.n_inner(), window);
  }
}

const Fields &ElementFamily::forcing_at(double t) {
  if (forcing_time != t) {
    forcing_time = std::numeric_limits<double>::quiet_NaN();
    source->evaluate(t, forcing);
    forcing_time = t;
  }
  return forcing;
}

const ExponentialWeights &ElementFamily::weights_for(double diffusivity, double step) {
  if (weights_key != std::array{diffusivity, step}) {
    weights = element.exponential_weights(diffusivity, step);
    weights_key = {diffusivity, step};
  }
  return weights;
}

std::array<double, 2> ElementFamily::factor(double scale) {
  resolvent = element.resolvent(scale);
  left_response = scaled_product(scale, resolvent, element.left_lift);
  right_response = scaled_product(scale, resolvent, element.right_lift);
  const auto at_centre = [&](const Matrix &response) {
    return std::inner_product(response.entries.begin(), response.entries.end(), &element.centre.entries[1],
                              0.);
  };
  return {element.place == Place::left_end ? 0 : at_centre(left_response),
          element.place == Place::right_end ? 0 : at_centre(right_response)};
}

} // namespace holistic::overlapping
