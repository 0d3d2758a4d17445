#include "series/overlapping/scheme.h"

#include "compatibility/format.h"
#include "schemes/line/monitor.h"
#include "schemes/stiff_part.h"
#include "series/overlapping/element_batch.h"

#include <holistic/errors.h>

#include <algorithm>
#include <deque>

namespace holistic {

namespace {

using namespace overlapping;

class OverlappingScheme final : public LineScheme, public ExponentialStep, public StiffPart {
public:
  OverlappingScheme(const LineProblem &problem, const OverlappingOptions &options)
      : LineScheme(problem), coupling(options.coupling), n_nodes(static_cast<std::size_t>(options.points)),
        points(problem.domain, Form::grid_value, problem.communicator), monitor(problem, points),
        halo(points, 1), centres(points.owned.size), wide_centres(points.owned.size + 2) {
    capabilities = {.exponential_step = this, .stiff_part = is_quasi_linear(problem.pde) ? nullptr : this};
    const std::int64_t n_points = points.n_points();
    // The first family has every point. At the ends of a bounded domain the later ones overwrite its results.
    add_family(Place::inside, 0, n_points);
    if (!problem.domain.periodic()) {
      add_family(Place::left_end, 0, 1);
      add_family(Place::right_end, n_points - 1, n_points);
    }
  }

  const Layout &layout() const override { return points; }
  std::size_t n_unknowns_per_point() const override { return n_nodes - 2; }
  std::string kernel_name() const override { return fmt::format("batched {}", name(active_isa())); }
  double exchange_seconds() const override { return halo.seconds(); }

  // The nodes resolve a smooth field, which leaves nothing to project.
  void start_from(const SpaceTimeFunction &field, double t, bool project, std::span<double> u) override {
    const Domain &domain = points.domain;
    if (project && is_narrow(field, domain, t))
      return project_narrow_field(*function_source(field), t, u);
    std::vector<double> x(n_unknowns_per_point());
    for (std::size_t i = 0; i < points.owned.size; ++i) {
      const std::int64_t point = points.owned.first + static_cast<std::int64_t>(i);
      const std::vector<double> &nodes = element_at(point).nodes;
      for (std::size_t node = 0; node < x.size(); ++node) {
        const double xi = nodes[node + 1];
        x[node] = points.position(point == 0 && xi < 0 ? domain.n_elements : point) + xi * domain.spacing();
      }
      field(x, t, u.subspan(i * x.size(), x.size()));
    }
  }

  void evaluate(double t, std::span<const double> u, std::span<double> rate) override {
    load(u);
    couple(t);
    for (ElementBatch &batch : batches) {
      batch.find_rate(t);
      batch.store_rate(rate);
    }
  }

  void exponential_step(const StageTimes &times, double step, std::span<double> u) override {
    const double diffusivity = reference_diffusivity(times[0], u);
    load(u);
    for (int stage = 0; stage < 4; ++stage) {
      const double time = times[stage == 0 ? 0 : stage == 3 ? 2 : 1];
      couple(time);
      for (ElementBatch &batch : batches) {
        batch.find_rate(time);
        batch.exponential_stage(stage, diffusivity, step);
      }
    }
    for (const ElementBatch &batch : batches)
      batch.store_state(u);
  }

  // The oscillation bound is what limits an exponential step, so it covers all that is explicit there:
  // advection of the waves that diffusion does not damp, and the coupling.
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override {
    const CoefficientBounds bounds = monitor.bounds(t, u);
    const double spacing = points.domain.spacing();
    double radius = 0;
    for (const ElementFamily &family : families)
      radius = std::max(radius, family.element.spectral_radius);
    constexpr double pi = std::numbers::pi;
    const double wavenumber =
        std::max(pi / spacing, std::min(bounds.speed_over_diffusivity, std::sqrt(radius)));
    return {.decay = bounds.diffusivity * radius + bounds.reaction_rate,
            .oscillation =
                bounds.speed * wavenumber + coupling * bounds.diffusivity * std::pow(pi / spacing, 2),
            .coefficients = bounds};
  }

  void report(double t, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override {
    load(u);
    find_centres(t);
    std::copy(centres.begin(), centres.end(), field.begin());
    std::copy(centres.begin(), centres.end(), amplitude.begin());
  }

  // Two elements cover each x, and differ unless γ = 1. Blending them, as closures do, keeps the field
  // continuous.
  void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                   std::span<double> values) override {
    load(u);
    couple(t);
    const std::vector<double> nodal = node_values_with_next_element();
    for (std::size_t i = 0; i < points.owned.size; ++i)
      for (std::size_t q = 0; q < fractions.size(); ++q) {
        const auto field = [&](std::size_t element, double xi) {
          return element_at(points.owned.first + static_cast<std::int64_t>(element))
              .interpolate({&nodal[element * n_nodes], n_nodes}, xi);
        };
        const double f = fractions[q];
        values[i * fractions.size() + q] = (1 - f) * field(i, f) + f * field(i + 1, f - 1);
      }
  }

  Diagnostics diagnose(double t, std::span<const double> u) override { return monitor.diagnose(t, u); }

  std::optional<std::string> why_grids_differ() const override {
    return coupling != 1 ? std::optional("a coupling below 1 makes a different system on each grid")
                         : std::nullopt;
  }

  // An old state does not fit new boundary data, so its slope there would be huge. Advection is left out.
  void stiff_rate(double t, std::span<const double> u, std::span<double> rate) override {
    load(u);
    couple(t);
    for (ElementBatch &batch : batches) {
      batch.find_diffusion(stiff_diffusivity);
      batch.add_forcing(t);
      batch.store_rate(rate);
    }
  }

  void multiply(std::span<const double> vector, std::span<double> product) override {
    load(vector);
    couple(std::nullopt);
    for (ElementBatch &batch : batches) {
      batch.find_diffusion(stiff_diffusivity);
      batch.store_rate(product);
    }
  }

private:
  void project_narrow_field(const Source &field, double t, std::span<double> u) const {
    const std::size_t n_inner = n_unknowns_per_point();
    for (const ElementFamily &family : families) {
      Fields values(n_inner, family.window);
      field.project({points.domain, family.window, family.element.forcing_functionals()})
          ->evaluate(t, values);
      const auto first = static_cast<std::size_t>(family.window.first - points.owned.first);
      for (std::size_t i = 0; i < family.window.size * n_inner; ++i)
        u[first * n_inner + i] = values[i % n_inner][i / n_inner];
    }
  }

  void linearise(double t, std::span<const double> u) override {
    stiff_diffusivity = reference_diffusivity(t, u);
  }

  // With each element solved for its data, a tridiagonal system for the centre values is left.
  bool factor(double scale) override {
    BandMatrix matrix(points, 1);
    for (ElementFamily &family : families) {
      const auto [left, right] = family.factor(scale * stiff_diffusivity);
      for (std::int64_t point = family.window.first; point < family.window.end(); ++point)
        std::ranges::copy(std::array{left, -left - right, right},
                          matrix.rows().begin() + 3 * (point - points.owned.first));
    }
    if (!centre_solver)
      centre_solver = std::make_unique<BandSolver>(points, 1);
    return centre_solver->factor(matrix, coupling);
  }

  void apply_inverse(std::span<double> values) override {
    load(values);
    for (ElementBatch &batch : batches)
      batch.solve_uncoupled();
    find_centres(std::nullopt);
    centre_solver->solve(centres);
    share_centres();
    for (ElementBatch &batch : batches) {
      batch.add_response_to_data();
      batch.store_state(values);
    }
  }

  /// Every rank has every family, though it may be empty there.
  void add_family(Place place, std::int64_t first, std::int64_t end) {
    first = std::clamp(first, points.owned.first, points.owned.end());
    end = std::clamp(end, first, points.owned.end());
    const auto window = [](std::int64_t from, std::int64_t to) {
      return Window{from, static_cast<std::size_t>(to - from)};
    };
    families.emplace_back(Element(n_nodes, problem.domain, place), problem, window(first, end));
    constexpr auto batch_size = static_cast<std::int64_t>(ElementFamily::max_batch_size);
    for (; first < end; first += batch_size)
      batches.emplace_back(families.back(), window(first, std::min(first + batch_size, end)), points.owned);
  }

  const Element &element_at(std::int64_t point) const {
    const bool inside = points.domain.periodic() || (point > 0 && point < points.domain.n_elements);
    return families[inside ? 0 : point == 0 ? 1 : 2].element;
  }

  /// The largest D(u), rounded up so that it seldom changes. What D(u) u_xx differs by is explicit.
  double reference_diffusivity(double t, std::span<const double> u) {
    if (!is_quasi_linear(problem.pde))
      return holistic::evaluate(diffusivity(problem.pde), 0);
    const double largest = monitor.bounds(t, u).diffusivity;
    return std::exp2(std::ceil(8 * std::log2(largest)) / 8);
  }

  void load(std::span<const double> u) {
    for (ElementBatch &batch : batches)
      batch.load(u);
  }

  /// Without a time the boundary data are zero, as the linear part needs.
  void find_centres(std::optional<double> t) {
    const std::optional<Boundaries> &boundaries = points.domain.boundaries;
    for (ElementBatch &batch : batches) {
      const Place place = batch.element().place;
      const bool has_datum = t && boundaries && place != Place::inside;
      batch.set_boundary_datum(
          has_datum ? (place == Place::left_end ? boundaries->left : boundaries->right).data(*t) : 0);
      batch.find_centre_values(centres);
    }
  }

  void share_centres() {
    halo.exchange(centres);
    halo.gather(centres, -1, wide_centres.size(), wide_centres.data());
    for (ElementBatch &batch : batches)
      batch.couple(wide_centres, coupling);
  }

  void couple(std::optional<double> t) {
    find_centres(t);
    share_centres();
  }

  std::vector<double> node_values_with_next_element() {
    const std::size_t n_owned = points.owned.size;
    std::vector<double> values((n_owned + 1) * n_nodes);
    for (const ElementBatch &batch : batches) {
      const Fields by_node = batch.node_values();
      for (std::size_t i = 0; i < batch.size(); ++i)
        for (std::size_t node = 0; node < n_nodes; ++node)
          values[(batch.first() + i) * n_nodes + node] = by_node[node][i];
    }
    // The rank before reads only our first element.
    std::vector<double> sent(n_owned);
    for (std::size_t node = 0; node < n_nodes; ++node) {
      std::fill_n(sent.begin(), std::min<std::size_t>(n_owned, 1), values[node]);
      halo.exchange(sent);
      halo.gather(sent, std::ssize(sent), 1, &values[n_owned * n_nodes + node]);
    }
    return values;
  }

  double coupling;
  std::size_t n_nodes;
  Layout points;
  StateMonitor monitor;
  Halo halo;
  std::vector<double> centres, wide_centres;
  std::deque<ElementFamily> families;
  std::vector<ElementBatch> batches;
  double stiff_diffusivity = 0;
  std::unique_ptr<BandSolver> centre_solver;
};

} // namespace

void validate(const OverlappingOptions &options) {
  if (!(options.coupling >= 0 && options.coupling <= 1))
    throw InputError(fmt::format("the coupling must be from 0 to 1, not {}", options.coupling));
  if (options.points < 5 || options.points > 257 || options.points % 2 == 0)
    throw InputError(
        fmt::format("an element needs an odd number of points, so that one is at its centre, from "
                    "5 to 257; not {}",
                    options.points));
}

std::unique_ptr<LineScheme> make_overlapping_scheme(const LineProblem &problem,
                                                    const OverlappingOptions &options) {
  validate(options);
  if (problem.pde.lattice)
    throw InputError(
        "overlapping elements solve a PDE; for a lattice use the 'lattice' or 'holistic' scheme");
  return std::make_unique<OverlappingScheme>(problem, options);
}

} // namespace holistic
