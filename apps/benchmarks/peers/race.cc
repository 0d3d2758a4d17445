#include "peers/race.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/run/recorder.h"
#include "peers/matrix_free_burgers.h"
#include "schemes/line/line_scheme.h"
#include "timing.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace holistic::benchmarks {

namespace {

/// Sizes that suit the FFT, about 10% apart.
constexpr std::array grids{8,   10,  12,  14,  16,  18,  20,  24,  28,  32,  36,  40,  48,  54,  60,
                           64,  72,  80,  90,  96,  108, 120, 128, 144, 160, 180, 192, 216, 240, 256,
                           288, 320, 360, 384, 432, 480, 512, 576, 640, 720, 768, 864, 960, 1024};

struct Solution {
  Snapshots frames{};
  std::optional<Grid> grid{};
  std::string method = "rk4";
  double n_steps = 0, seconds = 0;
};

Solution solve(const Setup &setup) {
  Simulation simulation(task_of(setup, MPI_COMM_SELF));
  Solution solution{.grid = simulation.scheme().shape().grid, .method = simulation.method().name};
  simulation.run([&](const Frame &frame) {
    if (frame.index > 0) {
      solution.frames.times.push_back(frame.time);
      solution.frames.values.emplace_back(frame.fields.begin(), frame.fields.end());
    }
  });
  solution.n_steps = static_cast<double>(simulation.n_steps());
  return solution;
}

Solution solve_matrix_free(const Setup &setup, int degree) {
  const LineProblem line = on_line(setup.problem());
  Domain cells = line.domain;
  cells.n_elements /= degree;
  const auto initial = [field = line.initial](double x) {
    double value = 0;
    field({&x, 1}, 0, {&value, 1});
    return value;
  };
  peers::MatrixFreeBurgers solver(degree, peers::burgers_in(line.pde), cells, *line.forcing->waves(), initial,
                                  MPI_COMM_SELF);
  Solution solution{.grid = Grid(setup.axes(), Form::finite_volume, MPI_COMM_SELF)};
  const double interval = *setup.output.interval;
  for (double t = 0, end = interval; end < setup.time.end + interval / 2; end += interval) {
    solution.seconds += seconds_for([&] {
      for (; t < end - 1e-9 * interval && solution.n_steps < 1e5; ++solution.n_steps) {
        const double longest = setup.time.stepping.step ? *setup.time.stepping.step : solver.stable_step();
        const double step = (end - t) / std::ceil((end - t) / longest - 1e-9);
        solver.advance(t, step);
        t += step;
      }
    });
    solution.frames.times.push_back(end);
    solution.frames.values.push_back(solver.cell_averages(static_cast<std::size_t>(setup.n_along_x())));
  }
  return solution;
}

/// Returns the seconds of the steps.
double run_with_files(const Setup &setup) {
  OutputDirectory directory(
      std::filesystem::temp_directory_path() / fmt::format("holistic_race_{}", getpid()), MPI_COMM_SELF);
  Ensemble ensemble = ensemble_of(setup, MPI_COMM_SELF);
  {
    Recorder recorder(setup, ensemble);
    recorder.open(directory);
    while (!ensemble.front().clock().finished())
      if (ensemble.front().advance())
        recorder.record();
  }
  directory.dissolve();
  return ensemble.stepping_seconds();
}

} // namespace

Race::Race(Problem given) : problem(std::move(given)) {
  const Setup setup = setup_for("spectral", {problem.n_resolved});
  interval = *setup.output.interval;
  n_frames = std::round(setup.time.end / interval);
  ResolvedRun resolved(setup, problem.n_resolved);
  resolved.refine();
  truth = resolved.truth();
}

Setup Race::setup_for(const std::string &scheme, const Choice &choice, int n_tiles, bool is_timed) const {
  std::string domain = fmt::format("domain={{elements: {}", choice.n_points * n_tiles);
  for (std::size_t axis = 0; axis < problem.dimension; ++axis)
    domain += fmt::format(", {}: [0, 2*pi*{}]", "xyz"[axis], n_tiles);
  std::vector<std::string> overrides{"scheme=" + (scheme.empty() ? "weno5" : scheme),
                                     domain + "}",
                                     "output.formats=hdf5",
                                     "output.subgrid_points=0",
                                     "time.method=" + choice.method,
                                     choice.step > 0 ? fmt::format("time.step={}", choice.step)
                                                     : "time.step=auto"};
  if (is_timed && choice.method == "exponential")
    overrides.emplace_back("scheme.plans=measured");
  return parse_setup(problem.text, "race.yaml", overrides);
}

Choice Race::attempt(const Entrant &entrant, Choice choice) const {
  try {
    const Setup setup = setup_for(entrant.scheme, choice);
    const Solution solution = entrant.degree > 0 ? solve_matrix_free(setup, entrant.degree) : solve(setup);
    choice.error = measure_error(solution.frames, *solution.grid, truth).*problem.norm;
    choice.method = solution.method;
    choice.work = setup.n_elements() * solution.n_steps;
  } catch (const RunError &) {
    // Too coarse a grid, or too long a step.
  }
  return choice;
}

// A step that stability does not limit may be too long to show what the grid can do.
Choice Race::try_grid(const Entrant &entrant, int n_points) const {
  if (entrant.degree > 0 && (n_points % entrant.degree != 0 || n_points <= 64))
    return {n_points};
  Choice choice = attempt(entrant, {n_points, 0, entrant.method});
  if (choice.method != "exponential")
    return choice;
  const double n_steps = choice.work / std::pow(n_points, problem.dimension);
  return attempt(entrant, {n_points, interval / std::ceil(2 * n_steps / n_frames), choice.method});
}

// By bisection on the steps in a frame.
Choice Race::with_longest_step(const Entrant &entrant, Choice best, double error) const {
  const double per_step = std::pow(best.n_points, problem.dimension) * n_frames;
  for (double too_few = 0, enough = std::ceil(best.work / per_step); enough > 1.03 * too_few + 1;) {
    const double count = std::round((too_few + enough) / 2);
    const Choice choice = attempt(entrant, {best.n_points, interval / count, best.method});
    (choice.error <= error ? enough : too_few) = count;
    if (choice.error <= error && choice.work < best.work)
      best = choice;
  }
  return best;
}

std::optional<Choice> Race::cheapest(const Entrant &entrant, double error) {
  constexpr double patience = 0.6;
  auto &[ladder, has_ended] = ladders[entrant.name];
  std::optional<Choice> best;
  for (std::size_t rung = 0; rung < grids.size(); ++rung) {
    if (rung == ladder.size()) {
      if (has_ended)
        break;
      has_ended =
          seconds_for([&] { ladder.push_back(try_grid(entrant, grids[rung])); }) > patience && rung > 0;
    }
    // On a finer grid there is more of the error to spend on a longer step.
    if (best && ladder[rung].n_points > 1.2 * best->n_points)
      break;
    if (ladder[rung].error <= error) {
      const Choice choice =
          entrant.keeps_step ? ladder[rung] : with_longest_step(entrant, ladder[rung], error);
      if (best && choice.work >= best->work)
        break;
      best = choice;
    }
  }
  return best;
}

Cost Race::time(const Entrant &entrant, const Choice &choice, int n_tiles) const {
  Cost cost;
  cost.whole = seconds_for([&] {
    const Setup setup = setup_for(entrant.scheme, choice, n_tiles, true);
    cost.steps =
        entrant.degree > 0 ? solve_matrix_free(setup, entrant.degree).seconds : run_with_files(setup);
  });
  const double n_periods = std::pow(n_tiles, problem.dimension);
  return {cost.whole / n_periods, cost.steps / n_periods};
}

// A run of many periods shares its set-up, but may leave the cache.
Entry Race::time(const Entrant &entrant, const Choice &choice) const {
  constexpr double longest_run = 0.5;
  // Larger transforms are slower for each point, and take minutes to plan.
  const double most_points = choice.method == "exponential" ? 1 << 14 : 1 << 20;
  Entry best{entrant, choice};
  const auto dimension = static_cast<double>(problem.dimension);
  for (int n_tiles = 1; n_tiles == 1 || (entrant.degree == 0 &&
                                         std::pow(n_tiles * choice.n_points, dimension) <= most_points &&
                                         std::pow(n_tiles, dimension) * best.cost.steps < longest_run);
       n_tiles *= problem.dimension == 1 ? 8 : 2)
    // The first run of a size plans its transforms.
    for (int repeat = 0; repeat < 2; ++repeat)
      if (const Cost cost = time(entrant, choice, n_tiles); cost.whole < best.cost.whole)
        best = {entrant, choice, n_tiles, cost};
  return best;
}

Cost Race::duel(const Entry &one, const Entry &other) const {
  constexpr double patience = 4;
  std::vector<double> whole, steps;
  for (double seconds = 0; whole.size() < 3 || (seconds < patience && whole.size() < 21);)
    seconds += seconds_for([&] {
      const Cost top = time(one.entrant, one.choice, one.n_tiles);
      const Cost bottom = time(other.entrant, other.choice, other.n_tiles);
      whole.push_back(top.whole / bottom.whole);
      steps.push_back(top.steps / bottom.steps);
    });
  return {median(whole), median(steps)};
}

} // namespace holistic::benchmarks
