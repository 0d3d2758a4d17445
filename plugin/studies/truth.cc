#include "studies/truth.h"

#include "compatibility/format.h"
#include "schemes/baselines/factory.h"
#include "schemes/baselines/polynomial_terms.h"
#include "simulation/simulation.h"
#include "stepping/explicit_steppers.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <numeric>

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

/// Interpolates equally spaced values with eighth-order accuracy.
SpaceTimeFunction interpolant(Snapshots snapshots, const Domain &domain) {
  return
      [snapshots = std::move(snapshots), domain](std::span<const double> x, double t, std::span<double> out) {
        constexpr std::int64_t n_nodes = 8;
        const auto frame =
            std::lower_bound(snapshots.times.begin(), snapshots.times.end() - 1, t) - snapshots.times.begin();
        const std::vector<double> &values = snapshots.values[static_cast<std::size_t>(frame)];
        for (std::size_t i = 0; i < x.size(); ++i) {
          const double place = (x[i] - domain.left) / domain.spacing();
          std::int64_t first = static_cast<std::int64_t>(place) + 1 - n_nodes / 2;
          if (!domain.periodic())
            first = std::clamp<std::int64_t>(first, 0, std::ssize(values) - n_nodes);
          // Neville's scheme.
          std::array<double, n_nodes> table{};
          for (std::int64_t node = first; double &entry : table)
            entry = values[static_cast<std::size_t>(wrap(node++, std::ssize(values)))];
          for (std::size_t level = 1; level < table.size(); ++level)
            for (std::size_t k = 0; k + level < table.size(); ++k)
              table[k] += (table[k + 1] - table[k]) *
                          (place - static_cast<double>(first) - static_cast<double>(k)) /
                          static_cast<double>(level);
          out[i] = table[0];
        }
      };
}

} // namespace

ErrorNorms measure_error(const Snapshots &run, const Domain &domain, Form form,
                         const SpaceTimeFunction &truth) {
  ErrorNorms norms;
  double squares = 0;
  double variation = 0;
  double size = 0;
  double count = 0;
  const Window points{0, run.values.front().size()};
  const Functional unknown = form == Form::grid_value ? Functional::value_at(0) : Functional::cell_average();
  // The quadrature surveys a function at times of its own, at which the truth is not known.
  double now = run.times.back();
  const auto frozen = [&](std::span<const double> x, double, std::span<double> values) {
    truth(x, now, values);
  };
  const auto projected = function_source(frozen)->project({domain, points, {unknown}});
  Fields exact(1, points);
  for (std::size_t n = 0; n < run.times.size(); ++n) {
    now = run.times[n];
    projected->evaluate(now, exact);
    const double mean = std::reduce(exact[0], exact[0] + points.size) / static_cast<double>(points.size);
    for (std::size_t i = 0; i < points.size; ++i, ++count) {
      const double difference = std::abs(run.values[n][i] - exact[0][i]);
      squares += difference * difference;
      variation += (exact[0][i] - mean) * (exact[0][i] - mean);
      size += mean * mean;
      norms.mean += difference;
      norms.maximum = std::max(norms.maximum, difference);
    }
  }
  norms.relative_rms = std::sqrt(squares / (variation > 1e-24 * size ? variation : count));
  norms.mean /= count;
  return norms;
}

ResolvedRun::ResolvedRun(Setup setup_, std::int64_t n_elements) : setup(std::move(setup_)) {
  const bool is_spectral = setup.domain.periodic() && has_spectral_scheme();
  setup.scheme.label = is_spectral ? "spectral" : "finite-difference order=6";
  setup.scheme.make = [is_spectral](const Problem &problem) {
    return is_spectral ? make_spectral_scheme(problem) : make_finite_difference_scheme(problem, {.order = 6});
  };
  const bool is_semilinear =
      as_constant(diffusivity(make_pde(setup.equation, setup.definitions))).has_value();
  setup.time.stepping = {.method = is_spectral && is_semilinear ? nullptr : &rk4_method};
  setup.project = true;

  setup.domain.n_elements = std::max<std::int64_t>(n_elements, 32);
  const SpaceTimeFunction initial = setup.initial(setup.domain);
  const auto at_start = [&](std::span<const double> x, double, std::span<double> values) {
    initial(x, 0, values);
  };
  setup.domain.n_elements = elements_to_resolve(*function_source(at_start), setup.domain, 0);
  if (const SourcePointer forcing = make_problem(setup, MPI_COMM_SELF).forcing)
    setup.domain.n_elements = elements_to_resolve(*forcing, setup.domain, 0.618 * setup.time.end);
}

bool ResolvedRun::refine() {
  const double n_frames = setup.time.end / setup.output.interval.value_or(setup.time.end);
  if (next_cost > max_cost || 4 * n_frames * static_cast<double>(setup.domain.n_elements) > max_values)
    return false;
  try {
    run();
  } catch (const RunError &) {
    // Too coarse a run may blow up. A solution that truly does so must not be chased for ever.
    next_cost = std::max(4 * next_cost, max_cost / 1024);
    setup.time.stepping.step.reset();
  }
  setup.domain.n_elements *= 2;
  return true;
}

void ResolvedRun::run() {
  Simulation simulation(setup, MPI_COMM_SELF);
  // A spectral field is sampled finely, so that interpolating it loses nothing.
  const std::vector<double> fractions =
      setup.domain.periodic() ? std::vector{0., 0.25, 0.5, 0.75} : std::vector{0.};
  Snapshots snapshots;
  simulation.run([&](const Frame &frame) {
    if (frame.index == 0)
      return;
    snapshots.times.push_back(frame.time);
    auto &values = snapshots.values.emplace_back(frame.u.size() * fractions.size());
    simulation.scheme().reconstruct(frame.time, simulation.state(), fractions, values);
  });
  Domain sampled = setup.domain;
  sampled.n_elements *= std::ssize(fractions);
  if (finest)
    last_change = measure_error(snapshots, sampled, Form::grid_value, finest);
  finest = interpolant(std::move(snapshots), sampled);
  label = fmt::format("{}, {} elements, {} steps", setup.scheme.label, setup.domain.n_elements,
                      simulation.n_steps());

  // An explicit step shrinks with the spacing by itself, but an exponential one need not.
  const auto n_steps = static_cast<double>(simulation.n_steps());
  if (simulation.method().diffusion == Diffusion::exact)
    setup.time.stepping.step = setup.time.end / (2.5 * n_steps);
  // The next run does 5 or 8 times the work, and differences do it about 8 times as fast.
  next_cost = (setup.domain.periodic() ? 5 : 1) * n_steps * static_cast<double>(setup.domain.n_elements);
}

} // namespace holistic
