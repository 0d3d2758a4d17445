#include "schemes/line/line_problem.h"

#include "compatibility/format.h"
#include "formulas/calculus.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// A flux is a gradient times the diffusivity, if that is constant or the flux is zero.
BoundaryCondition condition_at(const Wall &wall, const Problem &problem) {
  Formula datum = wall.on_it(wall.datum, problem.axes);
  if (wall.kind == Wall::Kind::free || !datum.is_given())
    throw InputError(wall.kind == Wall::Kind::free ? "the wall " + wall.name + " has no condition"
                                                   : wall.key + " depends on the field");
  double scale = 1;
  if (wall.kind == Wall::Kind::flux) {
    const Formula flux = problem.system.equations.front().diffusive_flux(0);
    const Symbol slope = Symbol::field(0, along(0));
    const std::optional<double> diffusivity = partial(flux, slope).number();
    if (!substituted(flux, slope, 0).is_zero() || !(diffusivity || (datum.is_zero() && wall.shift.empty())))
      throw InputError(wall.key + " is a flux, and the diffusivity depends on the field");
    scale = (wall.is_high ? 1 : -1) / diffusivity.value_or(1);
  }
  BoundaryCondition end{wall.kind == Wall::Kind::value ? BoundaryCondition::Kind::value
                                                       : BoundaryCondition::Kind::gradient,
                        TimeFormula{(scale * datum).expression()}};
  if (!wall.shift.empty()) {
    assert(datum.is_zero() && wall.shift.products.size() == 1);
    const TimeFunction &signal = wall.shift.products.front().signal;
    end.data = scale == 1 ? signal : [scale, signal](double t) { return scale * signal(t); };
  }
  return end;
}

/// Without its data.
LineProblem outline_of(const Problem &problem) {
  if (problem.axes.size() > 1)
    throw InputError(fmt::format("the domain has {} axes", problem.axes.size()));
  LineProblem line{make_pde(problem.system), domain_of(problem.axes.front()), nullptr, problem.communicator};
  for (const Wall &wall : problem.walls)
    (wall.is_high ? line.domain.boundaries.value().right : line.domain.boundaries.value().left) =
        condition_at(wall, problem);
  return line;
}

} // namespace

std::optional<std::string> why_no_line(const Problem &problem) {
  try {
    outline_of(problem);
    return std::nullopt;
  } catch (const InputError &error) {
    return error.what();
  }
}

Domain domain_of(const Problem &problem) {
  return why_no_line(problem) ? domain_of(problem.axes.front()) : outline_of(problem).domain;
}

LineProblem on_line(const Problem &problem) {
  LineProblem line = outline_of(problem);
  Data forcing = problem.forcing.front();
  line.epsilon = forcing.epsilon;
  if (const Formula &source = problem.system.equations.front().source; !source.is_zero())
    forcing.add(1 / problem.system.forcing_factor.number().value(), formula_data(source.expression()));
  line.forcing = forcing.on_line();
  if (problem.multiplies_forcing()) {
    forcing.noises.clear();
    line.multiplied_forcing = forcing.on_line();
  }
  line.initial_range = problem.initial_range;
  if (!problem.initial.empty()) {
    line.initial = problem.initial.front().along_x(problem.start_time);
    line.initial_range = typical_range(line.initial, line.domain, problem.start_time);
  }
  line.field = problem.system.fields.front();
  line.start_time = problem.start_time;
  line.project = problem.project;
  line.avoids_sampling = problem.avoids_sampling;
  return line;
}

Interval with_boundary_values(Interval range, const Domain &domain, double t) {
  if (domain.boundaries)
    for (const BoundaryCondition *end : {&domain.boundaries->left, &domain.boundaries->right})
      if (end->kind == BoundaryCondition::Kind::value)
        range = hull(range, Interval::point(end->data(t)));
  return range;
}

Interval typical_range(const SpaceTimeFunction &field, const Domain &domain, double t) {
  // The points avoid simple fractions, at which a narrow peak would pass for a typical value.
  constexpr std::size_t n_samples = 509;
  std::vector<double> x(n_samples), values(n_samples);
  for (std::size_t i = 0; i < n_samples; ++i)
    x[i] = std::lerp(domain.left, domain.right, (static_cast<double>(i) + 0.382) / n_samples);
  field(x, t, values);
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  const Interval range =
      values.empty() ? Interval{} : Interval{std::ranges::min(values), std::ranges::max(values)};
  return with_boundary_values(range, domain, t);
}

std::vector<double> as_frame(const SpaceTimeFunction &field, double t, const Grid &grid) {
  constexpr std::size_t chunk_size = 1 << 14;
  Domain domain = domain_of(grid.axes[0]);
  domain.n_elements *= grid.axes[0].n_parts;
  const SourcePointer source = function_source(field);
  const Functional shown =
      grid.form == Form::grid_value ? Functional::value_at(0) : Functional::cell_average();
  std::vector<double> frame(grid.owned.size());
  for_each_chunk(grid.owned[0], chunk_size, [&](Window chunk) {
    Fields values(1, chunk);
    source->project({domain, values.window(), {shown}})->evaluate(t, values);
    std::copy_n(values[0], chunk.size, &frame[grid.owned[0].offset_of(chunk.first)]);
  });
  return frame;
}

} // namespace holistic
