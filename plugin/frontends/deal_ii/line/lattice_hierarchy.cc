#include <holistic/lattice_hierarchy.h>

#include "grid/halo.h"
#include "parallel/ranks.h"
#include "series/lattice_levels.h"

#include <holistic/errors.h>

#include <algorithm>

namespace holistic {

struct LatticeHierarchy::Implementation {
  /// Applies each row of weights at every `stride`-th point of a level.
  std::vector<double> transfer(std::size_t level, std::span<const double> values,
                               const std::vector<std::map<int, double>> &rows, std::size_t stride) const {
    halos[level]->exchange(values);
    std::vector<double> padded(Window{0, values.size()}.widened(refinement).size);
    halos[level]->gather(values, -refinement, padded.size(), padded.data());
    std::vector<double> result;
    for (std::size_t i = 0; i < values.size(); i += stride)
      for (const std::map<int, double> &row : rows) {
        double &sum = result.emplace_back();
        for (const auto &[offset, weight] : row)
          sum += weight * (padded.data() + i + refinement)[offset];
      }
    return result;
  }

  void require_sizes(std::size_t n_coarse, std::size_t n_fine) const {
    const bool fit = n_coarse == coarse.owned.size && n_fine == n_coarse * n_points;
    if (max_over_ranks(fit ? 0 : 1, coarse.communicator) > 0)
      throw InputError("a coarse vector needs an entry for each owned grid point, and a fine one "
                       "points_per_element() for each");
  }

  Layout coarse;
  int refinement;
  std::size_t n_points;
  std::map<int, double> restriction;
  std::vector<std::map<int, double>> prolongation;
  /// From the coarsest level to the finest.
  std::vector<std::unique_ptr<Halo>> halos{};
};

LatticeHierarchy::LatticeHierarchy(const MacroGrid &coarse_grid, int refinement, int levels) {
  if (!coarse_grid.domain().periodic() || coarse_grid.form())
    throw InputError("a lattice hierarchy needs a periodic grid that was made from a Domain");
  Layout layout(coarse_grid.domain(), Form::grid_value, coarse_grid.communicator());
  Implementation built{layout, refinement,
                       static_cast<std::size_t>(holistic::points_per_element(refinement, levels)),
                       restriction_weights(refinement), prolongation_weights(refinement)};
  for (int level = 0; level <= levels; ++level) {
    built.halos.push_back(std::make_unique<Halo>(layout, refinement));
    const Window owned{layout.owned.first * refinement,
                       layout.owned.size * static_cast<std::size_t>(refinement)};
    layout.domain.n_elements *= level < levels ? refinement : 1;
    layout = Layout(layout.domain, layout.form, layout.communicator);
    layout.owned = owned;
  }
  implementation = std::make_shared<const Implementation>(std::move(built));
}

std::size_t LatticeHierarchy::points_per_element() const {
  return implementation->n_points;
}

void LatticeHierarchy::restrict_forcing(InputVector fine, OutputVector coarse) const {
  const Implementation &self = *implementation;
  self.require_sizes(coarse.size(), fine.size());
  std::vector<double> values(fine.begin(), fine.end());
  for (std::size_t level = self.halos.size() - 1; level > 0; --level)
    values = self.transfer(level, values, {self.restriction}, static_cast<std::size_t>(self.refinement));
  std::ranges::copy(values, coarse.begin());
}

void LatticeHierarchy::prolong_field(InputVector coarse, OutputVector fine) const {
  const Implementation &self = *implementation;
  self.require_sizes(coarse.size(), fine.size());
  std::vector<double> values(coarse.begin(), coarse.end());
  for (std::size_t level = 0; level + 1 < self.halos.size(); ++level)
    values = self.transfer(level, values, self.prolongation, 1);
  std::ranges::copy(values, fine.begin());
}

} // namespace holistic
