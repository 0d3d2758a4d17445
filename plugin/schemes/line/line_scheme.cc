#include "schemes/line/line_scheme.h"
#include "grid/ranges.h"

#include <algorithm>
#include <cmath>

namespace holistic {

std::vector<double> LineScheme::subgrid_frame(double t, std::span<const double> u, int n_parts) {
  const auto n = static_cast<std::size_t>(n_parts);
  std::vector<double> fractions(n + 1), values(layout().owned.size * fractions.size());
  for (std::size_t q = 0; q <= n; ++q)
    fractions[q] = static_cast<double>(q) / static_cast<double>(n);
  reconstruct(t, u, fractions, values);

  // An element's right end is the next one's left, and is kept only in the last cell of a bounded domain.
  const std::size_t n_rows = layout().grid().subdivided(n_parts).owned.size();
  for (std::size_t row = 0; row < n_rows; ++row)
    values[row] = values[std::min(row + row / n, values.size() - 1)];
  values.resize(n_rows);
  return values;
}

// A spike that happens to stand on a grid point would dwarf every later error, so it counts by its averages.
std::vector<Interval> LineScheme::initial_ranges() const {
  const Grid grid = layout().grid();
  const Interval shown = finite_range(initial_frame(grid), grid.communicator);
  if (grid.form != Form::grid_value ||
      !is_narrow(problem.initial, domain_of(grid.axes[0]), problem.start_time))
    return {shown};
  const Grid cells(grid.axes, Form::finite_volume, grid.communicator);
  return {without_spikes(shown, finite_range(initial_frame(cells), grid.communicator))};
}

void LineScheme::describe(RateTraits &traits) const {
  const Domain &domain = problem.domain;
  // Memories change even under steady data.
  traits.is_autonomous = !problem.forcing && domain.periodic();
  if (const double diffusivity =
          Coefficients(problem.pde).within({problem.initial_range.value_or(Interval{})}).diffusivity;
      diffusivity > 0)
    traits.diffusion_time = std::pow(domain.spacing(), 2) / diffusivity;
  traits.stiff_part_varies = is_quasi_linear(problem.pde);
  traits.walls_move_stiff_part = traits.stiff_part_varies && has_unsteady_wall(domain);
  traits.with_wall_values = [domain](Interval range, std::size_t /*field*/, double t) {
    return with_boundary_values(range, domain, t);
  };
}

void LineScheme::archive_data(Archive &archive) const {
  if (problem.forcing)
    problem.forcing->archive(archive, "", layout());
}

std::optional<Obstacle> LineConstruction::obstacle(const Problem &problem) const {
  if (takes != Takes::both && problem.system.is_lattice != (takes == Takes::lattices))
    return Obstacle{"",
                    problem.system.is_lattice ? only_for_pdes : "this needs the equation 'lattice-burgers'"};
  const std::optional<std::string> reason = why_no_line(problem);
  return reason ? std::optional(
                      Obstacle{"", name + " takes only one polynomial field on a line, and " + *reason})
                : std::nullopt;
}

// A step's fixed cost is greatest at a wall whose data must be remembered.
Work LineConstruction::work(const Problem &problem) const {
  const LineProblem line = on_line(problem);
  return {(line.forcing ? line.forcing->relative_cost(line.domain) : 1) * (is_quasi_linear(line.pde) ? 4 : 1),
          line.domain.periodic()           ? 100.
          : has_unsteady_wall(line.domain) ? 700.
                                           : 300.};
}

Footprint LineConstruction::footprint(const Problem &problem) const {
  return {bytes.unforced + (problem.all_forcing(0).empty() ? 0 : bytes.of_forcing)};
}

std::vector<std::string> LineConstruction::warnings(const Problem &problem) const {
  const LineProblem line = on_line(problem);
  return line.forcing ? line.forcing->warnings(line.domain) : std::vector<std::string>{};
}

} // namespace holistic
