#include "schemes/cached_code.h"
#include "series/closure_supply.h"
#include "series/factory.h"
#include "series/linearisation.h"
#include "series/subgrid_field.h"

#include <algorithm>

namespace holistic {

namespace {

/// Beyond these cell Reynolds numbers the series in α is worse than an ordinary scheme, and soon unstable.
constexpr double grid_value_reynolds_limit = 6;
constexpr double finite_volume_reynolds_limit = 8;

bool is_unforced(Order order) {
  return order.forcing == 0;
}

class HolisticScheme final : public StencilScheme, public SubgridMemory {
public:
  HolisticScheme(std::unique_ptr<Model> closure_model, std::unique_ptr<Blend> robust)
      : StencilScheme(closure_model->problem, closure_model->specification().form,
                      robust ? robust->radius() : closure_model->width(), 0),
        model(std::move(closure_model)), blend(std::move(robust)),
        rate(*model, forcing_window(), {problem.forcing ? "rate" : "unforced rate"},
             [&](const EdgeSite *site) { return lower_rate(*model, site, orders_in_use()); }),
        unforced_derivatives(*model, layout().owned, "unforced derivatives", is_unforced),
        field(*model, layout(), blend.get()) {
    use_cached_code(rate.interior_kernel(), problem.communicator);
    capabilities.memory = this;
    return_to({});
  }

  std::string kernel_name() const override { return rate.interior_kernel().name(); }

  void start_from(const SpaceTimeFunction &initial, double t, bool project, std::span<double> u) override {
    return_to({t});
    // A closure that is forced in one mode alone cannot tell how the others project.
    if (project && !model->specification().forced_mode) {
      Remainder left =
          project_initial_field(*model, blend.get(), initial, t, layout().owned, field.remainder_window(), u);
      if (!left.patches.empty())
        return_to({t, std::make_shared<const Remainder>(std::move(left))});
    } else
      sample_initial_field(*model, initial, t, layout().owned, u);
    impose_boundary_values(t, u);
    blend_history = {t, t, 0};
  }

  Start start() const override { return origin; }
  std::size_t n_remainder_amplitudes() const override { return model->functionals.size(); }

  void return_to(const Start &start) override {
    if (start.time != origin.time)
      model->start_boundaries(start.time);
    if (problem.forcing && (!factory || start.time != origin.time)) {
      factory = std::make_unique<DriveFactory>(*model, start.time);
      drives = rate.drives(*factory, true);
      reset_forcing(rate.n_drives());
    }
    origin = start;
    field.restart(factory.get(), start);
  }

  void impose_boundary_values(double t, std::span<double> u) const override {
    const Window owned = layout().owned;
    for (const EdgeSite &site : model->edges)
      if (model->is_prescribed(site.point) && contains(owned, site.point))
        u[static_cast<std::size_t>(site.point - owned.first)] = model->condition(site.side).data(t);
  }

  std::optional<double> noise_tick() const override { return factory ? factory->noise_tick() : std::nullopt; }

  SpectralBounds spectral_bounds(double t, std::span<const double> u) override {
    return unforced_derivatives.spectral_bounds(monitor.range(t, u), blend.get());
  }

  void jacobian(double t, std::span<const double> u, std::span<double> rows) override {
    if (blend && !blend->is_idle(monitor.range(t, u)))
      return StencilScheme::jacobian(t, u, rows);
    if (!derivatives)
      derivatives.emplace(*model, layout().owned, problem.forcing ? "derivatives" : "unforced derivatives",
                          orders_in_use());
    for_each_block(
        t, u, [&](const LineBlock &block) { derivatives->fill_rows(block, radius, rows_of(block, rows)); });
  }

  void linear_part(std::span<const double> u, std::span<double> rows) override {
    if (!diffusion)
      diffusion.emplace(*model, layout().owned, "diffusion",
                        [](Order order) { return order.nonlinear + order.forcing == 0; });
    for_each_block(origin.time, u, [&](const LineBlock &block) {
      diffusion->fill_rows(block, radius, rows_of(block, rows));
    });
  }

  void report(double t, std::span<const double> u, std::span<double> values,
              std::span<double> amplitude) override {
    field.report(t, u, values);
    std::ranges::copy(u, amplitude.begin());
    impose_boundary_values(t, values);
    impose_boundary_values(t, amplitude);
  }

  void reconstruct(double t, std::span<const double> u, std::span<const double> fractions,
                   std::span<double> values) override {
    field.reconstruct(t, u, fractions, values);
  }

  Diagnostics diagnose(double t, std::span<const double> u) override {
    Diagnostics diagnostics = StencilScheme::diagnose(t, u);
    if (blend)
      diagnostics.figures["blended_face_share"] = mean_blended_share(t, u);
    else
      diagnostics.cell_reynolds_limit =
          model->conservative() ? finite_volume_reynolds_limit : grid_value_reynolds_limit;
    return diagnostics;
  }

  std::optional<std::string> why_grids_differ() const override {
    if (model->coupling != 1)
      return "a coupling below 1 makes a different system on each grid";
    if (model->specification().forced_mode)
      return "this closure is forced in one mode, which differs on each grid";
    return std::nullopt;
  }

  void archive(Archive &archive) override { archive.shared("blend_history", blend_history); }

  void archive_extras(Archive &archive, double duration) override {
    // They take tens of numbers for each point, and look back over at most eight of these units.
    if (!archive.restores() && 8 * model->time_unit < duration / 100)
      return;
    if (drives)
      drives->archive(archive, "memories/rate", *model, layout());
    field.archive(archive);
  }

private:
  std::function<bool(Order)> orders_in_use() const {
    return [forced = problem.forcing != nullptr](Order order) { return forced || is_unforced(order); };
  }

  void apply(const LineBlock &block, double *out) override {
    const Window points{block.points.first, block.points.size + (model->conservative() ? 1 : 0)};
    rate(block.time, points, block.u, block.forcing, &out);
    if (blend && !(block.range && problem.domain.periodic() && blend->is_idle(loosest_range(*block.range))))
      blend->apply(block.time, points, block.u,
                   problem.forcing && !model->conservative() ? block.forcing.at(0, points.first) : nullptr,
                   out);
  }

  StateRange loosest_range(const std::array<double, 2> &values) const {
    const double slope = (values[1] - values[0]) / problem.domain.spacing();
    return {{values[0], values[1]}, slope, 2 * slope / problem.domain.spacing()};
  }

  void compute_forcing(double t, Fields &fields) override { drives->evaluate(t, fields); }
  bool computes_forcing_in_parts() const override { return drives->evaluates_parts(); }

  double *rows_of(const LineBlock &block, std::span<double> rows) const {
    return rows.data() + (block.points.first - layout().owned.first) * (2 * radius + 1);
  }

  /// The share of points or faces that the blend touches, averaged over the times at which it was asked for.
  double mean_blended_share(double t, std::span<const double> u) {
    std::int64_t n_touched = 0;
    if (!blend->is_idle(monitor.range(t, u))) {
      std::vector<double> shares(max_block_size + simd_padding);
      for_each_block(t, u, [&](const LineBlock &block) {
        blend->series_shares(t, block.points, block.u, shares.data());
        n_touched += std::count_if(shares.data(), shares.data() + block.points.size,
                                   [](double share) { return share < 1; });
      });
      MPI_Allreduce(MPI_IN_PLACE, &n_touched, 1, MPI_INT64_T, MPI_SUM, problem.communicator);
    }
    const double share = static_cast<double>(n_touched) / static_cast<double>(layout().n_points());
    auto &[first_time, last_time, integral] = blend_history;
    integral += share * std::max(0., t - last_time);
    last_time = std::max(last_time, t);
    return last_time > first_time ? integral / (last_time - first_time) : share;
  }

  std::unique_ptr<Model> model;
  std::unique_ptr<Blend> blend;
  ClosureFunction rate;
  Linearisation unforced_derivatives;
  std::optional<Linearisation> derivatives, diffusion;
  SubgridField field;
  Start origin;
  std::unique_ptr<DriveFactory> factory;
  std::unique_ptr<PiecewiseDrives> drives;
  std::array<double, 3> blend_history{};
};

} // namespace

std::unique_ptr<LineScheme> make_holistic_scheme(const LineProblem &problem, const HolisticOptions &options) {
  const double start = MPI_Wtime();
  std::shared_ptr<const Closure> closure = obtain_closure(problem, options);
  const double seconds = MPI_Wtime() - start;
  auto model = std::make_unique<Model>(problem, std::move(closure), options);
  std::unique_ptr<Blend> blend = options.shock_blend ? make_blend(*model) : nullptr;
  auto scheme = std::make_unique<HolisticScheme>(std::move(model), std::move(blend));
  scheme->closure_seconds = seconds;
  return scheme;
}

} // namespace holistic
