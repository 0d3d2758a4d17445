#include "frontends/studies/truth.h"

#include "baselines/factory.h"
#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "grid/restriction.h"
#include "stepping/explicit_steppers.h"
#include "support/quadrature.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace holistic {

namespace {

/// In points times steps, which is about half a minute of spectral steps; and in stored values.
constexpr double max_cost = 4e8;
constexpr double max_values = 1e8;

/// The RMS of what a hat average takes from a field. It falls fourfold with the spacing once that resolves
/// it.
double roughness(const Source &source, const Domain &domain, double t) {
  Functional excess = Functional::hat_average();
  excess.points = {{0, -1}};
  const Window interior{1, static_cast<std::size_t>(domain.n_elements - 1)};
  Fields values(1, interior);
  source.project({domain, interior, {excess}})->evaluate(t, values);
  return std::sqrt(std::inner_product(values[0], values[0] + interior.size, values[0], 0.) /
                   static_cast<double>(interior.size));
}

/// Two runs that both miss some fine structure would agree, and so seem to have converged.
std::int64_t elements_to_resolve(const Source &source, Domain domain, double t) {
  const std::int64_t least = domain.n_elements;
  double coarse = roughness(source, domain, t);
  while (domain.n_elements < 1024 * least && domain.n_elements < (1 << 18)) {
    domain.n_elements *= 2;
    const double fine = roughness(source, domain, t);
    if (fine <= 0.4 * coarse || fine < 1e-13)
      return domain.n_elements / 2;
    coarse = fine;
  }
  // A jump is never resolved, and the runs themselves will show its effect.
  return least;
}

/// Whether a source has waves that a grid would alias, or a profile that is finer than a jump.
bool is_unresolved(const Data &source, const std::vector<Axis> &axes, double end) {
  std::vector<Axis> finer = axes;
  for (Axis &axis : finer)
    axis.n_elements += axis.n_elements / 2;
  return std::ranges::any_of(source.waves, [&](const PlaneWave &wave) { return is_short(wave, finer); }) ||
         std::ranges::any_of(source.products, [&](const Data::Product &product) {
           const double radians = std::ranges::max(product.roughness(axes, end).value_or(Roughness{}));
           return radians > 2 && !is_singular(radians);
         });
}

/// Interpolates a run's values with eighth-order accuracy. Averages take it as a function of x.
Truth interpolant(Snapshots snapshots, const Grid &fine) {
  return [snapshots = std::move(snapshots), fine](const Grid &grid, double t) {
    constexpr int n_nodes = 8;
    const std::span<const double> values = snapshots.at(t);
    if (grid.form == Form::finite_volume) {
      const Axis &axis = fine.axes.front();
      const auto between_points = [&](std::span<const double> x, double, std::span<double> out) {
        std::ranges::transform(x, out.begin(), [&](double place) {
          return interpolated((place - axis.low) / axis.spacing() * axis.n_parts, std::ssize(values) - 1,
                              n_nodes, [&](std::int64_t node) {
                                return values[static_cast<std::size_t>(wrap(node, std::ssize(values)))];
                              });
        });
      };
      return as_frame(between_points, t, grid);
    }
    std::vector<double> fields;
    for (std::size_t first = 0; first < values.size(); first += fine.owned.size())
      std::ranges::copy(restricted(values.subspan(first, fine.owned.size()), fine, grid, n_nodes),
                        std::back_inserter(fields));
    return fields;
  };
}

std::vector<double> cell_averages(const std::vector<Expression> &fields, const Grid &grid, double t) {
  std::vector<Axis> axes = grid.axes;
  for (Axis &axis : axes)
    axis.n_elements *= std::exchange(axis.n_parts, 1);
  Phases counts{1, 1, 1};
  std::fill_n(counts.begin(), axes.size(), 4);
  const std::array rules{gauss_quadrature(4), gauss_quadrature(axes.size() > 1 ? 4 : 1),
                         gauss_quadrature(axes.size() > 2 ? 4 : 1)};
  Block moments(grid.owned, counts);
  std::vector<double> values;
  for (const Expression &field : fields) {
    formula_profile(field)->project(gauss_points(axes, counts), t, moments);
    for_each_point(grid.owned, [&](const GridPoint &cell) {
      double &sum = values.emplace_back();
      for_each_phase(counts, [&](const Phases &at) {
        sum += rules[0].weights[at[0]] * rules[1].weights[at[1]] * rules[2].weights[at[2]] *
               *moments.at(cell, at);
      });
    });
  }
  return values;
}

/// The sums from which one field's norms follow.
struct ErrorSums {
  double squares = 0, variation = 0, size = 0, count = 0, sum = 0, maximum = 0;

  void add(std::span<const double> values, std::span<const double> exact) {
    const double mean = std::reduce(exact.begin(), exact.end()) / static_cast<double>(exact.size());
    for (std::size_t i = 0; i < exact.size(); ++i, ++count) {
      const double difference = std::abs(values[i] - exact[i]);
      squares += difference * difference;
      variation += (exact[i] - mean) * (exact[i] - mean);
      size += mean * mean;
      sum += difference;
      maximum = std::max(maximum, difference);
    }
  }
};

} // namespace

std::span<const double> Snapshots::at(double t) const {
  return values[static_cast<std::size_t>(std::lower_bound(times.begin(), times.end() - 1, t) -
                                         times.begin())];
}

Truth exact_truth(const std::vector<Expression> &fields) {
  return [fields](const Grid &grid, double t) {
    if (grid.form_of_parts == Form::finite_volume)
      return cell_averages(fields, grid, t);
    if (grid.form == Form::finite_volume)
      return as_frame(
          [&](std::span<const double> x, double, std::span<double> u) { fields.front().evaluate(x, t, u); },
          t, grid);
    std::vector<double> values;
    for (const Expression &field : fields)
      for_each_point(grid.owned,
                     [&](const GridPoint &point) { values.push_back(field.at(place_of(point, grid), t)); });
    return values;
  };
}

ErrorNorms measure_error(const Snapshots &run, const Grid &grid, const Truth &truth) {
  const std::size_t n_points = grid.owned.size();
  std::vector<ErrorSums> fields(run.values.front().size() / n_points);
  for (std::size_t n = 0; n < run.times.size(); ++n) {
    const std::vector<double> exact = truth(grid, run.times[n]);
    for (std::size_t f = 0; f < fields.size(); ++f)
      fields[f].add(std::span(run.values[n]).subspan(f * n_points),
                    std::span(exact).subspan(f * n_points, n_points));
  }
  ErrorNorms norms;
  for (const auto &[squares, variation, size, count, sum, maximum] : fields) {
    norms = {
        std::max(std::sqrt(squares / (variation > 1e-24 * size ? variation : count)), norms.relative_rms),
        std::max(sum / count, norms.mean), std::max(maximum, norms.maximum)};
    if (std::isnan(sum))
      break;
  }
  return norms;
}

ResolvedRun::ResolvedRun(Setup setup_, std::int64_t n_elements) : setup(std::move(setup_)) {
  const bool is_spectral = std::ranges::all_of(setup.axes(), &Axis::periodic) && has_spectral_scheme();
  setup.scheme = {.candidates = is_spectral ? spectral() : finite_differences({.order = 6}),
                  .label = is_spectral ? "spectral" : "finite-difference order=6"};
  setup.outline.project = true;
  setup.set_elements(std::max<std::int64_t>(n_elements, setup.axes().size() == 1 ? 32 : 8));
  why_no_line(setup.outline) ? choose_for_box() : choose_for_line();
}

void ResolvedRun::choose_for_box() {
  setup.time.stepping = {.relative_tolerance = 1e-9, .pace = 0.1};
  const Problem problem = setup.problem();
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    for (const Data &source : {problem.initial[field], problem.load(field)})
      while (setup.n_elements() < max_values / 100 && is_unresolved(source, setup.axes(), setup.time.end))
        setup.set_elements(2 * setup.n_along_x());
}

void ResolvedRun::choose_for_line() {
  const LineProblem line = on_line(setup.problem());
  setup.time.stepping = {
      .method = setup.scheme.label == "spectral" && !is_quasi_linear(line.pde) ? nullptr : &rk4_method};
  const auto at_start = [&](std::span<const double> x, double, std::span<double> values) {
    line.initial(x, 0, values);
  };
  Domain domain = line.domain;
  domain.n_elements = elements_to_resolve(*function_source(at_start), domain, 0);
  setup.set_elements(line.forcing ? elements_to_resolve(*line.forcing, domain, 0.618 * setup.time.end)
                                  : domain.n_elements);
}

bool ResolvedRun::refine() {
  const double n_frames = setup.time.end / setup.output.interval.value_or(setup.time.end);
  if (next_cost > max_cost || 4 * n_frames * setup.n_elements() > max_values)
    return false;
  try {
    run();
  } catch (const RunError &) {
    // Too coarse a run may blow up. A solution that truly does so must not be chased for ever.
    next_cost = std::max(4 * next_cost, max_cost / 1024);
    setup.time.stepping.step.reset();
  }
  setup.set_elements(2 * setup.n_along_x());
  return true;
}

void ResolvedRun::run() {
  Simulation simulation(task_of(setup, MPI_COMM_SELF));
  // A spectral field is sampled finely, so that interpolating it loses nothing.
  const int n_parts = setup.axes().size() == 1 && setup.axes().front().periodic ? 4 : 1;
  Snapshots snapshots;
  simulation.run([&](const Frame &frame) {
    if (frame.index == 0)
      return;
    snapshots.times.push_back(frame.time);
    snapshots.values.push_back(simulation.subgrid_frame(n_parts));
  });

  const Grid grid = simulation.scheme().shape().grid;
  finest = interpolant(snapshots, grid.subdivided(n_parts));
  if (latest_grid)
    last_change = measure_error(latest, *latest_grid, finest);
  latest = std::move(snapshots);
  latest_grid = grid.subdivided(n_parts);
  label = fmt::format("{}, {} elements, {} steps", setup.scheme.label, describe_elements(grid.axes),
                      simulation.n_steps());

  // An explicit step shrinks with the spacing by itself, but an exponential one need not.
  const auto n_steps = static_cast<double>(simulation.n_steps());
  if (simulation.method().diffusion == Diffusion::exact)
    setup.time.stepping.step = setup.time.end / (2.5 * n_steps);
  // The next run does 5 or 8 times the work, and differences do it about 8 times as fast.
  next_cost = (setup.axes().front().periodic ? 5 : 1) * n_steps * setup.n_elements() *
              (why_no_line(setup.outline)
                   ? cost_of_step(simulation.method(), simulation.scheme(), simulation.traits())
                   : 1);
}

} // namespace holistic
