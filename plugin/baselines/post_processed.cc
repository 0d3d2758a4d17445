#include "baselines/factory.h"
#include "baselines/wave_responses.h"
#include "data/wave_basis.h"
#include "formulas/calculus.h"
#include "grid/places.h"
#include "tensor/point_formulas.h"
#include "tensor/rest_state.h"
#include "tensor/tiling.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

using Complex = std::complex<double>;

/// The waves that are taken from one field's forcing, and what the field's own derivatives do to them.
class TakenWaves {
public:
  TakenWaves(Problem &problem, std::size_t field, const RestState &rest)
      : field(field), n_fields(problem.n_fields()) {
    const Formula &rate = problem.system.equations[field].expanded;
    for (const Symbol &symbol : rate.field_symbols())
      if (const Formula slope = partial(rate, symbol); symbol.index == field && total(symbol.orders) > 0) {
        terms.push_back({symbol.orders, rest.value_of(slope), !slope.number()});
        if (terms.back().varies)
          slopes.push_back(slope);
      }
    for (PlaneWave wave : std::exchange(problem.forcing[field].waves, {}))
      if (is_short(wave, problem.axes) && rate_at_rest(wave).real() < 0) {
        wave.amplitude *= problem.system.forcing_factor.number().value();
        waves.push_back(wave);
      } else {
        problem.forcing[field].waves.push_back(wave);
      }
  }

  bool empty() const { return waves.empty(); }

  /// Adds their responses to `frame`, where the slopes are those of `fields`. Collective.
  void add(double t, const TensorGrid &grid, std::span<const double> fields, std::span<double> frame) const {
    std::optional<PointFormulas> formulas;
    if (!slopes.empty())
      formulas.emplace(grid, Stations{}, slopes);
    Tiling tiling(grid, n_fields, grid.tile_sizes(),
                  [&](const Box &tile) { return formulas ? formulas->needs(tile) : tile; });
    const AlignedVector table = table_for(grid.axes[0]);
    std::vector<double> numbers = numbers_at(t);
    const std::vector<double> at_origin = numbers;
    std::vector<Complex> over_stretch;
    over_stretch.reserve(waves.size());
    for (const PlaneWave &wave : waves)
      over_stretch.push_back(std::polar(1., wave.wavevector[0] * grid.axes[0].spacing() * stretch));
    std::vector<const double *> lines(slopes.size());
    tiling.sweep(fields, [&](const Box &tile, std::span<Block> values) {
      const std::span<Block> results = formulas ? (*formulas)(t, values, tile) : std::span<Block>{};
      for_each_tile(tile, {stretch, 1, 1}, [&](const Box &line) {
        const Position place = place_of(line.first(), grid);
        for (std::size_t w = 0, at = 0; w < waves.size(); ++w, at += 4 + 2 * slopes.size()) {
          const Position &k = waves[w].wavevector;
          const Complex c = line[0].first > tile[0].first
                                ? times({numbers[at], numbers[at + 1]}, over_stretch[w])
                                : times({at_origin[at], at_origin[at + 1]},
                                        std::polar(1., k[0] * place[0] + k[1] * place[1] + k[2] * place[2]));
          numbers[at] = c.real();
          numbers[at + 1] = c.imag();
        }
        std::ranges::transform(results, lines.begin(),
                               [&](const Block &one) { return one.at(line.first()); });
        HOLISTIC_DISPATCH(active_isa(), add_wave_responses)
        ({waves.size(), slopes.size(), line[0].size, numbers.data(), table.data(), stretch, lines.data(),
          &frame[field * grid.owned.size() + grid.owned.offset_of(line.first())]});
      });
    });
  }

private:
  static constexpr std::size_t stretch = 256;
  struct Term {
    Orders orders;
    double at_rest;
    bool varies;
  };

  Complex rate_at_rest(const PlaneWave &wave) const {
    Complex sum;
    for (const Term &term : terms)
      sum += term.at_rest * derivative_of_wave(wave.wavevector, term.orders);
    return sum;
  }

  AlignedVector table_for(const Axis &axis) const {
    AlignedVector table(2 * waves.size() * stretch);
    for (std::size_t w = 0; w < waves.size(); ++w)
      for (std::size_t i = 0; i < stretch && std::cmp_less(i, axis.n_elements); ++i) {
        const double angle = waves[w].wavevector[0] * axis.spacing() * static_cast<double>(i);
        table[2 * w * stretch + i] = std::cos(angle);
        table[(2 * w + 1) * stretch + i] = std::sin(angle);
      }
    return table;
  }

  /// As in WaveResponses. A response starts from nothing, as it would in a field at rest.
  std::vector<double> numbers_at(double t) const {
    std::vector<Complex> numbers;
    for (const PlaneWave &wave : waves) {
      numbers.push_back(coefficient_of(wave, t) - coefficient_of(wave, 0) * std::exp(rate_at_rest(wave) * t));
      const std::size_t fixed = numbers.size();
      numbers.emplace_back(0, wave.frequency);
      for (const Term &term : terms)
        if (const Complex factor = -derivative_of_wave(wave.wavevector, term.orders); term.varies)
          numbers.push_back(factor);
        else
          numbers[fixed] += term.at_rest * factor;
    }
    const auto *parts = reinterpret_cast<const double *>(numbers.data());
    return {parts, parts + 2 * numbers.size()};
  }

  std::size_t field, n_fields;
  std::vector<Term> terms;
  /// Of the terms that vary.
  std::vector<Formula> slopes;
  std::vector<PlaneWave> waves;
};

class PostProcessedScheme final : public BoxScheme {
public:
  PostProcessedScheme(Problem remaining, const SchemeMaker &make) : BoxScheme(remaining) {
    const RestState rest(problem);
    for (std::size_t field = 0; field < problem.n_fields(); ++field)
      taken.emplace_back(remaining, field, rest);
    std::erase_if(taken, std::mem_fn(&TakenWaves::empty));
    inner = make(remaining);
    capabilities = inner->offers();
  }

  StateShape shape() const override { return inner->shape(); }
  std::string kernel_name() const override { return inner->kernel_name(); }
  void initialize(std::span<double> u) override { inner->initialize(u); }
  void evaluate(double t, std::span<const double> u, std::span<double> rate) override {
    inner->evaluate(t, u, rate);
  }
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override {
    return inner->spectral_bounds(t, u);
  }
  Diagnostics diagnose(double t, std::span<const double> u) override { return inner->diagnose(t, u); }
  double exchange_seconds() const override { return inner->exchange_seconds(); }

  std::optional<std::string> why_grids_differ() const override {
    if (taken.empty())
      return std::nullopt;
    return "post-processing leaves out what the short waves do to the long ones, alike on every coarse grid. "
           "That can be the whole answer, so check it with `holistic compare`";
  }

  void report(double t, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override {
    inner->report(t, u, field, amplitude);
    add_responses(t, 1, amplitude, field);
  }

  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) override {
    const std::vector<double> plain = inner->subgrid_frame(t, u, n_parts);
    std::vector<double> frame = plain;
    add_responses(t, n_parts, plain, frame);
    return frame;
  }

private:
  void add_responses(double t, int n_parts, std::span<const double> fields, std::span<double> frame) const {
    Grid points = shape().grid.subdivided(n_parts);
    for (Axis &axis : points.axes)
      axis.n_elements *= std::exchange(axis.n_parts, 1);
    const TensorGrid grid(std::move(points), 3);
    for (const TakenWaves &waves : taken)
      waves.add(t, grid, fields, frame);
  }

  std::vector<TakenWaves> taken;
  std::unique_ptr<Scheme> inner;
};

} // namespace

std::unique_ptr<BoxScheme> make_post_processed_scheme(const Problem &problem, const SchemeMaker &make) {
  if (!problem.walls.empty())
    throw InputError(
        "post_process needs a periodic domain, as the response of a wave would not meet a wall's "
        "condition");
  if (!problem.system.forcing_factor.number())
    throw InputError("post_process needs a constant equation.forcing_factor");
  return std::make_unique<PostProcessedScheme>(problem, make);
}

} // namespace holistic
