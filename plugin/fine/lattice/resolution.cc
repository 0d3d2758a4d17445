#include "fine/lattice/resolution.h"

#include "compatibility/format.h"
#include "data/features/survey.h"
#include "fine/lattice/field_lattice.h"
#include "formulas/calculus.h"
#include "grid/places.h"

#include <numeric>

namespace holistic {

namespace {

/// The cells that an automatic lattice has along an axis, and along the side of an element.
struct UsualCells {
  double when_smooth, with_jumps;
  double least, usual_most, most;
};
constexpr std::array<UsualCells, max_dimension> usual_cells{
    {{2048, 4096, 16, 512, 4096}, {128, 256, 4, 16, 32}, {32, 48, 2, 4, 8}}};

/// For an error of about 1% in a coefficient's effect, or in the response to a wave.
constexpr double radians_in_cell = 0.4;

/// A raster with fewer along an axis is a sketch of blocks, which one cell each does not resolve.
constexpr std::int64_t cells_of_image = 32;

/// What a lattice must resolve.
class Demands {
public:
  explicit Demands(const Problem &problem) : problem(problem) {
    const std::vector<MediumEquation> equations = medium_equations(problem.system);
    for (const MediumEquation &equation : equations) {
      for (const Formula &coefficient : equation.coefficients())
        add(coefficient, true);
      for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
        add_flow(equation.velocity[axis] + equation.drift[axis], equation.diffusivity[axis], axis);
    }
    coefficients_jump = std::ranges::count(jumps, true) > 0;
    for (std::size_t field = 0; field < equations.size(); ++field) {
      add(equations[field].reaction);
      add(equations[field].source);
      add(problem.initial[field]);
      add(problem.forcing[field]);
    }
    add(problem.system.forcing_factor);
    for (const Wall &wall : problem.walls)
      add(wall.on_it(wall.datum, problem.axes));
  }

  std::vector<const Raster *> rasters;
  /// In an element, of what is smooth; and the Péclet number of one.
  Roughness radians{}, peclet{};
  std::array<bool, max_dimension> jumps{};
  bool coefficients_jump = false;

private:
  void add(const Formula &formula, bool is_coefficient = false) {
    for (const Formula &part : given_parts(formula))
      if (part.depends_on_position())
        add(Data{.products = {{formula_profile(part.expression())}}}, is_coefficient);
  }

  /// Whether a smooth profile changes sharply in few cells, and faster than any lattice of ours could follow.
  bool is_thin_layer(const Profile &profile, const Roughness &found) const {
    const double most = usual_cells[problem.axes.size() - 1].most;
    const auto count = static_cast<std::size_t>(most);
    return std::ranges::max(found) > most * 2 * radians_in_cell &&
           !is_widespread(profile, refined(problem.axes, {count, count, count}));
  }

  void add(const Data &source, bool is_coefficient = false) {
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
      for (const PlaneWave &wave : source.waves)
        radians[axis] =
            std::max(radians[axis], std::abs(wave.wavevector[axis]) * problem.axes[axis].spacing());
    for (const Data::Product &product : source.products) {
      if (const Expression *formula = product.profile->expression())
        for (const Raster *raster : rasters_in(*formula))
          if (std::ranges::count(rasters, raster) == 0)
            rasters.push_back(raster);
      const Roughness found = product.roughness(problem.axes, problem.end_time).value_or(Roughness{});
      const bool is_thin = is_coefficient && is_thin_layer(*product.profile, found);
      for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
        if ((is_thin && found[axis] > 0) || is_singular(found[axis]) || std::isinf(found[axis]))
          jumps[axis] = true;
        else
          radians[axis] = std::max(radians[axis], found[axis]);
    }
  }

  Interval bounds_of(const Formula &formula) const {
    const Expression expression = formula.expression();
    return Survey(expression, problem.axes, 0)(elements_of(problem.axes)).value;
  }

  void add_flow(const Formula &speed, const Formula &diffusivity, std::size_t axis) {
    const double number =
        bounds_of(speed).magnitude() * problem.axes[axis].spacing() / bounds_of(diffusivity).low;
    if (std::isfinite(number))
      peclet[axis] = std::max(peclet[axis], number);
  }

  const Problem &problem;
};

/// Returns whether it is just that of an image.
bool choose_along(std::size_t axis, const Demands &demands, const std::vector<Axis> &axes,
                  std::size_t &refinement) {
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
  refinement = static_cast<std::size_t>(step * std::ceil(wanted / step));
  return is_detailed && most_cells >= cells_of_image && fits && static_cast<double>(refinement) == fitting;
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
  if (options.refinement)
    resolution.refinement = *options.refinement;
  for (std::size_t axis = 0; !options.refinement && axis < problem.axes.size(); ++axis)
    resolution.is_given &= choose_along(axis, demands, problem.axes, resolution.refinement[axis]);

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
  double worst = 0;
  for (std::size_t axis = 0; axis < cells.size(); ++axis)
    worst = std::max(worst, demands.radians[axis] / static_cast<double>(resolution.refinement[axis]));
  if (constexpr double bearable = 2; worst > bearable)
    resolution.warnings.push_back(
        fmt::format("scheme.refinement: a coefficient or some data vary within a cell of the lattice of {}, "
                    "so the result may be "
                    "wrong; more elements or a larger refinement, for about {} cells, would resolve them",
                    describe_elements(cells), describe_elements(cells, worst)));
  // Where all is smooth and resolved, the lattice's error is small, and a large check would not be worth its
  // cost.
  constexpr double most_cheap_cells = 3e5;
  resolution.needs_finer_check =
      !resolution.is_given && (demands.coefficients_jump || worst > 1.5 * radians_in_cell ||
                               std::ldexp(static_cast<double>(elements_of(cells).size()),
                                          static_cast<int>(cells.size())) <= most_cheap_cells);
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
    const int usual = std::array{8, std::clamp(half, 4, 6), std::clamp(half, 2, 4)}[problem.axes.size() - 1];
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
