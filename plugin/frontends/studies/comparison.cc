#include "frontends/studies/comparison.h"

#include "baselines/factory.h"
#include "compatibility/format.h"
#include "fine/lattice/lattice.h"
#include "frontends/parameters/task.h"
#include "frontends/studies/lattice_truth.h"
#include "media/construction.h"
#include "series/factory.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr double max_stored_values = 2e8;

/// What a forced run on a line owes to its closure: the series with its usual modes, and with the paper's.
void add_series_variants(const Construction &own, const Problem &problem,
                         std::vector<SchemeRecipe> &schemes) {
  const auto *series = dynamic_cast<const SeriesConstruction *>(&own);
  const HolisticOptions base = series ? series->options : HolisticOptions{};
  if (!problem.is_forced() || why_no_line(problem) || (!series && own.name != "tensor") ||
      base.form == Form::finite_volume || base.preset != Preset::none || !base.closure.empty())
    return;
  for (const Projection projection : {Projection::whole_element, Projection::half_element}) {
    HolisticOptions options = base;
    options.highest_mode = HolisticOptions{}.highest_mode;
    options.projection = projection;
    if (!series || options != base)
      schemes.push_back(
          {.candidates = {std::make_shared<SeriesConstruction>(options)},
           .label = std::string("holistic construction=series") +
                    (projection == Projection::half_element ? " projection=half-element" : "")});
  }
}

SchemeRecipe on_medium(const MediumOptions &options, const std::string &label) {
  return {.candidates = {std::make_shared<MediumConstruction>(options)}, .label = label};
}

/// The closure, a narrower one, the medium averaged over each element, and the lattice that is the peer.
std::vector<SchemeRecipe> medium_schemes(const Setup &setup, MediumOptions closure) {
  const bool is_lattice = std::exchange(closure.is_lattice, false);
  closure.refinement.reset();
  std::vector<SchemeRecipe> schemes{on_medium(closure, is_lattice ? "holistic" : setup.scheme.label)};
  if (const int width = closure.width_in(setup.axes().size()); width > 1) {
    closure.width = width - 1;
    schemes.push_back(on_medium(closure, fmt::format("holistic width={}", width - 1)));
  }
  schemes.push_back(on_medium({.is_lattice = true, .refinement = Phases{1, 1, 1}}, "lattice refinement=1"));
  schemes.push_back(on_medium({.is_lattice = true}, "lattice"));
  return schemes;
}

std::vector<SchemeRecipe> default_schemes(const Setup &setup) {
  const Problem problem = setup.problem();
  const ConstructionPointer own = setup.scheme.choice_for(problem);
  std::vector<SchemeRecipe> schemes{setup.scheme};
  add_series_variants(*own, problem, schemes);
  const auto add = [&](const std::string &label, const Constructions &candidates) {
    if (label != setup.scheme.label && std::holds_alternative<std::size_t>(choose(candidates, problem)))
      schemes.push_back({.candidates = candidates, .label = label});
  };
  for (const FiniteDifferenceOptions options :
       {FiniteDifferenceOptions{2, false}, {4, false}, {2, true}, {4, true}})
    if (problem.is_forced() || !options.hat_weighted)
      add(fmt::format("finite-difference order={}{}", options.order,
                      options.hat_weighted ? " forcing=hat-weighted" : ""),
          finite_differences(options));
  if (!why_no_line(problem) && make_pde(problem.system).flux && problem.system.forcing_factor.number())
    add("weno5", weno5());
  if (std::ranges::all_of(setup.axes(), &Axis::periodic) && has_spectral_scheme())
    add("spectral", spectral());
  return schemes;
}

/// The options of a setup's construction, if that has a fine lattice.
std::optional<MediumOptions> medium_of(const Setup &setup) {
  const auto medium = std::dynamic_pointer_cast<const MediumConstruction>(setup.construction());
  return medium ? std::optional(medium->options) : std::nullopt;
}

/// A medium's set-up is part of what is timed. One without a refinement of its own keeps the file's lattice,
/// on any elements that divide it.
void keep_lattice(Setup &variant, const Setup &setup, const std::optional<Phases> &refinement) {
  std::optional<MediumOptions> own = medium_of(variant);
  if (!own)
    return;
  own->store.reset();
  if (refinement && !own->refinement)
    for (std::size_t axis = 0;
         std::size_t & count : std::span(own->refinement.emplace(*refinement)).first(setup.axes().size())) {
      count =
          static_cast<std::size_t>((static_cast<std::int64_t>(count) * setup.axes()[axis].n_elements - 1) /
                                       variant.axes()[axis].n_elements +
                                   1);
      ++axis;
    }
  variant.scheme.candidates = {std::make_shared<MediumConstruction>(*own)};
}

void require_comparable(const Setup &setup, double n_values_a_frame) {
  const auto refuse = [&](const std::string &cause) {
    throw InputError(fmt::format("{}: compare: {}", setup.file.string(), cause));
  };
  if (setup.outline.system.is_lattice)
    refuse("the other schemes are for PDEs; for a lattice, run scheme.type: lattice and draw both with plot "
           "--beside");
  if (setup.problem().is_stochastic())
    refuse("white noise differs from grid to grid, so there is no one solution to converge to; compare "
           "ensembles");
  if (n_values_a_frame * setup.time.end / setup.output.interval.value_or(setup.time.end) > max_stored_values)
    refuse(fmt::format(
        "the runs would hold more than {:g} values; lengthen output.interval, or use fewer elements",
        max_stored_values));
}

/// A short run is repeated, and its least time taken.
void run_case(const Setup &setup, ComparisonRow &row) {
  constexpr double enough_seconds = 0.05;
  constexpr int max_runs = 5;
  double total = 0;
  for (int count = 0; count < max_runs && total < enough_seconds; ++count) {
    Simulation simulation(task_of(setup, MPI_COMM_SELF));
    // A medium is judged by its fine field, if the file asks for that.
    const int n_parts =
        simulation.scheme().offers().fine_field ? std::max(setup.output.subgrid_points, 1) : 1;
    row.points = simulation.scheme().shape().grid;
    if (n_parts > 1)
      row.points = row.points->subdivided(n_parts);
    const Observer record = [&](const Frame &frame) {
      if (frame.index > 0) {
        row.snapshots.times.push_back(frame.time);
        row.snapshots.values.push_back(n_parts > 1 ? simulation.subgrid_frame(n_parts)
                                                   : std::vector(frame.fields.begin(), frame.fields.end()));
      }
    };
    simulation.run(count == 0 ? record : Observer{});
    const Timings &timings = simulation.timings();
    row.form = simulation.scheme().shape().grid.form;
    row.method = simulation.method().name;
    row.n_steps = simulation.n_steps();
    row.seconds = count == 0 ? timings.stepping() : std::min(row.seconds, timings.stepping());
    row.setup_seconds = count == 0 ? timings.setup : row.setup_seconds;
    total += timings.stepping() + (count == 0 ? 0 : timings.setup);
  }
}

/// Returns the least error.
double measure(std::vector<ComparisonRow> &rows, const CompareSettings &settings, const Truth &truth) {
  double least = std::numeric_limits<double>::infinity();
  for (ComparisonRow &row : rows)
    if (row.failure.empty()) {
      row.errors = measure_error(row.snapshots, *row.points, truth);
      if (std::isnan(row.errors.mean))
        throw InputError("compare.exact: the solution is not finite everywhere");
      least = std::min(least, settings.chosen(row.errors));
    }
  return least;
}

/// Refines the reference until its change is small beside every error, or as small as is worth the time.
std::string measure_by_resolved_run(std::vector<ComparisonRow> &rows, const Setup &setup,
                                    const CompareSettings &settings, std::int64_t n_elements) {
  constexpr double margin = 30;
  constexpr double good_enough = 1e-9;
  ResolvedRun reference(setup, n_elements);
  std::optional<double> change;
  for (bool has_converged = false; !has_converged && reference.refine();)
    if (const auto &norms = reference.change()) {
      change = settings.chosen(*norms);
      has_converged =
          margin * *change <= measure(rows, settings, reference.truth()) || norms->relative_rms < good_enough;
    }
  if (!change)
    throw RunError("no resolved run could be made to measure against: it blows up, or costs too much. Give "
                   "compare.exact, or shorten time.end");
  for (ComparisonRow &row : rows)
    row.is_at_floor = row.failure.empty() && settings.chosen(row.errors) < 3 * *change;
  return fmt::format("{}, which differs by {:.1e} from a run with half the elements", reference.description(),
                     *change);
}

void observe_orders(std::span<ComparisonRow> rows, const CompareSettings &settings) {
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const ComparisonRow &coarse = rows[i - 1];
    ComparisonRow &fine = rows[i];
    const double order =
        std::log(settings.chosen(coarse.errors) / settings.chosen(fine.errors)) /
        std::log(static_cast<double>(fine.n_elements) / static_cast<double>(coarse.n_elements));
    if (fine.n_elements > coarse.n_elements && !fine.is_at_floor && std::isfinite(order))
      fine.order = order;
  }
}

} // namespace

Comparison compare_schemes(const Setup &setup, const CompareSettings &settings,
                           const std::function<void(const std::string &)> &progress) {

  std::optional<MediumOptions> medium = medium_of(setup.for_trials());
  const std::vector<SchemeRecipe> schemes = !settings.schemes.empty() ? settings.schemes
                                            : medium                  ? medium_schemes(setup, *medium)
                                                                      : default_schemes(setup);
  const std::int64_t n = setup.n_along_x();
  std::vector<std::int64_t> grids = !settings.elements.empty() ? settings.elements
                                    : medium                   ? std::vector{n}
                                    : setup.axes().size() == 1 ? std::vector{n, 2 * n, 4 * n}
                                                               : std::vector{(n + 1) / 2, n, 2 * n};
  std::sort(grids.begin(), grids.end());
  grids.erase(std::unique(grids.begin(), grids.end()), grids.end());
  const std::optional<Phases> refinement = medium ? medium->refinement : std::nullopt;
  const double per_element =
      medium ? std::max(std::pow(setup.output.subgrid_points, setup.axes().size()), 1.) : 1;
  const double n_cells =
      refinement ? static_cast<double>(elements_of(refined(setup.axes(), *refinement)).size()) : 0;
  require_comparable(setup, static_cast<double>(setup.fields().size()) *
                                (2 * static_cast<double>(schemes.size()) * per_element *
                                     setup.corner(grids.back()).n_elements() +
                                 n_cells));

  Comparison comparison;
  for (const SchemeRecipe &scheme : schemes) {
    progress("Running " + scheme.label);
    for (const std::int64_t n_elements : grids) {
      Setup variant = setup;
      variant.scheme = scheme;
      variant.set_elements(n_elements);
      variant.time.stepping.method = nullptr;
      variant.time.stepping.step = settings.step;
      ComparisonRow &row = comparison.rows.emplace_back(ComparisonRow{scheme.label, n_elements});
      try {
        keep_lattice(variant, setup, refinement);
        run_case(variant, row);
      } catch (const RunError &error) {
        row.failure = error.what();
      } catch (const InputError &error) {
        // A scheme that we chose, and not the user, is no mistake of theirs.
        if (!scheme.type.empty())
          throw;
        row.failure = error.what();
      }
    }
  }

  if (!settings.exact.empty()) {
    measure(comparison.rows, settings, exact_truth(settings.exact));
    comparison.reference = "the exact solution";
  } else if (medium) {
    progress("Running the reference");
    medium->is_lattice = true;
    const LatticeTruth reference(setup, std::make_shared<MediumConstruction>(*medium));
    measure(comparison.rows, settings, reference.truth);
    // The lattice's own row is that run again.
    for (ComparisonRow &row : comparison.rows)
      row.is_at_floor = row.failure.empty() && row.errors.relative_rms < 1e-7;
    comparison.reference =
        reference.description +
        (setup.output.subgrid_points > 1 ? ", in the subgrid field" : ", in the elements' averages");
  } else {
    progress("Running the reference");
    comparison.reference = measure_by_resolved_run(comparison.rows, setup, settings, grids.back());
  }
  observe_orders(comparison.rows, settings);
  return comparison;
}

} // namespace holistic
