#include "stepping/line_case.h"

#include "grid/huge_pages.h"
#include "schemes/diagnostics.h"
#include "schemes/stiff_part.h"
#include "stepping/failure_cause.h"
#include "stepping/periodicity.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace holistic {

namespace {

class LineCase final : public Case {
public:
  LineCase(LineProblem given, LineSchemeMaker make, SpaceTimeFunction initial, bool project)
      : Case({{axis_of(given.domain)},
              given.communicator,
              given.forcing != nullptr,
              given.forcing && given.forcing->is_stochastic(),
              given.pde.lattice}),
        problem(std::move(given)), terms(problem.pde), make(std::move(make)), initial(std::move(initial)),
        project(project) {}

  std::unique_ptr<Scheme> start(double t, std::vector<double> &u) const override {
    std::unique_ptr<LineScheme> scheme = make(problem);
    u = zeros_on_huge_pages(scheme->n_local_unknowns());
    scheme->initialize(initial, t, project, u);
    return scheme;
  }

  std::shared_ptr<const Case> companion(const std::vector<Axis> &axes) const override {
    LineProblem other = problem;
    other.domain.n_elements = axes.front().n_elements;
    other.avoids_sampling = true;
    return line_case(other, make, initial);
  }

  std::vector<double> initial_frame(const Grid &grid, double t) const override {
    return as_frame(initial, t, grid);
  }

  // A spike that happens to stand on a grid point would dwarf every later error, so it counts by its
  // averages.
  std::vector<Interval> initial_ranges(const Grid &grid, double t) const override {
    const Interval shown = finite_range(initial_frame(grid, t), grid.communicator);
    if (grid.form != Form::grid_value || !is_narrow(initial, domain_of(grid.axes[0]), t))
      return {shown};
    const Grid cells(grid.axes, Form::finite_volume, grid.communicator);
    return {without_spikes(shown, finite_range(initial_frame(cells, t), grid.communicator))};
  }

  std::vector<Variation> variations() const override {
    std::vector<Variation> all =
        problem.forcing ? problem.forcing->variations(problem.domain) : std::vector<Variation>{};
    if (const auto &ends = problem.domain.boundaries)
      for (const BoundaryCondition *end : {&ends->left, &ends->right})
        std::ranges::move(variations_of(end->data), std::back_inserter(all));
    return all;
  }

  RateTraits traits(const WatchedSystem &scheme) const override {
    const Domain &domain = problem.domain;
    RateTraits traits;
    traits.is_autonomous = !problem.forcing && domain.periodic();
    if (problem.forcing)
      traits.forcing_rate = Schedule(problem.forcing->variations(domain)).steady_rate();
    if (const double diffusivity = terms.within({problem.initial_range.value_or(Interval{})}).diffusivity;
        diffusivity > 0)
      traits.diffusion_time = std::pow(domain.spacing(), 2) / diffusivity;
    traits.stiff_part_varies = is_quasi_linear(problem.pde);
    traits.walls_move_stiff_part = traits.stiff_part_varies && has_unsteady_wall(domain);
    traits.with_wall_values = [domain](Interval range, std::size_t /*field*/, double t) {
      return with_boundary_values(range, domain, t);
    };
    if (facts.is_stochastic)
      traits.noise = noise_of(scheme);
    return traits;
  }

  // A step's fixed cost is greatest at a wall whose data must be remembered.
  Cost cost() const override {
    const Domain &domain = problem.domain;
    return {(problem.forcing ? problem.forcing->relative_cost(domain) : 1) *
                (is_quasi_linear(problem.pde) ? 4 : 1),
            domain.periodic()           ? 100.
            : has_unsteady_wall(domain) ? 700.
                                        : 300.};
  }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> slips;
    const auto at_start = [&](std::span<const double> x, std::span<double> u) { initial(x, 0, u); };
    if (const auto warning = periodicity_warning("initial: the field", at_start, facts.axes, 0))
      slips.push_back(*warning);
    if (problem.forcing)
      std::ranges::move(problem.forcing->warnings(problem.domain), std::back_inserter(slips));
    if (facts.is_stochastic && problem.forcing->has_noise(Calculus::stratonovich) &&
        multiplies_forcing(problem.pde) && !problem.pde.lattice)
      slips.emplace_back(stratonovich_warning);
    return slips;
  }

  void archive_forcing(Archive &archive, const Scheme &scheme) const override {
    problem.forcing->archive(archive, "", dynamic_cast<const LineScheme &>(scheme).layout());
  }

  std::optional<std::string> fault_in_data(double from, double to) const override {
    if (const auto &ends = problem.domain.boundaries)
      for (const auto &[name, end] : {std::pair("left", &ends->left), {"right", &ends->right}}) {
        const std::string key = std::string("The datum domain.boundary.") + name +
                                (end->kind == BoundaryCondition::Kind::value ? ".value" : ".gradient");
        const auto size_at = [data = end->data](double t) { return Peak{std::abs(data(t))}; };
        if (auto fault = fault_in(key, size_at, from, to, 0))
          return fault;
      }
    if (!problem.forcing)
      return std::nullopt;

    const Layout layout(problem.domain, Form::grid_value, problem.communicator);
    Functional seen = Functional::hat_average();
    if (!problem.forcing->is_narrow(problem.domain))
      seen.points = {{0, 1}};
    const auto source = problem.forcing->project({problem.domain, layout.owned, {seen}});
    Fields values(1, layout.owned);
    const auto size_at = [&](double t) {
      source->evaluate(t, values);
      return largest_of({values[0], layout.owned.size}, layout.grid());
    };
    return fault_in("The forcing", size_at, from, to, 1);
  }

  double growth_rate(WatchedSystem &scheme, double t, std::span<const double> u) const override {
    if (problem.forcing && multiplies_forcing(problem.pde))
      return scheme.spectral_bounds(t, u).coefficients.growth_rate;
    return terms.reaction.is_constant() ? 0 : terms.reaction_rate(global_range(u, problem.communicator)).high;
  }

  bool blows_up_by_reaction(WatchedSystem & /*scheme*/, double /*t*/, std::span<const double> u,
                            double elapsed) const override {
    return runs_away([&](double value) { return terms.reaction(value); },
                     global_range(u, problem.communicator), elapsed);
  }

  std::optional<std::string> fault_in_state(WatchedSystem & /*scheme*/, double t,
                                            std::span<const double> u) const override {
    const Interval values = with_boundary_values(global_range(u, problem.communicator), problem.domain, t);
    if (!(terms.diffusivity(values).low < 0))
      return std::nullopt;
    return "Diffusion runs backwards where D(u) is negative, so the equation has no solution there. If the "
           "data should keep D(u) from that, the scheme has overshot at a front: use the holistic scheme "
           "with its shock_blend.";
  }

private:
  RateTraits::Noise noise_of(const WatchedSystem &scheme) const {
    const SubgridMemory *memory = scheme.offers().memory;
    const double step = problem.forcing->noise_step().value();
    RateTraits::Noise noise{step, memory ? memory->noise_tick().value_or(step) : step};
    const Interval values = problem.initial_range.value_or(Interval{});
    for (const double share : noise_shares)
      noise.rate =
          std::max(noise.rate, std::pow(terms.factor_slope(std::lerp(values.low, values.high, share)), 2));
    noise.rate *= problem.forcing->noise_intensity() / volume_of_unknown(scheme.shape());
    noise.has_forced_reaction = multiplies_forcing(problem.pde) && without_noise(problem.forcing);
    if (problem.forcing->has_noise(Calculus::ito) && multiplies_forcing(problem.pde)) {
      LineProblem quiet = problem;
      quiet.forcing = without_noise(problem.forcing, Calculus::ito);
      noise.has_both_kinds = problem.forcing->has_noise(Calculus::stratonovich);
      noise.make_quiet = [quiet, memory, make = make]() -> std::unique_ptr<OdeSystem> {
        std::unique_ptr<Scheme> made = make(quiet);
        if (memory)
          made->offers().memory->return_to({memory->start().time});
        return made;
      };
    }
    return noise;
  }

  LineProblem problem;
  Coefficients terms;
  LineSchemeMaker make;
  SpaceTimeFunction initial;
  bool project;
};

} // namespace

std::vector<double> as_frame(const SpaceTimeFunction &field, double t, const Grid &grid) {
  constexpr std::size_t chunk_size = 1 << 14;
  Domain domain = domain_of(grid.axes[0]);
  domain.n_elements *= grid.axes[0].n_parts;
  const SourcePointer source = function_source(field);
  const Functional shown =
      grid.form == Form::grid_value ? Functional::value_at(0) : Functional::cell_average();
  std::vector<double> frame(grid.owned.size());
  for_each_chunk(grid.owned[0], chunk_size, [&](Window chunk) {
    Fields values(1, chunk);
    source->project({domain, values.window(), {shown}})->evaluate(t, values);
    std::copy_n(values[0], chunk.size, &frame[grid.owned[0].offset_of(chunk.first)]);
  });
  return frame;
}

std::shared_ptr<const Case> line_case(LineProblem problem, LineSchemeMaker make_scheme,
                                      SpaceTimeFunction initial, bool project) {
  return std::make_shared<LineCase>(std::move(problem), std::move(make_scheme), std::move(initial), project);
}

} // namespace holistic
