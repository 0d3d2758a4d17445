#include "fine/lattice/resolution.h"

#include "compatibility/format.h"
#include "fine/lattice/demands.h"
#include "fine/lattice/field_lattice.h"
#include "formulas/calculus.h"
#include "grid/places.h"

#include <numeric>

namespace holistic {

namespace {

std::int64_t raster_cells_along(std::size_t axis, const Demands &demands, const std::vector<Axis> &axes) {
  std::int64_t finest = 0, common = 1;
  for (const Raster *raster : demands.rasters) {
    finest = std::max(finest, raster->shape()[axis]);
    common = std::min(std::lcm(common, raster->shape()[axis]), std::int64_t{1} << 31);
  }
  const std::int64_t n_cells = common <= 4 * finest ? common : finest, n_elements = axes[axis].n_elements;
  const bool is_image = finest >= std::clamp<std::int64_t>(n_elements, 2, cells_of_image);
  const bool has_finer_formula = demands.radians[axis] * static_cast<double>(n_elements) >
                                 3 * radians_in_cell * static_cast<double>(n_cells);
  return is_image && !demands.has_formulas_alone && !has_finer_formula ? n_cells : 0;
}

std::size_t choose_along(std::size_t axis, const Demands &demands, const std::vector<Axis> &axes) {
  const UsualCells &cells = usual_cells[axes.size() - 1];
  const std::int64_t n_elements = axes[axis].n_elements;
  // The least refinement that fits every raster, and the least that is as fine as each.
  double fitting = 1, as_fine = 0;
  std::int64_t most_cells = 0;
  for (const Raster *raster : demands.rasters) {
    const std::int64_t n_cells = raster->shape()[axis];
    most_cells = std::max(most_cells, n_cells);
    if (fitting < 1e6)
      fitting = static_cast<double>(std::lcm(std::llround(fitting), n_cells / std::gcd(n_cells, n_elements)));
    as_fine = std::max(as_fine, std::ceil(static_cast<double>(n_cells) / static_cast<double>(n_elements)));
  }
  const bool is_detailed = most_cells >= std::max<std::int64_t>(n_elements, 2);
  const double usual =
      std::clamp((demands.jumps[axis] ? cells.with_jumps : cells.when_smooth) / double(n_elements),
                 cells.least, cells.usual_most);
  double wanted = is_detailed
                      ? demands.radians[axis] / (3 * radians_in_cell)
                      : std::max({usual, demands.radians[axis] / radians_in_cell, demands.peclet[axis]});
  wanted = std::max(std::min(std::ceil(wanted), cells.most), as_fine);
  const bool fits = !demands.rasters.empty() && fitting <= std::min(2 * wanted, std::max(wanted, cells.most));
  const double step = fits && fitting > 1 ? fitting : wanted > 4 && !is_detailed ? 4 : 1;
  return static_cast<std::size_t>(step * std::ceil(wanted / step));
}

std::string misfit_of(const Raster &raster, const std::vector<Axis> &elements,
                      const std::vector<Axis> &cells) {
  std::vector<Axis> own = cells;
  for (std::size_t axis = 0; axis < own.size(); ++axis)
    own[axis].n_elements = raster.shape()[axis];
  const bool looks_transposed = own.size() == 2 && own[0].n_elements % elements[1].n_elements == 0 &&
                                own[1].n_elements % elements[0].n_elements == 0 &&
                                elements[0].n_elements != elements[1].n_elements;
  return fmt::format(
      "{} has {} cells, which the lattice of {} does not fit, so it is averaged. For an exact fit, let "
      "domain.elements divide its cells, and leave scheme.refinement at auto{}",
      raster.name(), describe_elements(own), describe_elements(cells),
      looks_transposed ? ". It may be transposed: its last index, or a row, runs along x" : "");
}

/// Whether an average of the coefficients over a part gives the reaction's average there.
bool is_linear_in_coefficients(const Formula &reaction) {
  std::size_t n_coefficients = 0;
  const Formula in_coefficients =
      rewritten(reaction, [&](const Formula &part, std::vector<Formula> operands) -> Formula {
        if (part.is_given())
          return part.depends_on_position() ? Formula(Symbol::field(n_coefficients++)) : part;
        // Here the fields count as given.
        return part.operation()
                   ? Formula(part.operation()->name, std::move(operands))
                   : Symbol::coordinate(time_coordinate) + Formula(static_cast<double>(part.symbol()->index));
      });
  return degree(in_coefficients).value_or(2) <= 1;
}

} // namespace

Resolution resolution_of(const Problem &problem, const MediumOptions &options) {
  const Demands demands(problem);
  Resolution resolution{.is_given = true};
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis) {
    const std::size_t count =
        options.refinement ? (*options.refinement)[axis] : choose_along(axis, demands, problem.axes);
    resolution.refinement[axis] = count;
    resolution.radians[axis] = demands.radians[axis] / static_cast<double>(count);
    const std::int64_t own = resolution.raster_cells[axis] = raster_cells_along(axis, demands, problem.axes);
    // A user who averages or divides a raster means that lattice.
    resolution.is_given_along[axis] =
        own > 0 &&
        (options.refinement || own == static_cast<std::int64_t>(count) * problem.axes[axis].n_elements);
    resolution.is_given = resolution.is_given && resolution.is_given_along[axis];
  }
  const std::vector<Axis> cells = refined(problem.axes, resolution.refinement);
  for (const Raster *raster : demands.rasters)
    if (!is_aligned(*raster, cells))
      resolution.warnings.push_back(misfit_of(*raster, problem.axes, cells));
  if (const auto side =
          static_cast<double>(std::ranges::min(std::span(resolution.refinement).first(cells.size())));
      !options.is_lattice && side > usual_cells[cells.size() - 1].most)
    resolution.warnings.push_back(
        fmt::format("domain.elements: with {:g} cells along an element's side the closure is slow to "
                    "compute; about {} elements would be faster, and more accurate",
                    side, describe_elements(problem.axes, side / usual_cells[cells.size() - 1].usual_most)));
  const double worst = std::ranges::max(resolution.radians);
  if (constexpr double bearable = 2; worst > bearable)
    resolution.warnings.push_back(
        fmt::format("scheme.refinement: a coefficient or some data vary within a cell of the lattice of {}, "
                    "so the result may be "
                    "wrong; more elements or a larger refinement, for about {} cells, would resolve them",
                    describe_elements(cells), describe_elements(cells, worst)));
  return resolution;
}

Phases reaction_parts(const Problem &problem, const MediumOptions &options, const Phases &refinement) {
  const bool can_average = std::ranges::all_of(problem.system.equations, [&](const FieldEquation &equation) {
    return is_linear_in_coefficients(equation.reaction());
  });
  if (options.is_lattice || (!options.quadrature_points && !can_average))
    return refinement;
  Phases counts{1, 1, 1};
  for (std::size_t axis = 0; axis < problem.axes.size(); ++axis) {
    // A part must be smaller than the pockets in which a reaction goes its own way.
    const int half = static_cast<int>(refinement[axis] / 2);
    const int usual =
        std::array{8, options.takes_global_modes ? 4 : std::clamp(half, 4, 6),
                   options.takes_global_modes ? 2 : std::clamp(half, 2, 4)}[problem.axes.size() - 1];
    counts[axis] =
        std::min(static_cast<std::size_t>(options.quadrature_points.value_or(usual)), refinement[axis]);
    while (refinement[axis] % counts[axis] != 0)
      ++counts[axis];
  }
  return counts;
}

std::int64_t raster_cells_of(const Problem &problem) {
  std::int64_t most = 0;
  for (const Raster *raster : Demands(problem).rasters)
    most = std::max(most, raster->shape()[0]);
  return most;
}

void check_lowest_cells(const Problem &problem) {
  for (std::size_t field = 0; const MediumEquation &equation : medium_equations(problem.system)) {
    for (const Formula &diffusivity : equation.diffusivity)
      for (const Raster *raster : rasters_in(diffusivity.expression()))
        if (const auto place = raster->lowest_place())
          require_diffusivity(diffusivity, diffusivity.expression().at(*place, 0), *place,
                              problem.axes.size(), problem.system.fields[field]);
    ++field;
  }
}

} // namespace holistic
