#include "series/factory.h"

#include "tensor/factory.h"

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

/// About how far the forcing drives a field of this diffusivity from rest: all of it, and its short waves
/// alone.
struct Response {
  Response(const Problem &problem, double diffusivity) {
    const Data load = problem.load(0);
    for (const PlaneWave &wave : load.waves) {
      const double rate = std::hypot(wave.frequency / 2, diffusivity * std::pow(wave.wavevector[0], 2));
      const double size = wave.amplitude / std::max(rate, 1 / problem.end_time);
      whole = std::hypot(whole, size);
      of_short_waves = std::hypot(of_short_waves, is_short(wave, problem.axes) ? size : 0);
    }
    // A profile's mass spreads as far as diffusion takes it.
    Axis samples = problem.axes.front();
    samples.n_elements = 509;
    double of_profiles = 0;
    for (const double share : {0., 0.382, 0.854}) {
      double peak = 0, mass = 0;
      const Block values = Data{.products = load.products}.sample(
          {{samples}, Form::grid_value, MPI_COMM_SELF}, share * problem.end_time);
      for (const double value : values.values()) {
        peak = std::fmax(peak, std::abs(value));
        mass += std::abs(value) * samples.spacing();
      }
      of_profiles = std::fmax(of_profiles, std::fmin(peak * problem.end_time,
                                                     mass * std::sqrt(problem.end_time / diffusivity) / 2));
    }
    whole += of_profiles;
  }

  double whole = 0, of_short_waves = 0;
};

/// Whether the forcing has a smooth peak within an element.
bool has_narrow_peak(const Problem &problem) {
  return std::ranges::any_of(problem.load(0).products, [&](const Data::Product &product) {
    const double radians = product.roughness(problem.axes, problem.end_time).value_or(Roughness{})[0];
    return product.profile->is_steady() && radians > 0 && !is_singular(radians);
  });
}

/// Whether the equation's powers of u nearly cancel, as for a temperature in kelvin. Their products in the
/// series would lose every digit.
bool has_large_offset(const Problem &problem) {
  const Coefficients terms(make_pde(problem.system));
  const Interval values = problem.typical_ranges().front();
  const double margin = values.width() + values.magnitude() / 1000;
  return values.least_magnitude() > 4 * margin &&
         std::ranges::any_of(
             std::array{&terms.diffusivity, &terms.speed, &terms.reaction_rate}, [&](const Univariate *one) {
               return std::abs((*one)(0.)) > 4 * std::max(std::abs((*one)(values.low - margin)),
                                                          std::abs((*one)(values.high + margin)));
             });
}

} // namespace

SeriesConstruction::SeriesConstruction(const HolisticOptions &options, bool is_wanted)
    : LineConstruction(
          "series", [options](const LineProblem &problem) { return make_holistic_scheme(problem, options); },
          {48 + 8. * options.highest_mode, 64. * (2 * options.width + 2) * options.forcing_order},
          Takes::both),
      options(options), is_wanted(is_wanted) {}

// The series keeps only the first few modes of the forcing, whose whole response the tensor closure has. It
// is the more accurate at walls and under noise, and only it has a fallback at shocks. The figures are
// typical of the study in docs/choosing_a_scheme.md.
double SeriesConstruction::expected_error(const Problem &problem) const {
  constexpr double usual = 0.001, from_short_waves = 0.1, from_profiles = 0.003, most_cell_reynolds = 4;
  const auto is_formula = [](const Data::Product &product) {
    return product.profile->expression() != nullptr;
  };
  if (is_wanted || problem.system.is_lattice)
    return 0;
  if (constexpr double from_rounding = 0.1; has_large_offset(problem))
    return from_rounding;
  if (const Data load = problem.load(0);
      load.empty() || !load.noises.empty() || !std::ranges::all_of(load.products, is_formula))
    return usual;

  const Coefficients terms(make_pde(problem.system));
  Interval values = problem.typical_ranges().front();
  const double diffusivity = terms.diffusivity(values).low, spacing = problem.axes.front().spacing();
  if (!(diffusivity > 0))
    return usual;
  // The tensor closure misses the layer that a forcing makes at a wall, until diffusion has crossed an
  // element.
  if (!problem.walls.empty() && diffusivity * problem.end_time < spacing * spacing)
    return usual;
  const Response response(problem, diffusivity);
  values = {values.low - response.whole, values.high + response.whole};
  const bool steepens = !terms.speed.is_constant() || !terms.rest.empty();
  if (!(terms.diffusivity(values).low > 0) ||
      (steepens && !(terms.within({values, values.width() / spacing}).speed_over_diffusivity * spacing <=
                     most_cell_reynolds)))
    return usual;
  // Away from walls, its low order in a reaction or a varying diffusivity shows too.
  const bool is_nonlinear = !terms.diffusivity.is_constant() || !terms.reaction_rate.is_constant();
  const bool misses_profiles = (terms.diffusivity.is_constant() && has_narrow_peak(problem)) ||
                               (problem.walls.empty() && is_nonlinear && !steepens);
  return usual +
         (response.of_short_waves > 0 ? from_short_waves * 2 * response.of_short_waves / values.width() : 0) +
         (misses_profiles ? from_profiles : 0);
}

// The series of a nonlinear reaction has thousands of terms, which gain nothing on a finer grid.
std::optional<Level> SeriesConstruction::next_level(const Problem &problem, Level level,
                                                    const Shortfall &shortfall) const {
  const Coefficients terms(make_pde(problem.system));
  const TensorConstruction tensor({options.width});
  if (!is_wanted && options.form != Form::finite_volume && terms.speed.is_constant() && terms.rest.empty() &&
      !terms.reaction_rate.is_constant() && !tensor.obstacle(problem) &&
      !(tensor.first_level(problem).fineness[0] > level.fineness[0]))
    level.remedy = Level::fallback;
  return LineConstruction::next_level(problem, level, shortfall);
}

Approach SeriesConstruction::at(const Problem &problem, const Level &level) const {
  return level.remedy == Level::none
             ? LineConstruction::at(problem, level)
             : TensorConstruction({options.width}).at(problem, {level.fineness, Level::none, true});
}

Footprint SeriesConstruction::footprint(const Problem &problem) const {
  Footprint found = LineConstruction::footprint(problem);
  found.fixed = bytes_of_kernels;
  return found;
}

} // namespace holistic
