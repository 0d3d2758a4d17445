#include "stepping/medium_case.h"

#include "grid/huge_pages.h"
#include "schemes/diagnostics.h"
#include "schemes/media/resolution.h"
#include "stepping/box_case.h"
#include "stepping/box_warnings.h"
#include "stepping/lattice_check.h"

#include <holistic/errors.h>

namespace holistic {

namespace {

class MediumCase final : public BoxCase, public std::enable_shared_from_this<MediumCase> {
public:
  MediumCase(BoxProblem problem, MediumOptions options, std::string place)
      : BoxCase(std::move(problem), {}), options(std::move(options)), place(std::move(place)) {}

  std::unique_ptr<Scheme> start(double /*t*/, std::vector<double> &u) const override {
    std::unique_ptr<MediumScheme> scheme = make_scheme(true);
    u = zeros_on_huge_pages(scheme->shape().size());
    scheme->initialize(u);
    return scheme;
  }

  // Only its steps differ.
  std::shared_ptr<const Case> companion(const std::vector<Axis> & /*axes*/) const override {
    return shared_from_this();
  }

  std::unique_ptr<FineCheck> fine_check(Scheme &scheme, std::span<const double> u, double end,
                                        bool is_thorough) const override {
    const bool refines = resolution().checks_finer(is_thorough);
    return located(
        [&] { return lattice_check(dynamic_cast<MediumScheme &>(scheme), options, u, end, refines); });
  }

  // The scheme itself shows the initial field's averages.
  std::vector<double> initial_frame(const Grid &grid, double /*t*/) const override {
    return std::vector(problem.n_fields() * grid.owned.size(), std::nan(""));
  }

  std::vector<Interval> initial_ranges(const Grid &grid, double /*t*/) const override {
    std::vector<Interval> ranges;
    for (std::size_t f = 0; f < problem.n_fields(); ++f) {
      const FieldLoads &loads = medium().fields[f].loads;
      std::vector<double> values = loads.initial;
      for (double &value : values)
        value -= loads.offset;
      ranges.push_back(global_range(lattice_averages(medium(), f, values, {1, 1, 1}), grid.communicator));
    }
    return ranges;
  }

  RateTraits traits(const WatchedSystem &scheme) const override {
    RateTraits traits = BoxCase::traits(scheme);
    // What K leaves of such a wall is stiff, and would cost imex its order.
    traits.stiff_part_varies = std::ranges::any_of(medium().fields, [](const Medium::Field &field) {
      return !std::ranges::all_of(field.matrices.walls, &WallFaces::is_linear);
    });
    for (const Medium::Field &field : medium().fields)
      traits.settling_time =
          std::max(traits.settling_time, slowest_diffusion_time(*field.matrices.pencil, problem.axes.size()));
    traits.factors_dearly = dynamic_cast<const MediumScheme &>(scheme).factors_dearly;
    traits.imex_cost = options.is_lattice ? 60 : imex_cost_of_closure;
    if (traits.noise && traits.noise->make_quiet)
      traits.noise->make_quiet = [self = shared_from_this()]() -> std::unique_ptr<OdeSystem> {
        return self->make_scheme(false);
      };
    return traits;
  }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> slips = resolution().warnings;
    std::ranges::move(noise_warnings(problem), std::back_inserter(slips));
    for (std::size_t field = 0; field < problem.n_fields(); ++field) {
      std::ranges::move(periodicity_warnings(problem, field), std::back_inserter(slips));
      // A lattice is not laid out just to be warned of.
      if (laid_out)
        std::ranges::copy(laid_out->fields[field].loads.warnings, std::back_inserter(slips));
    }
    return slips;
  }

  // A closure may have overshot into values from which the reaction runs away.
  bool blows_up_by_reaction(WatchedSystem &scheme, double t, std::span<const double> u,
                            double elapsed) const override {
    return options.is_lattice && BoxCase::blows_up_by_reaction(scheme, t, u, elapsed);
  }

  std::optional<std::string> fault_in_state(WatchedSystem &scheme, double t,
                                            std::span<const double> u) const override {
    if (BoxCase::blows_up_by_reaction(scheme, t, u, t))
      return "The reaction is driving the field to infinity. If the equation should keep it from that, the "
             "closure has overshot at a front that is thinner than an element: use more elements, or "
             "scheme.type: lattice.";
    return BoxCase::fault_in_state(scheme, t, u);
  }

private:
  template <typename Action>
  std::invoke_result_t<Action> located(const Action &action) const {
    try {
      return action();
    } catch (const InputError &error) {
      throw InputError(place + error.what());
    }
  }

  const Resolution &resolution() const {
    if (!chosen)
      chosen = located([&] {
        check_lowest_cells(problem);
        return resolution_of(problem, options);
      });
    return *chosen;
  }

  const Medium &medium() const {
    if (const Phases &refinement = resolution().refinement; !laid_out)
      laid_out = located([&] { return std::make_shared<const Medium>(problem, refinement); });
    return *laid_out;
  }

  std::unique_ptr<MediumScheme> make_scheme(bool has_ito_noise) const {
    MediumSpaces spaces = spaces_of(medium(), options);
    return std::make_unique<MediumScheme>(laid_out, std::move(spaces),
                                          reaction_parts(problem, options, resolution().refinement),
                                          has_ito_noise);
  }

  std::vector<Interval> ranges_of(WatchedSystem &scheme, std::span<const double> u) const override {
    const StateShape shape = scheme.shape();
    std::vector<double> averages(shape.frame_size()), amplitudes(averages.size());
    dynamic_cast<MediumScheme &>(scheme).report(problem.end_time, u, averages, amplitudes);
    std::vector<Interval> ranges;
    for (std::size_t size = shape.grid.owned.size(); ranges.size() < problem.n_fields();)
      ranges.push_back(
          global_range(std::span(averages).subspan(ranges.size() * size, size), problem.communicator));
    return ranges;
  }

  MediumOptions options;
  std::string place;
  /// Each is made when it is first needed.
  mutable std::optional<Resolution> chosen;
  mutable std::shared_ptr<const Medium> laid_out;
};

} // namespace

std::shared_ptr<const Case> medium_case(BoxProblem problem, MediumOptions options, std::string place) {
  return std::make_shared<MediumCase>(std::move(problem), std::move(options), std::move(place));
}

} // namespace holistic
