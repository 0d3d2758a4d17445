#include "studies/comparison.h"

#include "compatibility/format.h"
#include "schemes/baselines/factory.h"
#include "schemes/baselines/polynomial_terms.h"
#include "schemes/series/factory.h"
#include "simulation/simulation.h"
#include "studies/lattice_truth.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>

namespace holistic {

namespace {

constexpr double max_stored_values = 2e8;

/// What a holistic run owes to its modes, under forcing.
void add_holistic_variants(const Setup &setup, std::vector<SchemeRecipe> &schemes) {
  const auto &own = setup.scheme.holistic;
  if (!own || !setup.forcing || own->form == Form::finite_volume || own->preset != Preset::none ||
      !own->closure.empty())
    return;
  for (const Projection projection : {Projection::whole_element, Projection::half_element}) {
    HolisticOptions options = *own;
    options.highest_mode = 2;
    options.projection = projection;
    if (options.highest_mode != own->highest_mode || projection != own->projection)
      schemes.push_back(
          {.make = [options](const LineProblem &problem) { return make_holistic_scheme(problem, options); },
           .label = projection == Projection::half_element ? "holistic highest_mode=2 projection=half-element"
                                                           : "holistic highest_mode=2"});
  }
}

/// The closure, a narrower one, the medium averaged over each element, and the lattice that is the peer.
std::vector<SchemeRecipe> medium_schemes(const Setup &setup) {
  MediumOptions closure = *setup.scheme.medium;
  closure.is_lattice = false;
  closure.refinement.reset();
  const int width = closure.width_in(setup.axes().size());
  std::vector<SchemeRecipe> schemes{
      {.medium = closure, .label = setup.scheme.medium->is_lattice ? "holistic" : setup.scheme.label}};
  if (width > 1) {
    closure.width = width - 1;
    schemes.push_back({.medium = closure, .label = fmt::format("holistic width={}", width - 1)});
  }
  schemes.push_back({.medium = MediumOptions{.is_lattice = true, .refinement = Phases{1, 1, 1}},
                     .label = "lattice refinement=1"});
  schemes.push_back({.medium = MediumOptions{.is_lattice = true}, .label = "lattice"});
  return schemes;
}

/// A scheme without a refinement of its own keeps the file's lattice, on any elements that divide it.
void keep_lattice(Setup &variant, const Setup &setup, const Phases &refinement) {
  std::optional<Phases> &own = variant.scheme.medium->refinement;
  if (own)
    return;
  own = refinement;
  const std::vector<Axis> ours = variant.axes(), theirs = setup.axes();
  for (std::size_t axis = 0; axis < ours.size(); ++axis)
    (*own)[axis] = static_cast<std::size_t>(
        (static_cast<std::int64_t>(refinement[axis]) * theirs[axis].n_elements - 1) / ours[axis].n_elements +
        1);
}

std::vector<SchemeRecipe> default_schemes(const Setup &setup) {
  if (setup.scheme.medium)
    return medium_schemes(setup);
  std::vector<SchemeRecipe> schemes{setup.scheme};
  add_holistic_variants(setup, schemes);
  const auto add = [&](const std::string &label, LineSchemeMaker make, BoxSchemeMaker make_box) {
    if (label != setup.scheme.label)
      schemes.push_back({.make = std::move(make), .make_box = std::move(make_box), .label = label});
  };
  for (const FiniteDifferenceOptions options :
       {FiniteDifferenceOptions{2, false}, {4, false}, {2, true}, {4, true}})
    if (setup.forcing || !options.hat_weighted)
      add(
          fmt::format("finite-difference order={}{}", options.order,
                      options.hat_weighted ? " forcing=hat-weighted" : ""),
          [options](const LineProblem &problem) { return make_finite_difference_scheme(problem, options); },
          [options](const BoxProblem &problem) {
            return make_box_differences(problem, options.order, options.hat_weighted);
          });
  if (const Pde pde = setup.suits_line ? make_pde(setup.equation, setup.definitions) : Pde{};
      pde.flux && as_constant(pde.forcing_factor))
    add("weno5", [](const LineProblem &problem) { return make_weno5_scheme(problem); }, {});
  if (std::ranges::all_of(setup.axes(), &Axis::periodic) && has_spectral_scheme())
    add(
        "spectral", [](const LineProblem &problem) { return make_spectral_scheme(problem); },
        [](const BoxProblem &problem) { return make_box_spectral_scheme(problem); });
  return schemes;
}

void require_comparable(const Setup &setup, double n_values_a_frame) {
  const auto refuse = [&](const std::string &cause) {
    throw InputError(fmt::format("{}: compare: {}", setup.file.string(), cause));
  };
  const Case::Facts facts = make_case(setup, MPI_COMM_SELF)->facts;
  if (facts.is_lattice)
    refuse("the other schemes are for PDEs; for a lattice, run scheme.type: lattice and draw both with plot "
           "--beside");
  if (facts.is_stochastic)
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
    Simulation simulation(setup, MPI_COMM_SELF);
    // A medium is judged by its fine field, if the file asks for that.
    const int n_parts = setup.scheme.medium ? std::max(setup.output.subgrid_points, 1) : 1;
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

  const std::vector<SchemeRecipe> schemes =
      settings.schemes.empty() ? default_schemes(setup) : settings.schemes;
  const std::int64_t n = setup.domain.n_elements;
  std::vector<std::int64_t> grids = !settings.elements.empty()   ? settings.elements
                                    : setup.scheme.medium        ? std::vector{n}
                                    : setup.further_axes.empty() ? std::vector{n, 2 * n, 4 * n}
                                                                 : std::vector{(n + 1) / 2, n, 2 * n};
  std::sort(grids.begin(), grids.end());
  grids.erase(std::unique(grids.begin(), grids.end()), grids.end());
  const Setup fixed = with_refinement_fixed(setup);
  const Phases refinement = fixed.scheme.medium ? *fixed.scheme.medium->refinement : Phases{1, 1, 1};
  const double per_element =
      fixed.scheme.medium ? std::max(std::pow(setup.output.subgrid_points, setup.axes().size()), 1.) : 1;
  require_comparable(
      setup,
      static_cast<double>(setup.fields.size()) *
          (2 * static_cast<double>(schemes.size()) * per_element * setup.corner(grids.back()).n_elements() +
           (fixed.scheme.medium
                ? static_cast<double>(refinement[0] * refinement[1] * refinement[2]) * setup.n_elements()
                : 0)));

  Comparison comparison;
  for (const SchemeRecipe &scheme : schemes) {
    progress("Running " + scheme.label);
    for (const std::int64_t n_elements : grids) {
      Setup variant = setup;
      variant.scheme = scheme;
      variant.domain.n_elements = n_elements;
      if (scheme.medium) {
        // Its set-up is part of what is timed.
        variant.scheme.medium->open_store = nullptr;
        if (fixed.scheme.medium)
          keep_lattice(variant, setup, refinement);
      }
      variant.time.stepping.method = nullptr;
      variant.time.stepping.step = settings.step;
      ComparisonRow &row = comparison.rows.emplace_back(ComparisonRow{scheme.label, n_elements});
      try {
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
  } else if (fixed.scheme.medium) {
    progress("Running the reference");
    const LatticeTruth reference(fixed);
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
