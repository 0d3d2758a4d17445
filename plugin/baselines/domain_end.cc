#include "baselines/domain_end.h"

#include <holistic/errors.h>

#include <Eigen/LU>

#include <algorithm>
#include <cmath>

namespace holistic {

DomainEnd::DomainEnd(const Axis &axis, Form form, const BoundaryCondition &condition, int inward, int degree,
                     int n_ghosts)
    : condition(condition), inward(inward), end_point(inward > 0 ? 0 : axis.n_points(form) - 1),
      n_ghosts(n_ghosts),
      pinned(form == Form::grid_value && condition.kind == BoundaryCondition::Kind::value) {
  // Each row holds what a quantity is for the powers of the depth.
  const auto unknown_at = [&](double depth) {
    Eigen::RowVectorXd row(degree + 1);
    for (int n = 0; n <= degree; ++n)
      row[n] = form == Form::grid_value ? std::pow(depth, n)
                                        : (std::pow(depth + 1, n + 1) - std::pow(depth, n + 1)) / (n + 1);
    return row;
  };
  const Eigen::RowVectorXd value = Eigen::RowVectorXd::Unit(degree + 1, 0);
  Eigen::RowVectorXd slope = Eigen::RowVectorXd::Zero(degree + 1);
  if (degree > 0)
    slope[1] = inward / axis.spacing();

  const int first_depth = pinned ? 1 : 0;
  Eigen::MatrixXd conditions(degree + 1, degree + 1);
  conditions.row(0) = condition.kind == BoundaryCondition::Kind::value ? value : slope;
  for (int i = 0; i < degree; ++i)
    conditions.row(i + 1) = unknown_at(first_depth + i);
  const Eigen::MatrixXd inverse = conditions.inverse();

  const auto combination_for = [&](const Eigen::RowVectorXd &quantity) {
    const Eigen::RowVectorXd weights = quantity.lazyProduct(inverse);
    Combination result{weights[0], std::vector<double>(pinned ? 1 : 0)};
    result.weights.insert(result.weights.end(), weights.begin() + 1, weights.end());
    return result;
  };
  boundary_value = combination_for(value);
  boundary_slope = combination_for(slope);
  decided.push_back({.datum_weight = 1});
  for (int ghost = 1; ghost <= n_ghosts; ++ghost)
    decided.push_back(combination_for(unknown_at(-ghost)));
}

double DomainEnd::value(const Combination &combination, double datum, const double *u) const {
  double sum = combination.datum_weight * datum;
  for (const double weight : combination.weights) {
    sum += weight * *u;
    u += inward;
  }
  return sum;
}

DomainEnds::DomainEnds(const Domain &domain, Form form, int degree, int n_ghosts) : n_ghosts(n_ghosts) {
  const auto &boundaries = domain.boundaries;
  if (!boundaries)
    return;
  if (domain.n_elements < 2)
    throw InputError("this scheme needs at least 2 elements on a bounded domain");
  degree = static_cast<int>(std::min<std::int64_t>(degree, domain.n_elements - 1));
  for (const int inward : {1, -1}) {
    const BoundaryCondition &condition = inward > 0 ? boundaries->left : boundaries->right;
    ends.emplace_back(axis_of(domain), form, condition, inward,
                      std::max(degree, condition.kind == BoundaryCondition::Kind::value ? 0 : 1), n_ghosts);
  }
}

const double *DomainEnds::with_ghosts(double t, Window points, const double *u) {
  const Window read = points.widened(n_ghosts);
  const auto is_near = [&](const DomainEnd &end) { return contains(read, end.point_at(0)); };
  if (std::none_of(ends.begin(), ends.end(), is_near))
    return u;
  if (copy.window().size < read.size)
    copy = Fields(1, Window{0, points.size}.widened(n_ghosts));
  double *state = copy.at(0, 0);
  std::copy_n(u - n_ghosts, read.size, state - n_ghosts);
  for (const DomainEnd &end : ends) {
    if (!is_near(end))
      continue;
    const double datum = end.condition.data(t);
    for (std::int64_t depth = 0; depth >= -n_ghosts; --depth)
      if (const std::int64_t point = end.point_at(depth); end.decides(point) && contains(read, point))
        state[point - points.first] =
            end.value(end.combination(point), datum, u + (end.point_at(0) - points.first));
  }
  return state;
}

} // namespace holistic
