#include "baselines/factory.h"
#include "parallel/ranks.h"

#ifdef HOLISTIC_WITH_FFTW

#include "baselines/exponential_steps.h"
#include "baselines/fourier.h"
#include "formulas/calculus.h"
#include "tensor/monitor.h"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

namespace holistic {

namespace {

using Complex = std::complex<double>;
using Modes = ExponentialSteps::Modes;

/// Products of degree d have no aliases on (d + 1)/2 times the points. Other functions count as cubics.
std::vector<Axis> padded_axes(const Problem &problem) {
  int highest = 1;
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    for (const RateTerm &term : problem.system.equations[field].terms)
      highest =
          std::max(highest, degree(term.value).value_or(3) + (term.value.depends_on_position() ? 1 : 0));
    if (!problem.load(field).products.empty() || !problem.initial[field].products.empty() ||
        !problem.system.forcing_factor.number())
      highest = std::max(highest, 3);
  }
  std::vector<Axis> axes = problem.axes;
  for (Axis &axis : axes)
    axis.n_elements = ((std::min(highest, 5) + 1) * axis.n_elements + 1) / 2;
  return axes;
}

/// The terms that are not linear with a constant coefficient, summed for each field and derivative.
struct Rest {
  std::vector<Symbol> uses{};
  std::vector<Formula> formulas{};
  std::vector<std::size_t> results{};

  void add(const Symbol &use, const Formula &formula) {
    const auto place = static_cast<std::size_t>(std::ranges::find(uses, use) - uses.begin());
    if (place == uses.size()) {
      uses.push_back(use);
      formulas.emplace_back();
    }
    formulas[place] = formulas[place] + formula;
  }
};

/// The state is the grid values. Their modes at the grid's shortest waves are dropped.
class SpectralScheme final : public BoxScheme, public ExponentialStep {
public:
  SpectralScheme(const Problem &given, FourierPlans plans)
      : BoxScheme(given), grid(Grid(problem.axes, Form::grid_value, problem.communicator), 3),
        fine(padded_axes(problem), Form::grid_value, problem.communicator), walls(problem, {}, grid, {1}),
        monitor(problem, grid, walls,
                [&](const Coupling &coupling) { return radius_of(coupling.of.orders); }),
        modes(modes_of(grid.axes)), transform(grid.axes, modes, plans), padded(fine.axes, modes, plans),
        decays(problem.n_fields() * modes.size()), state(decays.size()), rate(decays.size()),
        scratch(modes.size()) {
    for (std::size_t field = 0; field < problem.n_fields(); ++field) {
      for (const RateTerm &term : problem.system.equations[field].terms)
        add_term(field, term);
      add_load(field, without_harmonics(field, problem.load(field)), 1);
      if (!problem.system.forcing_factor.number())
        add_load(field, problem.forcing[field], problem.system.forcing_factor);
    }
    if (!rest.formulas.empty()) {
      const DistinctFormulas distinct(rest.formulas);
      leaves.resize(program.emplace(distinct.formulas).leaves().size());
      results.assign(distinct.formulas.size(), Block(padded.points()));
      rest.results = distinct.places;
    }
    if (!stiff_part_varies(monitor.couplings, grid.axes) ||
        std::ranges::all_of(monitor.couplings, [](const Coupling &coupling) {
          return coupling.order() < 2 || (coupling.is_own() && coupling.value.number());
        }))
      capabilities.exponential_step = this;
  }

  StateShape shape() const override { return {grid, problem.system.fields}; }
  std::string kernel_name() const override { return "spectral fftw"; }

  void initialize(std::span<double> u) override {
    for (std::size_t field = 0; field < problem.n_fields(); ++field) {
      if (problem.project) {
        Block initial;
        fill(initial, load_of(problem.initial[field]), 0);
        padded.to_modes(initial, of(field, state));
      } else {
        Block initial = problem.initial[field].sample(grid, 0);
        transform.to_modes(initial, of(field, state));
      }
    }
    store(state, transform, u);
  }

  void evaluate(double t, std::span<const double> u, std::span<double> result) override {
    load(u);
    find_rate(t, state, rate);
    for (std::size_t m = 0; m < state.size(); ++m)
      rate[m] -= decays[m] * state[m];
    store(rate, transform, result);
  }

  void exponential_step(const StageTimes &times, double step, std::span<double> u) override {
    load(u);
    steps.advance(
        times, step, decays, [this](double t, Modes const &from, Modes &to) { find_rate(t, from, to); },
        state);
    store(state, transform, u);
  }

  // An exponential step must bear whatever is not in its decays as it would a reaction.
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override {
    SpectralBounds bounds = monitor.bounds(t, u);
    if (!stiff_part_varies(monitor.couplings, grid.axes))
      bounds.coefficients.reaction_rate = bounds.unsolved.value()[0];
    return bounds;
  }
  Diagnostics diagnose(double t, std::span<const double> u) override { return monitor.diagnose(t, u); }

  void report(double /*t*/, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override {
    std::ranges::copy(u, field.begin());
    std::ranges::copy(u, amplitude.begin());
  }

  std::vector<double> subgrid_frame(double /*t*/, std::span<const double> u, int n_parts) override {
    std::vector<Axis> axes = grid.axes;
    for (Axis &axis : axes)
      axis.n_elements *= n_parts;
    FourierTransform finer(axes, modes);
    std::vector<double> fields(problem.n_fields() * finer.points().size());
    load(u);
    store(state, finer, fields);
    return fields;
  }

private:
  /// A linear term that is not a decay.
  struct Linear {
    std::size_t field;
    Symbol of;
    double coefficient;
  };

  /// A wave of the forcing, or its opposite, that is one of the modes.
  struct Harmonic {
    std::size_t mode;
    bool is_opposite;
    PlaneWave wave;
  };

  /// Those that it takes need no transform.
  Data without_harmonics(std::size_t field, Data source) {
    for (PlaneWave wave : std::exchange(source.waves, {})) {
      GridPoint turns{};
      double misfit = 0, shift = 0;
      for (std::size_t a = 0; a < grid.dimension(); ++a) {
        const Axis &axis = grid.axes[a];
        const double exact = wave.wavevector[a] * (axis.high - axis.low) / (2 * std::numbers::pi);
        turns[a] = std::llround(exact);
        misfit = std::max(misfit, std::abs(exact - std::round(exact)) - 1e-12 * std::abs(exact));
        shift += wave.wavevector[a] * axis.low;
      }
      if (misfit > 0) {
        source.waves.push_back(wave);
        continue;
      }
      wave.phase += shift;
      for (const bool is_opposite : {false, true})
        if (const auto found =
                std::ranges::find(modes, is_opposite ? GridPoint{-turns[0], -turns[1], -turns[2]} : turns);
            found != modes.end())
          harmonics.push_back(
              {field * modes.size() + static_cast<std::size_t>(found - modes.begin()), is_opposite, wave});
    }
    return source;
  }

  double radius_of(const Orders &orders) const {
    double radius = 1;
    for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
      radius *= std::pow(std::numbers::pi / grid.axes[axis].spacing(), orders[axis]);
    return radius;
  }

  /// The factor by which a derivative multiplies each mode.
  const Modes &derivative(const Orders &orders) {
    Modes &factors = derivatives[orders];
    for (std::size_t m = factors.size(); m < modes.size(); ++m) {
      Position k{};
      for (std::size_t a = 0; a < grid.dimension(); ++a)
        k[a] =
            2 * std::numbers::pi * static_cast<double>(modes[m][a]) / (grid.axes[a].high - grid.axes[a].low);
      factors.push_back(derivative_of_wave(k, orders));
    }
    return factors;
  }

  std::span<Complex> of(std::size_t field, Modes &all) const {
    return {&all[field * modes.size()], modes.size()};
  }
  std::span<const Complex> of(std::size_t field, const Modes &all) const {
    return {&all[field * modes.size()], modes.size()};
  }

  void add_term(std::size_t field, const RateTerm &term) {
    const std::optional<double> coefficient = linear_coefficient(term.value);
    if (!coefficient)
      return rest.add(Symbol::field(field, term.orders), term.value);
    Symbol symbol = term.value.field_symbols().front();
    symbol.orders = symbol.orders + term.orders;
    if (symbol.index != field || total(symbol.orders) % 2 == 1)
      return linear.push_back({field, symbol, *coefficient});
    for (std::size_t m = field * modes.size(); const Complex factor : derivative(symbol.orders))
      decays[m++] -= *coefficient * factor.real();
  }

  /// Waves that are not among the modes are dropped, as they would alias.
  Load load_of(Data source) const {
    std::erase_if(source.waves, [&](const PlaneWave &wave) {
      for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
        if (std::abs(wave.wavevector[axis]) * grid.axes[axis].spacing() > std::numbers::pi * (1 - 1e-9))
          return true;
      return false;
    });
    return {std::move(source), fine, {4}, problem.end_time, fine.owned};
  }

  void add_load(std::size_t field, const Data &source, const Formula &factor) {
    if (Load made = load_of(source); !made.is_empty()) {
      rest.add(Symbol::field(field), factor * Symbol::input(loads.size()));
      loads.push_back(std::move(made));
    }
  }

  template <typename Source>
  void fill(Block &block, Source &&source, double t) const {
    block.reshape(padded.points());
    std::ranges::fill(block.values(), 0.);
    source.add(t, block);
  }

  void load(std::span<const double> u) {
    values.reshape(transform.points());
    for (std::size_t field = 0; field < problem.n_fields(); ++field) {
      std::ranges::copy(u.subspan(field * values.size(), values.size()), values.values().begin());
      transform.to_modes(values, of(field, state));
    }
  }

  void store(const Modes &from, FourierTransform &by, std::span<double> u) {
    for (std::size_t field = 0; field < problem.n_fields(); ++field) {
      by.to_values(of(field, from), values);
      std::ranges::copy(values.values(), u.subspan(field * values.size()).begin());
    }
  }

  void add_derivative(double scale, const Orders &orders, std::span<const Complex> from,
                      std::span<Complex> to) {
    const auto array = [n = std::ssize(from)](auto *first) { return Eigen::ArrayXcd::Map(first, n); };
    array(to.data()) += scale * (array(derivative(orders).data()) * array(from.data()));
  }

  void set_leaf(const Formula &leaf, double t, const Modes &from, Block &block) {
    if (leaf.is_given()) {
      if (block.size() == 0 || leaf.depends_on_time())
        block = Data{.products = {{formula_profile(leaf.expression())}}}.sample(fine, t);
    } else if (const Symbol symbol = leaf.symbol().value(); symbol.kind == Symbol::Kind::input) {
      fill(block, loads[symbol.index], t);
    } else if (total(symbol.orders) == 0) {
      padded.to_values(of(symbol.index, from), block);
    } else {
      std::ranges::fill(scratch, 0.);
      add_derivative(1, symbol.orders, of(symbol.index, from), scratch);
      padded.to_values(scratch, block);
    }
  }

  /// The rate but for the decays.
  void find_rate(double t, const Modes &from, Modes &to) {
    std::ranges::fill(to, 0.);
    for (const auto &[mode, is_opposite, wave] : harmonics)
      to[mode] += 0.5 * (is_opposite ? std::conj(coefficient_of(wave, t)) : coefficient_of(wave, t));
    for (const Linear &term : linear)
      add_derivative(term.coefficient, term.of.orders, of(term.of.index, from), of(term.field, to));
    if (!program)
      return;
    sources.clear();
    targets.resize(results.size());
    for (const Formula &leaf : program->leaves()) {
      Block &block = leaves[sources.size()];
      set_leaf(leaf, t, from, block);
      sources.push_back(block.values().data());
    }
    std::ranges::transform(results, targets.begin(), [](Block &block) { return block.values().data(); });
    (*program)(sources.data(), targets.data(), padded.points().size());
    for (std::size_t i = 0; i < results.size(); ++i) {
      padded.to_modes(results[i], scratch);
      for (std::size_t use = 0; use < rest.uses.size(); ++use)
        if (rest.results[use] == i)
          add_derivative(1, rest.uses[use].orders, scratch, of(rest.uses[use].index, to));
    }
  }

  TensorGrid grid;
  Grid fine;
  HeldWalls walls;
  Monitor monitor;
  std::vector<GridPoint> modes;
  FourierTransform transform, padded;
  std::map<Orders, Modes> derivatives;

  std::vector<double> decays;
  std::vector<Linear> linear;
  std::vector<Harmonic> harmonics;
  Rest rest;
  std::vector<Load> loads;
  std::optional<Pointwise> program;

  ExponentialSteps steps;
  Modes state, rate, scratch;
  Block values;
  std::vector<Block> leaves, results;
  std::vector<const double *> sources;
  std::vector<double *> targets;
};

} // namespace

} // namespace holistic

#endif

namespace holistic {

bool has_spectral_scheme() {
#ifdef HOLISTIC_WITH_FFTW
  return true;
#else
  return false;
#endif
}

std::unique_ptr<Scheme> make_spectral_scheme(const Problem &problem, [[maybe_unused]] FourierPlans plans) {
  if (n_ranks_of(problem.communicator) > 1)
    throw InputError("the spectral scheme runs on one rank; start it without mpirun");
  if (!problem.walls.empty())
    throw InputError("the spectral scheme needs a periodic domain; finite-difference takes boundaries");
#ifdef HOLISTIC_WITH_FFTW
  return std::make_unique<SpectralScheme>(problem, plans);
#else
  throw InputError(
      "this build has no spectral scheme; install FFTW (libfftw3-dev on Debian) and build again");
#endif
}

} // namespace holistic
