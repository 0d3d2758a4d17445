#include "tensor/axis_factors.h"

#include "support/quadrature.h"
#include "tensor/model_axis.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

namespace holistic {
namespace {

/// Of a kernel of diffusion, beside its peak.
constexpr double negligible_tail = 1e-6;

/// So many Gauss points hold the field in an element.
constexpr int n_field_points = 8;

int width_on(const Axis &axis, int wanted) {
  return axis.periodic ? wanted : std::min(wanted, axis.n_elements >= 8 ? 3 : axis.n_elements >= 4 ? 2 : 1);
}

Factor from_matrix(const Axis &axis, const ModelAxis::Matrix &matrix, std::size_t n_out, std::size_t n_in,
                   int order, double negligible = 1e-14) {
  const double unit = std::pow(axis.spacing(), -order);
  const auto row_of = [&](int element, std::size_t phase) {
    Factor::Row row;
    const auto i = static_cast<Eigen::Index>(static_cast<std::size_t>(element) * n_out + phase);
    for (std::size_t j = 0; i < matrix.rows() && j < static_cast<std::size_t>(matrix.cols()); ++j)
      row.push_back(
          {static_cast<int>(j / n_in) - element, j % n_in, unit * matrix(i, static_cast<Eigen::Index>(j))});
    return row;
  };
  return {axis, n_out, row_of, negligible};
}

/// What each Gauss point's polynomial on [0, 1] has become at x, after diffusing for this time.
std::vector<double> diffused(const std::vector<double> &nodes, double x, double time) {
  const double spread = std::sqrt(4 * time);
  const double from = std::max(x - 4 * spread, 0.), to = std::min(x + 4 * spread, 1.);
  std::vector<double> values(nodes.size());
  if (from >= to)
    return values;
  const Quadrature rule = gauss_quadrature(static_cast<int>(nodes.size()) / 2 + 6, from, to,
                                           static_cast<int>(std::ceil((to - from) / (2 * spread))));
  for (std::size_t i = 0; i < rule.points.size(); ++i) {
    const double weight = rule.weights[i] * std::exp(-std::pow((rule.points[i] - x) / spread, 2)) *
                          std::numbers::inv_sqrtpi / spread;
    for (std::size_t node = 0; node < nodes.size(); ++node)
      values[node] += weight * lagrange_basis(nodes, node, rule.points[i]);
  }
  return values;
}

/// The heat kernel, with a mirror image in each wall.
ModelAxis::Matrix heat_kernel(const Axis &axis, double time, std::array<bool, 2> is_held,
                              std::size_t n_points, const std::vector<double> &fractions) {
  const std::vector<double> nodes = gauss_quadrature(static_cast<int>(n_points)).points;
  const int reach = static_cast<int>(8 * std::sqrt(time)) + 1;
  const int n = Factor::n_model_elements(axis);
  std::vector<std::vector<double>> table;
  for (const double fraction : fractions)
    for (int distance = -reach; distance <= reach; ++distance)
      table.push_back(diffused(nodes, fraction - distance, time));
  const auto index = [](int element, std::size_t n_phases, std::size_t phase) {
    return static_cast<Eigen::Index>(static_cast<std::size_t>(element) * n_phases + phase);
  };
  ModelAxis::Matrix matrix =
      ModelAxis::Matrix::Zero(index(n + 1, fractions.size(), 0), index(n, n_points, 0));
  for (int element = 0; element <= n; ++element)
    for (int distance = -reach; distance <= reach; ++distance) {
      int source = element + distance;
      double sign = 1;
      bool is_mirrored = false;
      for (; source < 0 || source >= n; is_mirrored = !is_mirrored) {
        sign *= is_held[source < 0 ? 0 : 1] ? -1 : 1;
        source = source < 0 ? -1 - source : 2 * n - 1 - source;
      }
      for (std::size_t phase = 0; phase < fractions.size(); ++phase) {
        const std::vector<double> &values = table[phase * static_cast<std::size_t>(2 * reach + 1) +
                                                  static_cast<std::size_t>(distance + reach)];
        for (std::size_t node = 0; node < n_points; ++node)
          matrix(index(element, fractions.size(), phase),
                 index(source, n_points, is_mirrored ? n_points - 1 - node : node)) += sign * values[node];
      }
    }
  return matrix;
}

/// What a row lacks of keeping a constant has gone into the held walls, each of which now gives its share
/// back.
ModelAxis::Matrix with_walls_kept(ModelAxis::Matrix matrix, std::array<bool, 2> is_held,
                                  const std::vector<double> &fractions) {
  const Eigen::Index n = matrix.cols() - 1;
  const Eigen::VectorXd line = Eigen::VectorXd::LinSpaced(n + 1, 0, 1);
  for (Eigen::Index row = 0; row < matrix.rows() && (is_held[0] || is_held[1]); ++row) {
    const Eigen::Index element = row / std::ssize(fractions);
    const double place =
        (static_cast<double>(element) + fractions[static_cast<std::size_t>(row) % fractions.size()]) /
        static_cast<double>(n);
    const double lost = 1 - matrix.row(row).sum();
    // Between two held walls a straight line is kept too.
    const double to_high = !is_held[1] ? 0 : !is_held[0] ? lost : place - matrix.row(row).dot(line);
    matrix(row, 0) += lost - to_high;
    matrix(row, n) += to_high;
  }
  return matrix;
}

double sum_of_sizes(const Factor *factor) {
  double sum = 0;
  for (const Factor::Tap &tap : factor->interior_row())
    sum += std::abs(tap.weight);
  return sum;
}

} // namespace

AxisFactors::AxisFactors(const Axis &axis, int wanted)
    : axis(axis), width(width_on(axis, wanted)),
      model(std::make_shared<ModelAxis>(Factor::n_model_elements(axis), width)) {}

std::shared_ptr<AxisFactors> AxisFactors::shared(const Axis &axis, int width) {
  thread_local std::map<std::tuple<double, std::int64_t, bool, int>, std::weak_ptr<AxisFactors>> alive;
  std::erase_if(alive, [](const auto &entry) { return entry.second.expired(); });
  std::weak_ptr<AxisFactors> &known = alive[{axis.spacing(), axis.n_elements, axis.periodic, width}];
  std::shared_ptr<AxisFactors> factors = known.lock();
  if (!factors)
    known = factors = std::make_shared<AxisFactors>(axis, width);
  return factors;
}

template <typename Make>
const Factor *AxisFactors::cached(std::string_view kind, std::vector<double> numbers,
                                  const std::vector<double> &fractions, const Make &make) {
  numbers.insert(numbers.end(), fractions.begin(), fractions.end());
  Key key{kind, std::move(numbers)};
  const auto known = factors.find(key);
  return known != factors.end() ? &known->second : &factors.emplace(std::move(key), make()).first->second;
}

double AxisFactors::weight(std::int64_t point) const {
  return axis.periodic ? 1
                       : model->weights()(std::min({point, axis.n_elements - point,
                                                    std::int64_t{Factor::n_model_elements(axis) / 2}}));
}

const Factor *AxisFactors::difference(int order) {
  return order == 0 ? nullptr : cached("difference", {double(order)}, {}, [&] {
    return from_matrix(axis, model->derivative(order), 1, 1, order);
  });
}

const Factor *AxisFactors::field(const std::vector<double> &fractions, int order) {
  if (order == 0 && fractions == std::vector{0.})
    return nullptr;
  return cached("field", {double(order)}, fractions, [&] {
    return from_matrix(axis, model->field(fractions, order, width), fractions.size(), 1, order);
  });
}

const Factor *AxisFactors::at_midpoints(int order) {
  return cached("midpoints", {double(order)}, {}, [&] {
    return from_matrix(axis,
                       order == 1 ? model->midpoint_gradient()
                                  : model->field({0.5}, order, order == 0 ? width - 1 : width),
                       1, 1, order);
  });
}

const Factor *AxisFactors::midpoint_divergence() {
  return cached("divergence", {}, {},
                [&] { return from_matrix(axis, model->midpoint_divergence(), 1, 1, 1); });
}

const Factor *AxisFactors::projection(std::size_t n_points, int order) {
  return cached("projection", {double(n_points), double(order)}, {}, [&] {
    const ModelAxis::Matrix plain = model->projection(equal_fractions(n_points));
    return from_matrix(axis, order == 0 ? plain : ModelAxis::Matrix(model->derivative(order) * plain), 1,
                       n_points, order);
  });
}

const Factor *AxisFactors::smooth_projection(std::size_t n_points, int order) {
  return cached("smooth", {double(n_points), double(order)}, {}, [&] {
    const std::vector<double> fractions = equal_fractions(n_points);
    ModelAxis::Matrix matrix = model->projection(fractions);
    const Eigen::Index last = matrix.rows() - 1, n_nodes = std::min<Eigen::Index>(4, matrix.cols());
    for (Eigen::Index row = 0; row <= last; ++row) {
      if (std::min(row, last - row) > width + 1)
        continue;
      const Eigen::Index first =
          std::clamp<Eigen::Index>(row * std::ssize(fractions) - n_nodes / 2, 0, matrix.cols() - n_nodes);
      std::vector<double> nodes;
      for (Eigen::Index column = first; column < first + n_nodes; ++column)
        nodes.push_back((static_cast<double>(column) + 0.5) / static_cast<double>(n_points));
      matrix.row(row).setZero();
      for (std::size_t node = 0; node < nodes.size(); ++node)
        matrix(row, first + Eigen::Index(node)) = lagrange_basis(nodes, node, static_cast<double>(row));
    }
    return from_matrix(axis, order == 0 ? matrix : ModelAxis::Matrix(model->derivative(order) * matrix), 1,
                       n_points, order);
  });
}

const Factor *AxisFactors::gauss_projection(std::size_t n_points) {
  return cached("gauss", {double(n_points)}, {}, [&] {
    // The corner at a wall depends on the points, so any more are first reduced to the cubic with their
    // moments.
    const Quadrature given = gauss_quadrature(static_cast<int>(n_points));
    const Quadrature rule = axis.periodic || n_points <= 4 ? given : gauss_quadrature(4);
    const ModelAxis::Matrix plain = model->projection(rule.points, rule.weights);
    const auto n_in = std::ssize(given.points), n_out = std::ssize(rule.points);
    ModelAxis::Matrix reduction(n_out, n_in), matrix(plain.rows(), plain.cols() / n_out * n_in);
    for (std::size_t i = 0; i < rule.points.size(); ++i)
      for (std::size_t j = 0; j < n_points; ++j)
        reduction(Eigen::Index(i), Eigen::Index(j)) =
            given.weights[j] / rule.weights[i] * lagrange_basis(rule.points, i, given.points[j]);
    for (Eigen::Index element = 0; element < plain.cols() / n_out; ++element)
      matrix.middleCols(element * n_in, n_in) = plain.middleCols(element * n_out, n_out) * reduction;
    return from_matrix(axis, matrix, 1, n_points, 0);
  });
}

const Factor *AxisFactors::exact_diffusion(double time, std::array<bool, 2> is_held,
                                           std::size_t n_gauss_points, const std::vector<double> &fractions) {
  return cached("exact", {time, double(is_held[0]), double(is_held[1]), double(n_gauss_points)}, fractions,
                [&] {
                  return from_matrix(axis, heat_kernel(axis, time, is_held, n_gauss_points, fractions),
                                     fractions.size(), n_gauss_points, 0, negligible_tail);
                });
}

const Factor *AxisFactors::closure_diffusion(double time, std::array<bool, 2> is_held,
                                             const std::vector<double> &fractions) {
  return cached("closure", {time, double(is_held[0]), double(is_held[1])}, fractions, [&] {
    return from_matrix(axis, model->field(fractions, 0, width) * model->decay(time, is_held),
                       fractions.size(), 1, 0, negligible_tail);
  });
}

const Factor *AxisFactors::diffusion_of_field(double time, std::array<bool, 2> is_held,
                                              const std::vector<double> &fractions, bool is_exact) {
  return cached("of field", {time, double(is_held[0]), double(is_held[1]), double(is_exact)}, fractions, [&] {
    ModelAxis::Matrix matrix;
    if (is_exact) {
      const ModelAxis::Matrix kernel = heat_kernel(axis, time, is_held, n_field_points, fractions);
      matrix =
          kernel * model->field(gauss_quadrature(n_field_points).points, 0, width).topRows(kernel.cols());
    } else
      matrix = model->field(fractions, 0, width) * model->decay(time, is_held);
    return from_matrix(axis, with_walls_kept(matrix, is_held, fractions), fractions.size(), 1, 0,
                       negligible_tail);
  });
}

double AxisFactors::radius(int order, bool by_midpoints) {
  if (order == 0)
    return 1;
  double largest = sum_of_sizes(difference(order));
  if (by_midpoints && order > 1)
    largest = std::max(largest, sum_of_sizes(midpoint_divergence()) * sum_of_sizes(at_midpoints(order - 1)));
  if (order != 2 || axis.periodic)
    return largest;
  if (!fastest_decays.contains(by_midpoints))
    fastest_decays[by_midpoints] = std::max(model->fastest_decay(false), model->fastest_decay(by_midpoints));
  return std::max(largest, fastest_decays[by_midpoints] / std::pow(axis.spacing(), 2));
}

std::vector<double> equal_fractions(std::size_t n_points) {
  std::vector<double> fractions(n_points);
  for (std::size_t i = 0; i < n_points; ++i)
    fractions[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(n_points);
  return fractions;
}

} // namespace holistic
