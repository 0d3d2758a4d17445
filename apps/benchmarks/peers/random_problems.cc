#include "peers/random_problems.h"

#include "compatibility/format.h"
#include "frontends/parameters/task.h"
#include "frontends/run/accuracy.h"
#include "frontends/run/trials.h"

#include <cmath>
#include <numeric>
#include <random>

namespace holistic::peers {

namespace {

constexpr double pi = std::numbers::pi;

/// A function of the scaled X or T as a formula; and itself in time, or its integral in space.
struct Shape {
  std::string formula;
  UnitProblem::Function function;
};

class Dice {
public:
  explicit Dice(unsigned seed) : engine(seed) {}

  // The standard's distributions differ between libraries.
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine() % 1000) / 1000;
  }
  double spread(double low, double high) { return std::exp(between(std::log(low), std::log(high))); }
  unsigned below(unsigned n) { return static_cast<unsigned>(engine() % n); }

private:
  std::mt19937 engine;
};

/// Between 0 and 1; or if `is_impulse`, a pulse may be taller and have an integral of about that.
Shape random_signal(Dice &dice, bool is_impulse, std::vector<double> &events) {
  const double when = dice.below(4) == 0 ? 0.25 * dice.below(3) : dice.between(0.05, 0.8);
  const double width = dice.spread(is_impulse ? 1e-4 : 1e-2, 0.1);
  const double height = is_impulse ? 0.5 / width : 1;
  const double period = dice.spread(0.15, 0.8);
  switch (dice.below(6)) {
  case 0:
    events.push_back(when);
    return {fmt::format("(T > {})", when), [=](double t) { return t > when ? 1. : 0.; }};
  case 1:
    events.insert(events.end(), {when, when + width});
    return {fmt::format("{}*(T >= {} && T < {})", height, when, when + width),
            [=](double t) { return t >= when && t < when + width ? height : 0; }};
  case 2:
    events.insert(events.end(), {when - 4 * width, when, when + 4 * width});
    return {fmt::format("{}*exp(-((T - {})/{})^2)", height, when, width),
            [=](double t) { return height * std::exp(-std::pow((t - when) / width, 2)); }};
  case 3:
    for (int half = 1; half * period < 2; ++half)
      events.push_back(half * period / 2);
    return {fmt::format("(mod(T, {}) < {})", period, period / 2),
            [=](double t) { return std::fmod(t, period) < period / 2 ? 1. : 0.; }};
  case 4:
    return {fmt::format("sin({}*T)^2", pi / period),
            [=](double t) { return std::pow(std::sin(pi / period * t), 2); }};
  default:
    return {"1", [](double) { return 1.; }};
  }
}

/// Not negative. A narrow one is tall, so that it has some mass.
Shape random_profile(Dice &dice) {
  const double centre = dice.between(0.3, 0.7);
  const double narrow = dice.spread(1e-5, 0.05);
  const double wide = dice.between(0.08, 0.25);
  const auto box = [=](double half, double height) {
    return Shape{fmt::format("{}*(abs(X - {}) < {})", height, centre, half),
                 [=](double x) { return height * std::clamp(x - centre, -half, half); }};
  };
  const auto wave = [](double k) {
    return Shape{fmt::format("(1 + cos({}*X))/2", k),
                 [=](double x) { return (x + std::sin(k * x) / k) / 2; }};
  };
  switch (dice.below(6)) {
  case 0:
    return box(wide, 1);
  case 1:
    return box(narrow, 0.05 / narrow);
  case 2:
    return {fmt::format("{}*exp(-((X - {})/{})^2)", 0.05 / narrow, centre, narrow),
            [=](double x) { return 0.025 * std::sqrt(pi) * std::erf((x - centre) / narrow); }};
  case 3:
    return wave(2 * pi * (2 + dice.below(24)));
  default:
    return wave(2 * pi);
  }
}

void choose_equation(Dice &dice, UnitProblem &problem) {
  problem.diffusivity = dice.spread(0.003, 0.5);
  const double rate = dice.spread(1, 15);
  switch (dice.below(8)) {
  case 0:
    problem.speed = dice.between(0.1, 1);
    break;
  case 1:
  case 2:
    problem.alpha = dice.spread(0.2, 2);
    break;
  case 3:
    problem.reaction = {rate, -rate, 0};
    break;
  case 4:
    problem.reaction = {-rate, 0, 0};
    break;
  case 5:
    problem.growth = dice.spread(0.5, 10);
    break;
  default:
    break;
  }
}

struct Units {
  double size, length, time;

  /// A formula in X and T, times a factor, as one in x and t.
  std::string of(const std::string &formula, double factor) const {
    std::string text = fmt::format("\"{}*", factor);
    for (const char letter : formula)
      text += letter == 'X'   ? fmt::format("(x/{})", length)
              : letter == 'T' ? fmt::format("(t/{})", time)
                              : std::string(1, letter);
    return text + '"';
  }
};

std::string equation_text(const UnitProblem &problem, const Units &units) {
  const auto [size, length, time] = units;
  const double diffusivity = problem.diffusivity * length * length / time;
  std::string rhs = problem.growth > 0
                        ? fmt::format("({}*(1 + {}*u)*u_x)_x", diffusivity, problem.growth / size)
                        : fmt::format("{}*u_xx", diffusivity);
  for (const auto &[coefficient, term] : {std::pair(-problem.speed * length / time, "u_x"),
                                          {-problem.alpha * length / time / size, "u*u_x"},
                                          {problem.reaction[0] / time, "u"},
                                          {problem.reaction[1] / time / size, "u^2"}})
    if (coefficient != 0)
      rhs += fmt::format(" + ({})*{}", coefficient, term);
  return fmt::format("equation: {{type: general, rhs: \"{}\"}}\n", rhs);
}

std::string boundary_text(Dice &dice, UnitProblem &problem, const Units &units) {
  if (dice.below(4) == 0)
    return "periodic";
  std::array<UnitProblem::End, 2> &ends = problem.ends.emplace();
  const Shape signal = random_signal(dice, false, problem.events);
  const double strength = dice.below(4) == 0 ? 0 : 1;
  // Heat that flows in with the stream would run away.
  ends[0].is_value = dice.below(3) > 0 || problem.speed + problem.alpha > 0;
  ends[1] = {dice.below(2) == 0, [](double) { return 0.; }};
  const double factor = strength * (ends[0].is_value ? 1 : -2);
  ends[0].data = [=](double t) { return factor * signal.function(t); };
  return fmt::format("{{left: {{{}: {}}}, right: {{{}: 0}}}}", ends[0].is_value ? "value" : "gradient",
                     units.of(signal.formula, factor * units.size / (ends[0].is_value ? 1 : units.length)),
                     ends[1].is_value ? "value" : "gradient");
}

/// The resolved solution as a frame shows it.
double resolved_value(const std::vector<double> &values, std::size_t point, std::size_t ratio, Form form) {
  const auto first = values.begin() + static_cast<std::ptrdiff_t>(point * ratio);
  const auto last = first + static_cast<std::ptrdiff_t>(ratio);
  return form == Form::grid_value
             ? *first
             : std::accumulate(first, last, (*last - *first) / 2) / static_cast<double>(ratio);
}

} // namespace

RandomProblem random_problem(unsigned seed) {
  Dice dice(seed);
  RandomProblem result;
  UnitProblem &problem = result.scaled;
  const auto unit = [&](bool is_plain) {
    return is_plain ? 1 : std::pow(10., static_cast<double>(dice.below(31)) - 12);
  };
  const bool is_plain = dice.below(2) == 0;
  const Units units{unit(is_plain), unit(is_plain), unit(is_plain)};
  result.size = units.size;
  choose_equation(dice, problem);

  constexpr std::array grids{8, 10, 12, 16, 20, 25, 32, 48, 64, 100, 200, 400};
  const std::string boundary = boundary_text(dice, problem, units);
  std::string &text = result.parameters = equation_text(problem, units);
  text += fmt::format("domain: {{left: 0, right: {}, elements: {}, boundary: {}}}\n", units.length,
                      grids[dice.below(grids.size())], boundary);
  const unsigned parts = 1 + dice.below(3);
  if ((parts & 1U) != 0) {
    const Shape initial = random_profile(dice);
    problem.integral_of_initial = initial.function;
    text += fmt::format("initial: {{expression: {}}}\n", units.of(initial.formula, units.size));
  }
  if ((parts & 2U) != 0) {
    const Shape profile = random_profile(dice);
    const Shape signal = random_signal(dice, true, problem.events);
    problem.integral_of_profile = profile.function;
    problem.signal = signal.function;
    text += fmt::format("forcing: {{expression: {}}}\n",
                        units.of(profile.formula + '*' + signal.formula, units.size / units.time));
  }
  const unsigned scheme = dice.below(8);
  text += scheme == 0                               ? "scheme: finite-difference\n"
          : scheme == 1 && problem.reaction[0] == 0 ? "scheme: {type: holistic, form: finite-volume}\n"
                                                    : "";
  const bool has_long_steps = dice.below(10) == 0;
  text += fmt::format("time: {{end: {}{}}}\noutput: {{interval: {}}}\n", units.time,
                      has_long_steps ? fmt::format(", method: implicit, step: {}", units.time / 8) : "",
                      units.time / 4);
  return result;
}

Outcome judge(const RandomProblem &problem, std::vector<std::string> overrides) {
  overrides.insert(overrides.begin(), "domain.accuracy=none");
  std::vector<std::vector<double>> frames;
  Outcome verdict;
  Form form{};
  try {
    const Setup setup =
        with_chosen_grid(parse_setup(problem.parameters, "study.yaml", overrides), MPI_COMM_SELF);
    Simulation simulation(task_of(setup, MPI_COMM_SELF));
    simulation.watch_error();
    simulation.run([&](const Frame &frame) { frames.emplace_back(frame.u.begin(), frame.u.end()); });
    const ErrorEstimate estimate = simulation.error_estimate();
    verdict = {0,     estimate.relative, error_warning(setup, simulation).has_value(), estimate.note,
               false, setup.n_along_x()};
    form = simulation.scheme().shape().grid.form;
  } catch (const RunError &error) {
    return {.note = error.what(), .has_stopped = true};
  }

  const auto n_elements = static_cast<std::size_t>(verdict.n_elements);
  const std::size_t ratio = std::max<std::size_t>(2400 / n_elements, 4);
  const auto resolved = solve_resolved(problem.scaled, n_elements * ratio, {0.25, 0.5, 0.75, 1});
  const Interval first = Interval::between(std::ranges::min(frames[0]) / problem.size,
                                           std::ranges::max(frames[0]) / problem.size);
  double widest = first.width();
  for (std::size_t n = 0; n < resolved.size(); ++n) {
    Interval range{infinity, -infinity};
    double error = 0;
    for (std::size_t i = 0; i < frames[0].size(); ++i) {
      const double truth = resolved_value(resolved[n], i, ratio, form);
      range = hull(range, Interval::point(truth));
      // At the instant of a jump, a wall has either value.
      if (!(i == 0 && form == Form::grid_value && problem.scaled.ends && (*problem.scaled.ends)[0].is_value))
        error = std::max(error, std::abs(frames[n + 1][i] / problem.size - truth));
    }
    widest = std::max(widest, range.width());
    // The resolved solver is no better than this.
    constexpr double least_scale = 1e-3;
    verdict.error = std::max(verdict.error, error / std::max({range.width(), widest / 10, least_scale}));
  }
  return verdict;
}

} // namespace holistic::peers
