#include "session/error_measure.h"

#include "grid/ranges.h"
#include "grid/restriction.h"

#include <numeric>

namespace holistic {

namespace {

/// Calls `visit` with the offset of each owned grid point that is beside a point source. On a fine grid those
/// are the nearest few, and on a coarse one only a point that all but lies on it.
template <typename Visit>
void for_each_singular_point(const Discretisation &run, std::size_t field, const Grid &grid,
                             const Visit &visit) {
  if (grid.dimension() == 1 || grid.form != Form::grid_value)
    return;
  const Axis finest = std::ranges::min(run.shown.axes, {}, &Axis::spacing);
  const double radius =
      finest.spacing() * std::clamp(static_cast<double>(finest.n_elements) / 128, 0.25, 1.5);
  for (const Data::Product &product : run.problem.forcing[field].products)
    if (const auto source = product.profile->point()) {
      Box near;
      for (std::size_t a = 0; a < grid.dimension(); ++a)
        near[a] = Window{std::llround(grid.axes[a].place_of((*source)[a])), 1}.widened(
            static_cast<int>(radius / grid.axes[a].spacing()) + 1);
      for_each_point(near, [&](GridPoint point) {
        const Position place = place_of(point, grid);
        double square = 0;
        for (std::size_t a = 0; a < grid.dimension(); ++a) {
          square += std::pow(place[a] - (*source)[a], 2);
          point[a] = grid.axes[a].periodic ? wrap(point[a], grid.axes[a].n_elements) : point[a];
        }
        if (square < radius * radius &&
            overlap(grid.owned, Box({point[0], 1}, {point[1], 1}, {point[2], 1})).size() > 0)
          visit(grid.owned.offset_of(point));
      });
    }
}

bool has_short_waves(const Problem &problem) {
  for (std::size_t field = 0; field < problem.n_fields(); ++field)
    for (const Data load = problem.load(field); const PlaneWave &wave : load.waves)
      if (is_short(wave, problem.axes))
        return true;
  return false;
}

/// The coarser of two grids along each axis. If it is to `nest` in both, it has only their shared points.
Grid common_grid(const Grid &a, const Grid &b, bool nests) {
  std::vector<Axis> axes;
  for (std::size_t axis = 0; axis < a.dimension(); ++axis) {
    Axis &common = axes.emplace_back(std::ranges::min(b.axes[axis], a.axes[axis], {}, &Axis::n_elements));
    if (const std::int64_t shared = std::gcd(a.axes[axis].n_elements, b.axes[axis].n_elements);
        nests && a.form == Form::grid_value && 4 * shared >= common.n_elements)
      common.n_elements = shared;
  }
  return axes == b.axes ? b : axes == a.axes ? a : Grid(axes, a.form, a.communicator);
}

/// Round each point of `to`, the mean square of a field's gradient. At a jump it grows as the grid is
/// refined.
std::vector<double> steepness_of(std::span<const double> field, const Grid &grid, const Grid &to) {
  std::vector<double> squares(field.size());
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    std::ranges::transform(squares, differences(field, grid, axis, 1), squares.begin(),
                           [scale = to.axes[axis].spacing() / grid.axes[axis].spacing()](
                               double sum, double step) { return sum + std::pow(scale * step, 2); });
  return restricted(squares, grid, to, by_hat_functions);
}

/// Returns the mean difference of the averages, round all points.
double average_at_jumps(Snapshot &a, Snapshot &b, std::size_t field, const Grid &grid,
                        std::span<double> gaps) {
  const double ratio = fineness_ratio(a.grid, b.grid);
  const std::span<const double> first = field_of(a.values(), field, a.grid),
                                second = field_of(b.values(), field, b.grid);
  const std::array steepness{steepness_of(first, a.grid, grid), steepness_of(second, b.grid, grid)};
  std::vector<double> averaged = restricted(first, a.grid, grid, by_hat_functions);
  std::ranges::transform(averaged, restricted(second, b.grid, grid, by_hat_functions), averaged.begin(),
                         std::minus{});
  for (std::size_t i = 0; i < gaps.size(); ++i)
    if (std::log(steepness[0][i] / steepness[1][i]) / std::log(ratio) > 0.25)
      gaps[i] = averaged[i];
  return mean_distance(averaged, 0, grid);
}

} // namespace

double ErrorScale::note(Interval shown, Interval solved) {
  all = hull(all, shown);
  widest = std::max({widest, shown.width(), solved.width() / 100});
  return std::max({shown.width(), widest / 10, all.width() / 100, least()});
}

std::vector<ErrorScale> initial_scales(const Discretisation &run) {
  const Grid grid = run.scheme->shape().grid;
  const std::vector<double> fields = run.scheme->initial_frame(grid);
  const bool may_miss = !run.shows_own_grid() && !run.scheme->offers().fine_field;
  const std::vector<double> shown = may_miss ? run.scheme->initial_frame(run.shown) : std::vector<double>{};
  std::vector<ErrorScale> scales;
  for (Interval range : run.scheme->initial_ranges()) {
    double width =
        std::min(range.width(), 32 * mean_deviation(field_of(std::span(fields), scales.size(), grid), grid));
    if (may_miss) {
      const std::span<const double> own = field_of(std::span(shown), scales.size(), run.shown);
      width =
          std::clamp(finite_range({own.begin(), own.end()}, grid.communicator).width(), width / 100, width);
    }
    // The guess that a steady solve starts from may be far off. It gives a scale only to a state that is
    // uniform.
    if (run.problem.is_steady) {
      scales.push_back(
          {{infinity, -infinity}, std::max(1e-5 * range.magnitude(), width / 10), error_resolution / 100});
      continue;
    }
    // What is left of a spike lies at the end that is nearer to zero.
    range = std::abs(range.low) <= std::abs(range.high) ? Interval{range.low, range.low + width}
                                                        : Interval{range.high - width, range.high};
    scales.push_back({range, width});
  }
  return scales;
}

std::vector<Interval> ranges_on(const Grid &grid, Snapshot &fields) {
  const std::span<const double> values = fields.on(grid);
  std::vector<Interval> ranges;
  for (std::size_t f = 0; f < fields.run.problem.n_fields(); ++f) {
    std::span<const double> own = field_of(values, f, grid);
    std::vector<double> regular;
    for_each_singular_point(fields.run, f, grid, [&](std::size_t offset) {
      if (regular.empty())
        regular.assign(own.begin(), own.end());
      regular[offset] = std::nan("");
    });
    ranges.push_back(regular.empty() ? global_range(own, grid.communicator)
                                     : finite_range(regular, grid.communicator));
  }
  return ranges;
}

// Interpolation knows nothing of short waves, so grids that have them are compared where they nest.
std::vector<Peak> differences_between(Snapshot &run, Snapshot &other, const std::vector<bool> &may_jump) {
  const Grid grid =
      common_grid(run.run.shown, other.run.scheme->offers().fine_field ? other.run.shown : other.grid,
                  has_short_waves(other.run.problem));
  std::vector<double> gaps = run.less(other, grid);
  const bool differ = run.grid.axes != other.grid.axes,
             is_beneath = differ && run.grid.axes != run.run.shown.axes;
  const Grid everywhere = is_beneath ? common_grid(run.grid, other.grid, true) : grid;
  const std::vector<double> all_gaps = is_beneath ? run.less(other, everywhere) : std::vector<double>{};
  std::vector<Peak> peaks;
  for (std::size_t f = 0; f < run.run.problem.n_fields(); ++f) {
    const std::span<double> own = field_of(std::span(gaps), f, grid);
    double mean = 0;
    if (may_jump[f] && grid.form == Form::grid_value && differ)
      mean = average_at_jumps(run, other, f, grid, own);
    else if (is_beneath)
      mean = mean_distance(field_of(std::span(all_gaps), f, everywhere), 0, everywhere);
    for_each_singular_point(run.run, f, grid, [&](std::size_t offset) { own[offset] = 0; });
    Peak &peak = peaks.emplace_back(largest_of(own, grid));
    peak.size = std::max(peak.size, mean);
  }
  return peaks;
}

double fineness_ratio(const Grid &first, const Grid &second) {
  double least = 0;
  for (std::size_t axis = 0; axis < first.dimension(); ++axis) {
    const double power = std::log(static_cast<double>(first.axes[axis].n_elements) /
                                  static_cast<double>(second.axes[axis].n_elements));
    if (power != 0 && (least == 0 || std::abs(power) < std::abs(least)))
      least = power;
  }
  return std::exp(least);
}

Position roughness_of(std::span<const double> field, const Grid &grid) {
  const double scale = scale_of(global_range(field, grid.communicator), error_resolution);
  Position found{};
  for (std::size_t axis = 0; axis < grid.dimension(); ++axis)
    found[axis] =
        relative_error(global_range(differences(field, grid, axis, 2), grid.communicator).magnitude(), scale);
  return found;
}

} // namespace holistic
