#include "formulas/calculus.h"
#include "kernels/isa.h"
#include "parallel/ranks.h"
#include "problem/scales.h"
#include "schemes/cached_code.h"
#include "tensor/factory.h"
#include "tensor/front_damping.h"
#include "tensor/linear_part.h"
#include "tensor/split.h"
#include "tensor/subgrid.h"
#include "tensor/tangent_rate.h"

#include <boost/math/special_functions/sinc.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace holistic {

namespace {

struct Design {
  int width;
  std::optional<int> n_points;
  /// Without one it is a scheme of centred differences.
  bool has_subgrid;
  bool hat_weighted = false;
  bool damps_fronts = false;
};

/// A reaction that acts within an element before diffusion crosses it makes fronts that alias at the grid
/// points.
std::size_t usual_points(const Problem &problem, const RestState &rest,
                         const std::vector<Coupling> &couplings) {
  double worst = 0;
  for (std::size_t field = 0; field < problem.n_fields(); ++field) {
    // P would mix the points of a field that has nothing to damp what that leaves.
    if (!diffuses(field, couplings, problem.axes.size()))
      return 1;
    const Formula slope = partial(problem.system.equations[field].reaction(), Symbol::field(field));
    if (slope.is_given())
      continue;
    double reaction = 0;
    for (const double share : {0., 0.25, 0.5, 0.75, 1.}) {
      std::vector<double> fields = rest.fields;
      fields[field] = std::lerp(rest.ranges[field].low, rest.ranges[field].high, share);
      reaction = std::fmax(reaction, std::abs(value_at_rest(slope, fields, problem.axes)));
    }
    for (const Coupling &coupling : couplings)
      for (std::size_t axis = 0; axis < problem.axes.size(); ++axis)
        if (coupling.field == field && coupling.is_own(axis, 2))
          worst = std::fmax(worst, reaction * std::pow(problem.axes[axis].spacing(), 2) /
                                       rest.value_of(coupling.value));
  }
  return worst > 0.3 ? 2 : 1;
}

void average_with_hat(std::vector<PlaneWave> &waves, const std::vector<Axis> &axes) {
  for (PlaneWave &wave : waves)
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      wave.amplitude *= std::pow(boost::math::sinc_pi(wave.wavevector[axis] * axes[axis].spacing() / 2), 2);
}

class TensorScheme final : public BoxScheme {
public:
  TensorScheme(const Problem &whole, const Design &design)
      : TensorScheme(whole, Split(whole, design.has_subgrid), design) {}

  StateShape shape() const override { return {grid, problem.system.fields}; }

  std::vector<Kernel *> kernels() { return rate.kernels(); }

  std::string kernel_name() const override {
    return std::string(is_compiled ? "compiled " : "interpreted ") + name(active_isa());
  }

  // Next to a jump P overshoots, which a root or a diffusivity may not bear. The hat function does not.
  void initialize(std::span<double> u) override {
    std::vector<double> trial;
    for (initial_width = problem.project ? rule().width : 0;; initial_width = 1) {
      bool is_rough = false;
      for (std::size_t field = 0; field < problem.n_fields(); ++field) {
        Block values(grid.owned);
        is_rough = set_initial(field, values) || is_rough;
        std::ranges::copy(values.values(), shape().field(field, u).begin());
      }
      if (!is_rough || initial_width <= 1)
        return;
      trial.resize(u.size());
      evaluate(0, u, trial);
      const bool is_finite = std::ranges::all_of(trial, [](double value) { return std::isfinite(value); });
      if (max_over_ranks(is_finite ? 0 : 1, grid.communicator) == 0 &&
          !monitor.backward_diffusion(0, u, monitor.ranges(0, u)))
        return;
    }
  }

  void impose_boundary_values(double t, std::span<double> u) const override {
    for (std::size_t field = 0; field < problem.n_fields(); ++field)
      walls.impose(t, field, grid.owned, u.subspan(field * grid.owned.size()));
  }

  void evaluate(double t, std::span<const double> u, std::span<double> result) override {
    rate.evaluate(t, u, result);
    if (damping)
      damping->add_rate(t, u, result);
  }
  SpectralBounds spectral_bounds(double t, std::span<const double> u) override {
    SpectralBounds bounds = monitor.bounds(t, u);
    // Upwinding damps the shortest wave at twice the rate at which centred differences turn any.
    if (damping) {
      const double upwinding = (design.width == 1 ? 2 : 1.5) * bounds.oscillation;
      bounds.decay += upwinding;
      bounds.unsolved = {(*bounds.unsolved)[0] + upwinding, bounds.oscillation};
    }
    return bounds;
  }
  Diagnostics diagnose(double t, std::span<const double> u) override { return monitor.diagnose(t, u); }
  double exchange_seconds() const override { return rate.exchange_seconds(); }

  void report(double t, std::span<const double> u, std::span<double> field,
              std::span<double> amplitude) override {
    subgrid.show(t, u, 1, inputs, field);
    std::ranges::copy(u, amplitude.begin());
  }

  std::vector<double> subgrid_frame(double t, std::span<const double> u, int n_parts) override {
    std::vector<double> values(problem.n_fields() * grid.subdivided(n_parts).owned.size());
    subgrid.show(t, u, n_parts, inputs, values);
    return values;
  }

private:
  Load::Rule rule() const { return {design.has_subgrid ? design.width : 1}; }
  bool is_diffusive(std::size_t field) const { return diffuses(field, monitor.couplings, grid.dimension()); }

  /// Returns whether any of it was projected. A field without diffusion keeps its own value at each point.
  bool set_initial(std::size_t field, Block &values) {
    Load load(problem.initial[field], grid, {is_diffusive(field) ? initial_width : 0}, 0, Box());
    std::ranges::fill(values.values(), 0.);
    load.add(0, values);
    walls.impose(0, field, values.elements(), values.values());
    return load.is_rough();
  }

  TensorScheme(const Problem &whole, Split split, const Design &design)
      : BoxScheme(std::move(split.problem)), design(design),
        grid(Grid(problem.axes, Form::grid_value, problem.communicator), design.width),
        walls(problem, whole.walls, grid, rule()), monitor(whole, grid, walls),
        linear_part(*this, grid, walls, monitor),
        subgrid(problem, grid, walls, monitor, std::move(split.waves), split.layers, make_responses(split)),
        plan(make_plan(split)), rate(grid, plan, inputs, make_loads(split), walls),
        tangent(grid, plan, inputs, problem.n_fields(), walls) {
    for (Kernel *kernel : rate.kernels()) {
      use_cached_code(*kernel, grid.communicator);
      is_compiled = is_compiled && kernel->is_compiled();
    }
    whole_initial = whole.initial;
    if (design.damps_fronts && is_carried(problem))
      damping.emplace(problem, grid, walls);
    capabilities = {.fused_step = damping ? nullptr : &rate,
                    .tangent = &tangent,
                    .stiff_part = &linear_part,
                    .preconditioner = &linear_part,
                    .closure_error = &subgrid};
  }

  std::vector<Responses> make_responses(const Split &split) {
    std::vector<Responses> responses;
    for (std::size_t field = 0; design.has_subgrid && field < problem.n_fields(); ++field)
      responses.emplace_back(
          SubgridDiffusion(field, monitor.couplings, split.rest, grid, walls), grid, split.loads[field],
          problem.project ? problem.initial[field] : Data{},
          [this, field](Block &values) { set_initial(field, values); }, problem.end_time);
    for (const Wall &wall : problem.walls)
      if (design.has_subgrid && problem.project &&
          problem.starts_with_jump(wall, split.rest.ranges[wall.field]))
        responses[wall.field].start_with_jump(wall);
    return responses;
  }

  std::vector<Load> make_loads(Split &split) const {
    std::vector<Load> loads;
    for (Data &source : split.loads) {
      if (design.hat_weighted)
        average_with_hat(source.waves, grid.axes);
      const Load::Rule own{is_diffusive(loads.size()) ? rule().width : 1, design.hat_weighted};
      loads.emplace_back(std::move(source), grid, own, problem.end_time, grid.owned);
    }
    return loads;
  }

  RatePlan make_plan(const Split &split) {
    RatePlan made(problem, grid,
                  design.n_points ? static_cast<std::size_t>(*design.n_points)
                                  : usual_points(problem, split.rest, monitor.couplings),
                  rule(), inputs, design.damps_fronts);
    subgrid.feed_back(split.rest, made, inputs);
    return made;
  }

  Design design;
  TensorGrid grid;
  /// It remembers the data at the latest time.
  mutable HeldWalls walls;
  Monitor monitor;
  LinearPart linear_part;

  int initial_width = 0;
  Inputs inputs;
  Subgrid subgrid;
  RatePlan plan;
  Rate rate;
  TangentRate tangent;
  std::optional<FrontDamping> damping;
  bool is_compiled = true;
};

} // namespace

std::unique_ptr<BoxScheme> make_tensor_scheme(const Problem &problem, const TensorOptions &options) {
  const double start = MPI_Wtime();
  auto scheme = std::make_unique<TensorScheme>(
      problem, Design{options.width, options.quadrature_points, true, false, options.damps_fronts});
  scheme->closure_seconds = MPI_Wtime() - start;
  return scheme;
}

std::vector<Kernel> tensor_kernels(const Problem &problem, const TensorOptions &options) {
  TensorScheme scheme(problem, Design{options.width, options.quadrature_points, true});
  std::vector<Kernel> all;
  for (const Kernel *kernel : scheme.kernels())
    all.push_back(*kernel);
  return all;
}

std::unique_ptr<BoxScheme> make_box_differences(const Problem &problem, int order, bool hat_weighted) {
  return std::make_unique<TensorScheme>(problem, Design{order / 2, 0, false, hat_weighted});
}

} // namespace holistic
