#include "series/lattice_levels.h"

#include "compatibility/format.h"
#include "series/derivation/amplitudes.h"
#include "series/derivation/derive.h"

#include <holistic/errors.h>

#include <cmath>

namespace holistic {

namespace {

Specification leading_order(int refinement) {
  return {.refinement = refinement, .highest_mode = refinement, .orders = {{0, 0, 0}, {1, 0, 0}}};
}

int index_of(double position, int points_per_unit) {
  return static_cast<int>(std::lround(position * points_per_unit));
}

} // namespace

int points_per_element(int refinement, int levels) {
  constexpr int max_points = 4096;
  if (refinement == 0)
    throw InputError("levels is for a lattice equation; a PDE is coarse-grained in one step");
  if (refinement < 2 || levels < 1 || std::pow(refinement, levels) > max_points)
    throw InputError(fmt::format(
        "refinement must be at least 2, levels at least 1, and refinement^levels at most {}", max_points));
  return static_cast<int>(std::lround(std::pow(refinement, levels)));
}

std::map<int, double> restriction_weights(int refinement) {
  const std::vector<Functional> amplitudes = amplitude_functionals(leading_order(refinement));
  std::map<int, double> weights;
  for (const auto [position, weight] : amplitudes.front().points)
    weights[index_of(position, refinement)] = weight;
  return weights;
}

// The fields of the two elements that overlap an interval are blended by hat functions.
std::vector<std::map<int, double>> prolongation_weights(int refinement) {
  const Closure closure = derive(leading_order(refinement));
  std::vector<std::map<int, double>> weights;
  for (int point = 0; point < refinement; ++point) {
    std::map<int, double> &row = weights.emplace_back();
    for (const int element : {0, 1}) {
      const double xi = static_cast<double>(point) / refinement - element;
      for (const auto &[order, polynomial] : closure.interior.field)
        for (const auto &[monomial, coefficient] : polynomial)
          row[element + monomial.powers.begin()->variable.offset] +=
              (1 - std::abs(xi)) * coefficient * monomial.shape(xi);
    }
  }
  return weights;
}

std::vector<Functional> through_finer_levels(std::vector<Functional> functionals, int refinement,
                                             int levels) {
  const int n_finest = points_per_element(refinement, levels);
  const std::map<int, double> restriction = restriction_weights(refinement);
  for (int n_points = refinement * refinement; n_points <= n_finest; n_points *= refinement)
    for (Functional &functional : functionals) {
      std::map<int, double> weights;
      for (const auto [position, weight] : functional.points)
        for (const auto &[offset, share] : restriction)
          weights[index_of(position, n_points) + offset] += weight * share;
      functional.points.clear();
      for (const auto &[index, weight] : weights)
        functional.points.push_back({static_cast<double>(index) / n_points, weight});
    }
  return functionals;
}

} // namespace holistic
