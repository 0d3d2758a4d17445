#include "problem/couplings.h"

#include "formulas/calculus.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace holistic {

std::vector<Coupling> couplings_of(const Problem &problem) {
  std::map<std::pair<std::size_t, Symbol>, Formula> sums;
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    for (const RateTerm &term : problem.system.equations[field].terms) {
      const std::vector<Symbol> symbols = term.value.field_symbols();
      for (const Symbol &symbol : symbols) {
        const auto outranks = [&](const Symbol &other) {
          return other.index == symbol.index && total(other.orders) > total(symbol.orders);
        };
        if (std::ranges::any_of(symbols, outranks))
          continue;
        Formula &sum = sums[{field, Symbol::field(symbol.index, term.orders + symbol.orders)}];
        sum = sum + partial(term.value, symbol);
      }
    }

  std::vector<Coupling> all;
  for (const auto &[key, value] : sums)
    if (!value.is_zero())
      all.push_back({key.first, key.second, value});
  for (const Wall &wall : problem.walls) {
    if (wall.kind == Wall::Kind::value)
      continue;
    const Formula inflow = problem.inflow(wall, [](const Wall &one) { return one.datum; });
    for (const Symbol &symbol : inflow.field_symbols())
      if (const Formula value = partial(inflow, symbol); total(symbol.orders) == 0 && !value.is_zero())
        all.push_back({wall.field, symbol, value, wall});
  }
  return all;
}

std::vector<std::size_t> dampers_of(const Coupling &coupling, const std::vector<Coupling> &all) {
  std::vector<std::size_t> dampers;
  for (std::size_t i = 0; i < all.size(); ++i)
    for (std::size_t axis = 0; axis < max_dimension; ++axis)
      if (all[i].field == coupling.field && coupling.of.orders[axis] > 0 &&
          all[i].order() > coupling.order() && (all[i].is_own(axis, 2) || all[i].is_own(axis, 4)))
        dampers.push_back(i);
  return dampers;
}

std::size_t solve_axis(const std::vector<Coupling> &all, const std::vector<Axis> &axes) {
  for (const Coupling &coupling : all)
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      if (coupling.is_own() && coupling.order() == 3 && coupling.of.orders[axis] % 2 == 1)
        return axis;
  const auto length = [](const Axis &axis) { return axis.periodic ? 0 : axis.n_elements; };
  return static_cast<std::size_t>(std::ranges::max_element(axes, {}, length) - axes.begin());
}

bool is_solved(const Coupling &coupling, const std::vector<Coupling> &all, const std::vector<Axis> &axes) {
  if (!coupling.is_own() || coupling.order() == 1)
    return false;
  if (coupling.wall)
    return std::ranges::any_of(all, [&](const Coupling &other) {
      return other.field == coupling.field && other.is_own(coupling.wall->axis, 2);
    });
  if (coupling.order() == 0)
    return coupling.value.number().value_or(0) < 0;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (coupling.of.orders[axis] % 2 == 1 && (!axes[axis].periodic || axis != solve_axis(all, axes)))
      return false;
  return coupling.value.number() || (coupling.order() % 2 == 0 && dampers_of(coupling, all).empty());
}

bool stiff_part_varies(const std::vector<Coupling> &all, const std::vector<Axis> &axes) {
  return std::ranges::any_of(all, [&](const Coupling &coupling) {
    return is_solved(coupling, all, axes) ? !coupling.value.number()
                                          : coupling.order() > 1 && dampers_of(coupling, all).empty();
  });
}

bool diffuses(std::size_t field, const std::vector<Coupling> &all, std::size_t dimension) {
  for (std::size_t axis = 0; axis < dimension; ++axis)
    if (std::ranges::none_of(all, [&](const Coupling &coupling) {
          return coupling.field == field && (coupling.is_own(axis, 2) || coupling.is_own(axis, 4));
        }))
      return false;
  return true;
}

// It is the limit of the nth root of the size of the nth power.
double perron_root(const std::vector<double> &matrix) {
  if (matrix.size() == 1)
    return matrix.front();
  const Eigen::Index n = std::lround(std::sqrt(matrix.size()));
  Eigen::MatrixXd power = Eigen::Map<const Eigen::MatrixXd>(matrix.data(), n, n);
  double logarithm = 0;
  for (int n_squarings = 0; n_squarings < 20; ++n_squarings) {
    const double size = power.maxCoeff();
    if (size == 0 || !std::isfinite(size))
      return size;
    logarithm += std::ldexp(std::log(size), -n_squarings);
    power /= size;
    power = power.lazyProduct(power).eval();
  }
  return std::exp(logarithm);
}

} // namespace holistic
