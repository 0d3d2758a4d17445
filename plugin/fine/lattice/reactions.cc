#include "fine/lattice/cell_formulas.h"
#include "fine/lattice/point_terms.h"
#include "formulas/calculus.h"
#include "support/gaussian.h"

namespace holistic {

namespace {

Formula magnitude(const Formula &formula) {
  return {"abs", {formula}};
}

std::vector<Formula> slopes_of(const Medium &medium) {
  std::vector<Formula> slopes;
  for (std::size_t field = 0; field < medium.fields.size(); ++field) {
    const MediumEquation &equation = medium.fields[field].equation;
    const Formula rate = equation.reaction + equation.weight * medium.problem.forced_reaction(field);
    const Formula own = partial(rate, Symbol::field(field));
    Formula sum;
    for (const Symbol &symbol : rate.field_symbols())
      sum = sum + magnitude(partial(rate, symbol));
    slopes.insert(slopes.end(), {own, sum, magnitude(rate * partial(own, Symbol::field(field)))});
  }
  return slopes;
}

/// Each part has the noise's average over it.
void add_noise(const NoiseParameters &noise, double t, const CellList &parts, double *values) {
  const auto step = static_cast<std::int64_t>(std::floor(t / noise.step + 1e-9));
  double extent = noise.step;
  for (const Axis &axis : parts.axes)
    extent *= axis.spacing();
  std::vector<double> drawn;
  std::array<double, 4> four{};
  for_each_point(parts.box, [&](const GridPoint &part) {
    if (part[0] == parts.box[0].first || part[0] % 4 == 0)
      four = gaussians(noise.seed, static_cast<std::uint64_t>(part[1] + (part[2] << 31)), part[0] / 4, step);
    drawn.push_back(four[static_cast<std::size_t>(part[0] % 4)]);
  });
  for (std::size_t i = 0; i < parts.size(); ++i)
    values[i] += noise.amplitude / std::sqrt(extent) * drawn[parts.offsets[i]];
}

class Reactions final : public PointTerms {
public:
  Reactions(const Medium &medium, const Amplitudes &amplitudes, const Phases &counts,
            std::vector<Formula> given);

  bool needs_fields() const override;
  void add_load(double t, std::span<const double> u, std::span<double> load) override;
  void widen(double t, std::span<const double> u, CoefficientBounds &bounds, Interval &reached) override;
  void add_growth(double t, std::span<const double> u, std::size_t field, std::span<double> growth) override;

private:
  void read(std::span<const double> u);
  void set_forcings(double t);
  void find_slopes(double t, std::span<const double> u);

  const Medium &medium;
  const Amplitudes &amplitudes;
  CellList parts;
  std::vector<PartAverages> averages;
  std::vector<Formula> rates;
  /// For each field: ∂N/∂u, the sum of |∂N/∂v| over all fields, and |N ∂²N/∂u²|.
  CellFormulas values, slopes;
  /// The slopes take the forcings without their noise.
  Fields fields, forcings, smooth_forcings;
  double forcing_time = std::nan("");
};

Reactions::Reactions(const Medium &medium, const Amplitudes &amplitudes, const Phases &counts,
                     std::vector<Formula> given)
    : medium(medium), amplitudes(amplitudes), parts(medium.lattice->parts(counts)), rates(std::move(given)),
      values(rates, parts), slopes(slopes_of(medium), parts), fields(rates.size(), {0, parts.size()}),
      forcings(fields), smooth_forcings(fields) {
  for (std::size_t field = 0; field < rates.size(); ++field)
    averages.emplace_back(medium, field, *amplitudes.spaces[field], counts);
}

bool Reactions::needs_fields() const {
  return std::ranges::any_of(rates, [](const Formula &rate) { return !rate.field_symbols().empty(); });
}

void Reactions::read(std::span<const double> u) {
  for (std::size_t field = 0; field < rates.size() && needs_fields(); ++field)
    averages[field].read(amplitudes.of(field, u), {fields[field], parts.size()});
}

void Reactions::set_forcings(double t) {
  for (std::size_t field = 0; field < rates.size() && t != forcing_time; ++field) {
    if (!rates[field].symbols().contains(Symbol::input(field)))
      continue;
    const Data &forcing = medium.fields[field].loads.forcing;
    const std::vector<double> sum = parts.averages(forcing, t);
    std::ranges::copy(sum, smooth_forcings[field]);
    std::ranges::copy(sum, forcings[field]);
    for (const NoiseParameters &noise : forcing.noises)

      add_noise(noise, t, parts, forcings[field]);
  }
  forcing_time = t;
}

void Reactions::find_slopes(double t, std::span<const double> u) {
  read(u);
  if (!medium.problem.system.forcing_factor.is_given())
    set_forcings(t);
  slopes.evaluate(t, fields, smooth_forcings);
}

void Reactions::add_load(double t, std::span<const double> u, std::span<double> load) {
  read(u);
  set_forcings(t);
  values.evaluate(t, fields, forcings);
  for (std::size_t field = 0; field < rates.size(); ++field)
    if (!rates[field].is_zero())
      averages[field].add_load(values.result(field), amplitudes.of(field, load));
}

// A slope that is not finite, as that of √u at 0, says nothing of a step.
void Reactions::widen(double t, std::span<const double> u, CoefficientBounds &bounds,
                      Interval & /*reached*/) {
  find_slopes(t, u);
  for (std::size_t field = 0; field < rates.size(); ++field)
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const auto raise = [&](double &bound, double rate) {
        if (averages[field].volumes[i] > 0 && std::isfinite(rate))
          bound = std::max(bound, rate / averages[field].capacities[i]);
      };
      raise(bounds.growth_rate, slopes.result(3 * field)[i]);
      raise(bounds.reaction_rate, slopes.result(3 * field + 1)[i]);
      raise(bounds.reaction_pace,
            std::max(slopes.result(3 * field + 1)[i], std::sqrt(slopes.result(3 * field + 2)[i])));
    }
}

void Reactions::add_growth(double t, std::span<const double> u, std::size_t field, std::span<double> growth) {
  find_slopes(t, u);
  for (std::size_t i = 0; i < parts.size(); ++i)
    if (const double slope = slopes.result(3 * field)[i]; std::isfinite(slope))
      growth[i] += slope / averages[field].capacities[i];
}

} // namespace

std::unique_ptr<PointTerms> reactions_of(const Medium &medium, const Amplitudes &amplitudes,
                                         const Phases &counts) {
  std::vector<Formula> rates;
  for (const auto &[equation, matrices, loads] : medium.fields) {
    const Formula forcing = !loads.forcing.empty() ? Formula(Symbol::input(rates.size())) : 0;
    rates.push_back(equation.reaction + loads.source +
                    equation.weight * medium.problem.system.forcing_factor * forcing);
  }
  return std::ranges::all_of(rates, &Formula::is_zero)
             ? nullptr
             : std::make_unique<Reactions>(medium, amplitudes, counts, std::move(rates));
}

} // namespace holistic
