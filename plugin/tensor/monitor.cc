#include "tensor/monitor.h"

#include "compatibility/format.h"
#include "formulas/calculus.h"
#include "grid/places.h"
#include "kernels/stage_update.h"
#include "support/infinity.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace holistic {

namespace {

std::vector<Coupling> forced_couplings_of(const Problem &problem) {
  std::vector<Coupling> all;
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const Formula reaction = problem.forced_reaction(field);
    for (const Symbol &symbol : reaction.field_symbols())
      all.push_back({field, symbol, partial(reaction, symbol)});
  }
  return all;
}

/// Each field's forcing without its noise, if the fields multiply it.
Inputs forcings_of(const Problem &problem, const TensorGrid &grid) {
  Inputs inputs;
  for (std::size_t field = 0; !problem.system.forcing_factor.is_given() && field < problem.n_fields();
       ++field) {
    Data forcing = problem.forcing[field];
    forcing.noises.clear();
    as_input(Load(std::move(forcing), grid, {grid.width}, problem.end_time, grid.owned), inputs);
  }
  return inputs;
}

std::vector<Formula> formulas_of(const std::vector<Coupling> &couplings, const std::vector<Coupling> &forced,
                                 const Problem &problem) {
  std::vector<Formula> all;
  std::ranges::transform(couplings, std::back_inserter(all), &Coupling::value);
  std::ranges::transform(forced, std::back_inserter(all), &Coupling::value);
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const Formula reaction = problem.system.equations[field].reaction() + problem.forced_reaction(field);
    all.push_back(reaction * partial(partial(reaction, Symbol::field(field)), Symbol::field(field)));
  }
  return all;
}

double radius_of_differences(const Coupling &coupling, const TensorGrid &grid) {
  double radius = coupling.wall ? 1 / grid.share(coupling.wall->axis, 0) : 1;
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    radius *= grid.factors(axis).radius(coupling.of.orders[axis], !coupling.value.number());
  return radius;
}

/// The sizes of some couplings. What the fields add to one another's may be decay or oscillation.
class Spectrum {
public:
  explicit Spectrum(std::size_t n_fields) : n(n_fields), sizes(n * n), odd(n) {}

  void add(const Coupling &coupling, double rate) {
    sizes[coupling.field * n + coupling.of.index] += rate;
    odd[coupling.field] += coupling.is_own() && coupling.order() % 2 == 1 ? rate : 0;
  }

  double radius() const { return perron_root(sizes); }

  std::array<double, 2> decay_and_oscillation() const {
    double decay = 0, own = 0;
    for (std::size_t field = 0; field < n; ++field) {
      own = std::max(own, sizes[field * (n + 1)]);
      decay = std::max(decay, sizes[field * (n + 1)] - odd[field]);
    }
    const double mutual = std::isfinite(own) ? std::max(radius() - own, 0.) : 0;
    return {std::isfinite(own) ? decay + mutual : own, std::ranges::max(odd) + mutual};
  }

private:
  std::size_t n;
  std::vector<double> sizes, odd;
};

// An infinite slope, as of √u at 0, says nothing of the step that is safe.
void widen(std::span<const double> values, double *range) {
  std::array own{infinity, -infinity};
  HOLISTIC_DISPATCH(active_isa(), widen_range)(values.data(), values.size(), own.data());
  if (!std::isfinite(own[0]) || !std::isfinite(own[1])) {
    own = {infinity, -infinity};
    for (const double value : values)
      if (std::isfinite(value))
        own = {std::min(own[0], value), std::max(own[1], value)};
  }
  range[0] = std::max(range[0], -own[0]);
  range[1] = std::max(range[1], own[1]);
}

} // namespace

Monitor::Monitor(const Problem &problem, const TensorGrid &grid, HeldWalls &walls, const Radius &radius)
    : couplings(couplings_of(problem)), grid(grid), walls(walls), fields(problem.system.fields),
      forced(forced_couplings_of(problem)), formulas(formulas_of(couplings, forced, problem)),
      probes(make_probes(problem)), tiling(grid, fields.size(), grid.tile_sizes(), [this](const Box &tile) {
        Box needed;
        for (const Probe &probe : probes)
          needed = hull(needed, probe.formulas.needs(elements_of(probe, tile)));
        return needed;
      }) {
  for (const Coupling &coupling : couplings)
    radii.push_back(radius ? radius(coupling) : radius_of_differences(coupling, grid));
}

std::vector<Monitor::Probe> Monitor::make_probes(const Problem &problem) const {
  std::vector<Probe> all;
  const Inputs forcings = forcings_of(problem, grid);
  const auto add = [&](const Stations &stations, const std::optional<Wall> &wall, const auto &is_wanted) {
    std::vector<std::size_t> indices;
    std::vector<Formula> wanted;
    for (std::size_t i = 0; i < formulas.size(); ++i)
      if (!formulas[i].number() && is_wanted(i)) {
        indices.push_back(i);
        wanted.push_back(wall ? wall->on_it(formulas[i], grid.axes) : formulas[i]);
      }
    if (!wanted.empty())
      all.push_back({PointFormulas(grid, stations, wanted, forcings), indices, wall});
  };
  add({}, std::nullopt, [&](std::size_t i) { return i >= couplings.size() || !couplings[i].wall; });
  // A coefficient may peak between the grid points, where its term is evaluated.
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    add(Stations::midpoints(axis), std::nullopt, [&](std::size_t i) {
      return i < couplings.size() && couplings[i].is_own(axis, 2) && formulas[i].depends_on_position();
    });
  for (std::size_t own = 0; own < couplings.size(); ++own) {
    const std::optional<Wall> &wall = couplings[own].wall;
    const Stations stations =
        couplings[own].order() > 1 ? Stations{}
        : wall ? Stations::resolving(wall->on_it(formulas[own], grid.axes), problem, 1, wall->axis)
               : Stations::resolving(formulas[own], problem, 1);
    if (wall || stations != Stations{})
      add(stations, wall, [own](std::size_t i) { return i == own; });
  }
  return all;
}

Box Monitor::elements_of(const Probe &probe, const Box &tile) const {
  Box elements = probe.wall ? probe.wall->part_of(tile, grid.axes) : tile;
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    if (probe.formulas.points().fractions[axis].back() > 0)
      elements[axis] = overlap(elements[axis], between(0, grid.axes[axis].n_elements));
  return elements;
}

void Monitor::sweep(double t, std::span<const double> u,
                    const std::function<void(std::size_t, const Block &)> &visit) {
  tiling.sweep(u, [&](const Box &tile, std::span<Block> values) {
    walls.impose(t, values);
    for (Probe &probe : probes)
      if (const Box elements = elements_of(probe, tile); elements.size() > 0)
        for (std::size_t i = 0; const Block &result : probe.formulas(t, values, elements))
          visit(probe.indices[i++], result);
  });
}

std::vector<Interval> Monitor::ranges(double t, std::span<const double> u) {
  if (settled)
    return *settled;
  // The least values are negated, so that one reduction serves.
  std::vector<double> ends(2 * formulas.size(), -infinity);
  if (!probes.empty()) {
    sweep(t, u, [&](std::size_t i, const Block &values) { widen(values.values(), &ends[2 * i]); });
    MPI_Allreduce(MPI_IN_PLACE, ends.data(), static_cast<int>(ends.size()), MPI_DOUBLE, MPI_MAX,
                  grid.communicator);
  }
  std::vector<Interval> all;
  all.reserve(formulas.size());
  for (std::size_t i = 0; i < formulas.size(); ++i)
    all.push_back(ends[2 * i] == -infinity ? Interval::point(formulas[i].number().value_or(0))
                                           : Interval{-ends[2 * i], ends[2 * i + 1]});
  if (std::ranges::all_of(formulas,
                          [](const Formula &one) { return one.is_given() && !one.depends_on_time(); }))
    settled = all;
  return all;
}

// A diffusion of higher order damps every wave beyond the one at which the two are equal.
double Monitor::unsolved_rate(std::size_t coupling, const std::vector<Interval> &values) const {
  const double size = values[coupling].magnitude();
  const int order = couplings[coupling].order();
  double rate = size * radii[coupling];
  if (couplings[coupling].is_own())
    for (const std::size_t damper : dampers_of(couplings[coupling], couplings))
      rate = std::min(rate, 1.4 * size *
                                std::pow(size / values[damper].least_magnitude(),
                                         static_cast<double>(order) / (couplings[damper].order() - order)));
  return rate;
}

SpectralBounds Monitor::bounds(double t, std::span<const double> u) {
  const std::vector<Interval> values = ranges(t, u);
  Spectrum whole(fields.size()), unsolved(fields.size()), reaction(fields.size()), mutual(fields.size());
  std::vector<double> growths(fields.size());
  const auto add_reaction = [&](const Coupling &coupling, Interval range) {
    reaction.add(coupling, range.magnitude());
    if (coupling.is_own())
      growths[coupling.field] += range.high;
    else
      mutual.add(coupling, range.magnitude());
  };
  CoefficientBounds terms;
  for (std::size_t i = 0; i < couplings.size(); ++i) {
    const Coupling &coupling = couplings[i];
    const double size = values[i].magnitude();
    whole.add(coupling, size * radii[i]);
    if (!is_solved(coupling, couplings, grid.axes))
      unsolved.add(coupling, unsolved_rate(i, values));
    if (coupling.order() == 0 && !coupling.wall)
      add_reaction(coupling, values[i]);
    if (coupling.is_own() && coupling.order() == 2)
      terms.diffusivity = std::max(terms.diffusivity, values[i].high);
    if (coupling.is_own() && coupling.order() == 1)
      terms.speed = std::max(terms.speed, size);
  }
  for (std::size_t i = couplings.size(); const Coupling &coupling : forced) {
    const Interval range = values[i++];
    whole.add(coupling, range.magnitude());
    unsolved.add(coupling, range.magnitude());
    add_reaction(coupling, range);
  }
  terms.growth_rate = std::max(std::ranges::max(growths), 0.) + mutual.radius();
  terms.reaction_pace = terms.reaction_rate = reaction.radius();
  for (std::size_t i = couplings.size() + forced.size(); i < values.size(); ++i)
    terms.reaction_pace = std::max(terms.reaction_pace, std::sqrt(values[i].magnitude()));
  const auto [decay, oscillation] = whole.decay_and_oscillation();
  return {decay, oscillation, terms, unsolved.decay_and_oscillation()};
}

// A front may undershoot a little where D vanishes, as it does ahead of a spreading drop.
std::optional<std::string> Monitor::backward_diffusion(double t, std::span<const double> u,
                                                       const std::vector<Interval> &values) {
  for (std::size_t i = 0; i < couplings.size(); ++i) {
    const Coupling &own = couplings[i];
    const bool is_diffusion = std::ranges::count(own.of.orders, own.order()) == 1 && own.order() % 2 == 0;
    const auto may_outweigh = [&](const Coupling &other) {
      return other.field == own.field && !other.is_own() && other.order() > 0;
    };
    const double sign = own.order() == 2 ? 1 : -1;
    const Interval diffusivity = sign * values[i];
    if (!is_diffusion || !own.is_own() || !(diffusivity.low < -0.02 * std::max(diffusivity.high, 0.)) ||
        !dampers_of(own, couplings).empty() || std::ranges::any_of(couplings, may_outweigh))
      continue;

    std::vector<double> shortfall(grid.owned.size());
    sweep(t, u, [&](std::size_t index, const Block &block) {
      if (index == i)
        for_each_point(block.elements(), [&](const GridPoint &point) {
          double &worst = shortfall[grid.owned.offset_of(point)];
          worst = std::max(worst, -sign * *block.at(point));
        });
    });
    return fmt::format("the diffusivity of {} is negative at {}, t = {:g}, where it falls to {:g}",
                       fields[own.field], describe_place(largest_of(shortfall, grid).place, grid.dimension()),
                       t, diffusivity.low);
  }
  return std::nullopt;
}

Diagnostics Monitor::diagnose(double t, std::span<const double> u) {
  const std::vector<Interval> values = ranges(t, u);
  if (const auto fault = backward_diffusion(t, u, values))
    throw RunError(*fault);
  Diagnostics found;
  for (std::size_t i = 0; i < couplings.size(); ++i)
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      for (const std::size_t damper : dampers_of(couplings[i], couplings))
        if (couplings[i].is_own(axis, 1) && couplings[damper].order() == 2 && values[damper].high > 0)
          found.cell_reynolds = std::max(
              found.cell_reynolds, values[i].magnitude() * grid.axes[axis].spacing() / values[damper].high);
  return found;
}

} // namespace holistic
