#include "tensor/subgrid.h"

#include "formulas/calculus.h"
#include "grid/ranges.h"
#include "kernels/stage_update.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

/// Any other function is resolved as a polynomial of this degree would be. Beats go no higher.
constexpr int highest_degree = 5;

void widen_size(double &largest, const Block &values) {
  std::array range{-largest, largest};
  HOLISTIC_DISPATCH(active_isa(), widen_range)(values.values().data(), values.size(), range.data());
  largest = std::max(-range[0], range[1]);
}

/// From the points of each element, to a subdivided grid's.
void unfold(const Block &from, const Box &points, std::span<double> to) {
  const auto n = [&](std::size_t axis) { return static_cast<std::int64_t>(from.phases()[axis]); };
  for_each_line(from.elements(), from.phases(), [&](const GridPoint &first, const Phases &phase) {
    GridPoint point{};
    for (std::size_t axis = 0; axis < max_dimension; ++axis)
      point[axis] = first[axis] * n(axis) + static_cast<std::int64_t>(phase[axis]);
    if (!contains(points[1], point[1]) || !contains(points[2], point[2]))
      return;
    const std::span line(from.at(first, phase), from.elements()[0].size);
    if (n(0) == 1)
      return void(std::ranges::copy(line, &to[points.offset_of(point)]));
    for (const double value : line) {
      if (contains(points[0], point[0]))
        to[points.offset_of(point)] = value;
      point[0] += n(0);
    }
  });
}

} // namespace

Subgrid::Subgrid(const Problem &problem, const TensorGrid &grid, HeldWalls &walls, Monitor &monitor,
                 std::optional<ShortWaves> given, std::vector<Formula> layers,
                 std::vector<Responses> responses)
    : problem(problem), grid(grid), walls(walls), monitor(monitor), waves(std::move(given)),
      layers(std::move(layers)), responses(std::move(responses)) {
  if (waves && waves->empty())
    waves.reset();
}

Phases Subgrid::counts_for(int degree, bool has_responses) const {
  std::optional<Roughness> radians = Roughness{};
  for (const Position &k : waves ? waves->wavevectors() : std::vector<Position>{})
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      (*radians)[axis] = std::max((*radians)[axis], std::abs(k[axis]) * grid.axes[axis].spacing());
  for (const Responses &one : responses)
    radians = worse(radians, has_responses ? one.fed_back() : std::nullopt);
  Phases counts{1, 1, 1};
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    counts[axis] =
        std::max<std::size_t>(points_to_resolve(degree * radians.value()[axis], grid.dimension()), 2);
  return counts;
}

void Subgrid::feed_back(const RestState &rest, RatePlan &plan, Inputs &inputs) {
  int most = 1;
  for (const FieldEquation &equation : problem.system.equations)
    for (const RateTerm &term : equation.terms)
      most = std::max(most, std::min(degree(term.value).value_or(highest_degree), highest_degree));
  for (std::size_t field = 0; most > 1 && field < responses.size(); ++field)
    responses[field].choose_feedback(rest.ranges[field].width(), problem.end_time);
  if (const Phases counts = counts_for(most, false); waves && most > 1)
    beats = Beats::if_cheaper(*waves, grid, most, static_cast<double>(counts[0] * counts[1] * counts[2]));

  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    for (const RateTerm &term : problem.system.equations[field].terms) {
      const int power = degree(term.value).value_or(highest_degree + 1);
      // A rough coefficient beats with w too, which the linear part of w knows nothing of.
      const bool is_rough = problem.roughness(term.value).has_value();
      if (power == 0 || (power == 1 && !is_rough))
        continue;
      Formula linear;
      bool has_responses = false;
      std::map<Symbol, Formula> whole;
      for (const Symbol &symbol : term.value.field_symbols()) {
        const Formula w =
            waves ? waves->formula(symbol, false, inputs) + waves->formula(symbol, true, inputs) : 0;
        const Formula settled = responses.empty() || term.order() > 1
                                    ? 0
                                    : responses[symbol.index].settled(symbol.orders, inputs);
        has_responses = has_responses || !settled.is_zero();
        linear = linear + (is_rough ? 0 : partial(term.value, symbol) * w);
        if (!(w + settled).is_zero())
          whole[symbol] = Formula(symbol) + w + settled;
      }
      if (whole.empty())
        continue;
      if (beats && power <= highest_degree && !is_rough && !has_responses) {
        plan.add(field, term.orders, beats->added_by_waves(term.value, inputs));
        continue;
      }
      const Formula with_w = substituted(term.value, [&](const Symbol &symbol) {
        return whole.contains(symbol) ? whole.at(symbol) : Formula(symbol);
      });
      plan.add(field, term.orders, with_w - term.value - linear,
               Stations::spread(counts_for(most + (is_rough ? 1 : 0), true)));
    }
}

void Subgrid::watch() {
  if (unseen)
    return;
  unseen.emplace(problem.n_fields());
  views.erase(1);
}

// If it is watched, there are three more formulas for each field at the grid points, by which w is judged.
Subgrid::View &Subgrid::view_at(int n_parts, Inputs &inputs) {
  if (const auto known = views.find(n_parts); known != views.end())
    return known->second;
  std::vector<Formula> formulas, parts;
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    const Symbol own = Symbol::field(field);
    const auto leading = [&](const Symbol &symbol) {
      return waves ? waves->formula(symbol, false, inputs) : 0;
    };
    const Formula correction = waves ? waves->formula(own, true, inputs) : 0;
    formulas.push_back(Formula(own) + leading(own) + correction + (layers.empty() ? 0 : layers[field]));
    const Formula at_whole = substituted(correction, [&](const Symbol &symbol) {
      return symbol.kind == Symbol::Kind::field ? Formula(symbol) + leading(symbol) : Formula(symbol);
    });
    parts.insert(parts.end(), {leading(own), correction, at_whole - correction});
  }
  if (waves && unseen && n_parts == 1)
    formulas.insert(formulas.end(), parts.begin(), parts.end());

  Stations stations;
  std::array<std::size_t, max_dimension> sizes{1, 1, 1};
  const auto n = static_cast<std::size_t>(n_parts);
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis) {
    for (std::size_t part = 1; part < n; ++part)
      stations.fractions[axis].push_back(static_cast<double>(part) / n_parts);
    sizes[axis] = std::max<std::size_t>(
        std::array<std::size_t, 3>{4096, 512, 96}[grid.dimension() - 1] / std::max<std::size_t>(n, 4), 1);
  }
  PointFormulas values(grid, stations, formulas, inputs);
  Tiling tiling(grid, problem.n_fields(), sizes, [&](const Box &tile) { return values.needs(tile); });
  return views.emplace(n_parts, View{std::move(values), std::move(tiling)}).first->second;
}

Responses::Drift Subgrid::drift_of(std::size_t field, const std::vector<Interval> &ranges) const {
  Responses::Drift drift;
  for (std::size_t i = 0; i < monitor.couplings.size(); ++i) {
    const Coupling &coupling = monitor.couplings[i];
    if (coupling.field != field || !coupling.is_own() || coupling.wall)
      continue;
    if (coupling.order() == 0)
      drift.reaction =
          (ranges[i] - Interval::point(responses[field].diffusion().reaction_rate())).magnitude();
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      if (coupling.is_own(axis, 1))
        drift.crossing += ranges[i].magnitude() / grid.axes[axis].spacing();
      else if (coupling.is_own(axis, 2))
        drift.diffusivity =
            std::max(drift.diffusivity, responses[field].diffusion().departure(axis, ranges[i]));
  }
  return drift;
}

void Subgrid::show(double t, std::span<const double> u, int n_parts, Inputs &inputs,
                   std::span<double> fields) {
  const std::size_t n_fields = problem.n_fields();
  const Grid points = grid.subdivided(n_parts);
  const auto values_of = [&](std::size_t field) {
    return fields.subspan(field * points.owned.size(), points.owned.size());
  };
  const bool responds = !std::ranges::all_of(responses, &Responses::empty);
  if (n_parts == 1 && !waves && !responds) {
    std::ranges::copy(u, fields.begin());
  } else {
    const std::vector<Interval> ranges = responds ? monitor.ranges(t, u) : std::vector<Interval>{};
    const bool is_judged = unseen && n_parts == 1;
    std::vector<Sizes> sizes(n_fields);
    Block response;
    View &view = view_at(n_parts, inputs);
    view.tiling.sweep(u, [&](const Box &tile, std::span<Block> grid_values) {
      walls.impose(t, grid_values);
      const std::span<Block> results = view.formulas(t, grid_values, tile);
      for (std::size_t field = 0; field < n_fields; ++field) {
        if (responds) {
          response.reshape(tile, results[field].phases());
          std::ranges::fill(response.values(), 0.);
          responses[field].add(t, drift_of(field, ranges), view.formulas.points(), response);
          add_overlap(1, response, results[field]);
          if (is_judged)
            widen_size(sizes[field].response, response);
        }
        unfold(results[field], points.owned, values_of(field));
        if (results.size() > n_fields)
          for (std::size_t i = n_fields + 3 * field;
               double *size :
               {&sizes[field].leading, &sizes[field].correction, &sizes[field].self_correction})
            widen_size(*size, results[i++]);
      }
    });
    if (is_judged)
      unseen = judge(sizes, ranges, u);
  }
  for (std::size_t field = 0; field < n_fields; ++field)
    walls.show(t, field, points, values_of(field));
}

// The next term of w is taken to be smaller than its correction as that is than its first term. A wave's
// product with itself is twice as short, so its response is about an eighth of what the correction would
// give.
std::vector<double> Subgrid::judge(std::vector<Sizes> sizes, const std::vector<Interval> &ranges,
                                   std::span<const double> u) const {
  MPI_Allreduce(MPI_IN_PLACE, sizes.data(), static_cast<int>(sizes.size() * sizeof(Sizes) / sizeof(double)),
                MPI_DOUBLE, MPI_MAX, grid.communicator);
  double ratio = 0;
  for (const Sizes &own : sizes)
    if (own.leading > 0)
      ratio = std::max(ratio, std::min(own.correction / own.leading, 1.));
  std::vector<double> errors(sizes.size());
  for (std::size_t field = 0; field < sizes.size(); ++field) {
    const Sizes &own = sizes[field];
    const bool is_damped = diffuses(field, monitor.couplings, grid.dimension());
    // The layers at walls have no correction.
    errors[field] = own.correction * (is_damped && problem.walls.empty() ? ratio : std::max(ratio, 0.3)) +
                    own.self_correction / 8;
    if (own.response == 0)
      continue;
    const Interval values =
        global_range(u.subspan(field * grid.owned.size(), grid.owned.size()), grid.communicator);
    const bool is_linear = degree(problem.system.equations[field].expanded) == 1;
    errors[field] +=
        own.response * responses[field].doubt(drift_of(field, ranges),
                                              is_linear ? 0 : own.response / (own.response + values.width()));
  }
  return errors;
}

} // namespace holistic
