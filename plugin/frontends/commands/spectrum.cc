#include "series/overlapping/spectrum.h"
#include "compatibility/format.h"
#include "frontends/commands/command.h"
#include "output/directory.h"
#include "parallel/logging.h"
#include "parallel/ranks.h"
#include "series/factory.h"
#include "series/overlapping/scheme.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

using namespace overlapping;

struct SpectrumSettings {
  std::vector<double> couplings;
  std::size_t n_fast = 0;
};

const SectionRegistration<SpectrumSettings>
    section("spectrum", "For `holistic spectrum`.", [](Parameters &keys) -> SpectrumSettings {
      return {keys.numbers("couplings", {0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1},
                           "The values of γ to tabulate.", {.least = 0, .most = 1}),
              static_cast<std::size_t>(keys.integer("fast_modes", 8,
                                                    "The fast eigenvalues kept for each wavenumber.",
                                                    {.least = 4, .most = 255}))};
    });

/// The file's scheme decides one of the two models, and the other has its defaults at the same coupling.
struct Study {
  explicit Study(const Setup &setup) : problem(on_line(setup.problem(MPI_COMM_SELF, 0, {}))) {
    const Construction *own = setup.scheme.candidates.front().get();
    if (const auto *series = dynamic_cast<const SeriesConstruction *>(own))
      closure = series->options;
    if (const auto *whole = dynamic_cast<const OverlappingConstruction *>(own))
      closure.coupling = (options = whole->options).coupling;
    problem.forcing = nullptr;
    options.coupling = closure.coupling;
    closure.form = Form::grid_value;
    closure.projection = Projection::whole_element;
    elements = make_overlapping_scheme(problem, options);
    u.resize(elements->n_local_unknowns());
    elements->start_from(problem.initial, 0, false, u);
    level = std::accumulate(u.begin(), u.end(), 0.) / static_cast<double>(u.size());
    diffusivity = evaluate(holistic::diffusivity(problem.pde), level);
    if (!std::isfinite(level) || !(diffusivity > 0))
      throw InputError("initial: the field must be finite, with a positive diffusivity at its mean");
  }

  /// Of the slowest subgrid mode, sin πξ, which the coupling does not touch.
  double decay_rate() const { return diffusivity * std::pow(std::numbers::pi / problem.domain.spacing(), 2); }

  LineProblem problem;
  HolisticOptions closure;
  OverlappingOptions options;
  std::unique_ptr<LineScheme> elements;
  std::vector<double> u;
  double level = 0;
  double diffusivity = 0;
};

void print(const std::string &line) {
  say(MPI_COMM_SELF, line);
}

std::string tabulate_spectrum(const Study &study, const SpectrumSettings &settings) {
  const Domain &domain = study.problem.domain;
  const Element element(static_cast<std::size_t>(study.options.points), domain, Place::inside);
  const std::vector<double> phases = mode_phases(domain);
  print(fmt::format(
      "Eigenvalues of the diffusion on {} elements, where Dπ²/H² = {:.6g}. The slow one is that of "
      "the grid's shortest wave.\n\n{:>8} {:>12} {:>12} {:>12} {:>12} {:>12} {:>12} {:>12}",
      domain.n_elements, study.decay_rate(), "coupling", "slow", "closure", "gap", "fast 1", "fast 2",
      "fast 3", "fast 4"));
  std::string csv = "coupling,wavenumber,mode,eigenvalue,closure\n";
  for (const double coupling : settings.couplings) {
    HolisticOptions options = study.closure;
    options.coupling = coupling;
    const auto model = linear_eigenvalues(*make_holistic_scheme(study.problem, options), study.level);
    std::vector<double> values;
    for (std::size_t k = 0; k < phases.size(); ++k) {
      values = coupled_eigenvalues(element, coupling, phases[k]);
      values.resize(std::min(values.size(), settings.n_fast + 1));
      for (std::size_t mode = 0; mode < values.size(); ++mode)
        csv += fmt::format("{},{},{},{},{}\n", coupling, phases[k] / domain.spacing(), mode,
                           values[mode] *= study.diffusivity, mode == 0 ? fmt::format("{}", model[k]) : "");
    }
    // Rounding would show as a tiny number where the eigenvalue is zero.
    const auto cell = [&](double value) {
      return fmt::format(" {:12.6g}", std::abs(value) < 1e-9 * study.decay_rate() ? 0 : value);
    };
    std::string line =
        fmt::format("{:8g}", coupling) + cell(values[0]) + cell(model.back()) + cell(values[0] - values[1]);
    for (std::size_t mode = 1; mode < std::min<std::size_t>(values.size(), 5); ++mode)
      line += cell(values[mode]);
    print(line);
  }
  return csv;
}

std::string tabulate_emergence(Study &study) {
  constexpr int n_rows = 10;
  constexpr int n_steps_per_row = 20;
  const double interval = 1 / study.decay_rate();
  const auto closure = make_holistic_scheme(study.problem, study.closure);
  print(fmt::format("\nThe unforced elements' distance from the closure's manifold, at coupling {:g}. The "
                    "spectrum predicts the rate {:.6g},\ndown to a floor that is the closure's own "
                    "error.\n\n{:>12} {:>12} {:>12}",
                    study.options.coupling, study.decay_rate(), "t", "distance", "rate"));
  std::string csv = "t,distance\n";
  double previous = 0;
  for (int row = 0; row <= n_rows; ++row) {
    const double t = row * interval;
    if (!std::all_of(study.u.begin(), study.u.end(), [](double value) { return std::isfinite(value); }))
      throw RunError(fmt::format("the elements' field is not finite at t = {:g}; use more elements", t));
    const double distance = distance_to_manifold(*study.elements, *closure, t, study.u);
    print(fmt::format(
        "{:12.4g} {:12.4e}{}", t, distance,
        previous * distance > 0 ? fmt::format(" {:12.5g}", std::log(previous / distance) / interval) : ""));
    csv += fmt::format("{},{}\n", t, distance);
    previous = distance;
    const double length = interval / n_steps_per_row;
    for (int step = 0; step < n_steps_per_row; ++step)
      study.elements->offers().exponential_step->exponential_step(
          {t + step * length, t + (step + 0.5) * length, t + (step + 1) * length}, length, study.u);
  }
  return csv;
}

void study_spectrum(const Setup &setup) {
  if (const auto reason = why_no_line(setup.outline))
    throw InputError("spectrum takes only one polynomial field on a line, and " + *reason);
  const std::int64_t max_elements = setup.axes().front().periodic ? 16384 : 512;
  if (setup.n_along_x() < 2 || setup.n_along_x() > max_elements)
    throw InputError(
        fmt::format("domain.elements: spectrum takes from 2 to {} on such a domain", max_elements));
  Study study(setup);
  OutputDirectory directory(setup.output.directory, MPI_COMM_SELF);
  directory.require_ours({"spectrum.csv", "emergence.csv"});
  directory.remove_pictures();
  replace_file(directory.claim("spectrum.csv"), tabulate_spectrum(study, setup.section<SpectrumSettings>()));
  replace_file(directory.claim("emergence.csv"), tabulate_emergence(study));
  print(fmt::format("\nWrote spectrum.csv, with every wavenumber, and emergence.csv in {}",
                    directory.path().string()));
}

const CommandRegistration spectrum_command({
    .name = "spectrum",
    .help =
        "Tabulate the coupled elements' eigenvalues against the coupling, and the approach to the manifold",
    .run =
        [](const Invocation &invocation) {
          const Setup setup = invocation.setup();
          on_first_rank(invocation.communicator, [&] {
            try {
              study_spectrum(setup);
            } catch (const InputError &error) {
              throw InputError(fmt::format("{}: {}", setup.file.string(), error.what()));
            }
          });
        },
});

} // namespace

} // namespace holistic
