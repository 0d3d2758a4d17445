#include "session/scale_watch.h"

#include "grid/ranges.h"
#include "session/error_measure.h"

namespace holistic {

namespace {

/// A front moves, and a seed meets its fate, on elements of this many of their lengths; a wave grows on those
/// of this many radians. Neither is enough for the accuracy, which the companions then judge.
constexpr double lengths_in_element = 2, radians_in_element = 1.5;

/// A second difference beyond this share of the range is the mark of a front within an element or two.
constexpr double rough_share = 0.25;

/// By the number of axes, a front that is thinner than this share of the domain is a jump.
constexpr std::array<double, max_dimension> share_of_jump{1. / 8192, 1. / 512, 1. / 128};

} // namespace

ScaleWatch::ScaleWatch(const Discretisation &run) : run(run), is_linear(holistic::is_linear(run.problem)) {
  const std::vector<Interval> ranges =
      is_linear ? run.problem.typical_ranges() : ranges_with_seeds(run.problem);
  measure(ranges);
  if (is_linear)
    return;
  std::array<bool, max_dimension> is_rough{};
  for (std::size_t axis = 0; axis < run.problem.axes.size(); ++axis)
    is_rough[axis] = std::isfinite(scales.of_growth[axis]) && starts_rough(run.problem, axis);
  demand(scales.of_growth, lengths_in_element, is_rough);
  consider_sources(ranges);
}

// A narrow source may lift the field over a threshold that its average over an element never reaches.
void ScaleWatch::consider_sources(const std::vector<Interval> &ranges) {
  for (std::size_t field = 0; field < ranges.size() && std::isinf(scales.of_growth[0]); ++field) {
    const double reach = reach_of_narrow_sources(run.problem, field);
    std::vector<Interval> wider = ranges;
    const auto growth_within = [&](double distance) {
      wider[field] = ranges[field] + Interval{-distance, distance};
      return scales_of(run.problem, wider).of_growth;
    };
    for (int power = -12; reach > 0 && power <= 0; power += 2)
      if (std::isfinite(growth_within(std::ldexp(reach, power))[0])) {
        demand(growth_within(std::ldexp(reach, std::min(power + 1, 0))), lengths_in_element,
               {true, true, true});
        break;
      }
  }
}

void ScaleWatch::measure(const std::vector<Interval> &ranges) {
  const std::vector<Position> earlier = scales.of_jump;
  scales = scales_of(run.problem, measured = ranges);
  for (std::size_t field = 0; field < earlier.size(); ++field)
    std::ranges::transform(scales.of_jump[field], earlier[field], scales.of_jump[field].begin(),
                           [](double a, double b) { return std::min(a, b); });
  demand(scales.of_pattern, radians_in_element, {true, true, true});
}

void ScaleWatch::demand(const Position &lengths, double most_in_element,
                        const std::array<bool, max_dimension> &axes) {
  const Grid grid = run.solved_grid();
  const FineField *lattice = run.scheme->offers().fine_field;
  for (std::size_t a = 0; a < grid.dimension(); ++a)
    if (axes[a] && !(lattice && lattice->is_given()[a]))
      shortfall[a] =
          std::max(shortfall[a], grid.axes[a].widest(0, static_cast<double>(grid.axes[a].n_elements)) /
                                     (most_in_element * lengths[a]));
}

void ScaleWatch::look(double t, std::span<const double> u) {
  if (is_linear || run.is_given())
    return;
  Snapshot now(run, t, u);
  const std::span<const double> fields = now.outline();
  std::vector<Interval> ranges;
  bool has_moved = false;
  for (const Interval old : measured) {
    const Interval range = global_range(field_of(fields, ranges.size(), now.grid), now.grid.communicator);
    ranges.push_back(range);
    has_moved =
        has_moved || std::abs(range.low - old.low) + std::abs(range.high - old.high) > old.width() / 8;
  }
  if (has_moved)
    measure(ranges);
  bool is_coarse = false;
  for (std::size_t a = 0; const Axis &axis : now.grid.axes)
    is_coarse =
        axis.widest(0, static_cast<double>(axis.n_elements)) > lengths_in_element * scales.of_growth[a++] ||
        is_coarse;
  std::array<bool, max_dimension> is_rough{};
  for (std::size_t field = 0; is_coarse && field < ranges.size(); ++field)
    std::ranges::transform(is_rough, roughness_of(field_of(fields, field, now.grid), now.grid),
                           is_rough.begin(),
                           [](bool was, double share) { return was || share > rough_share; });
  demand(scales.of_growth, lengths_in_element, is_rough);
}

std::vector<bool> ScaleWatch::may_jump() const {
  std::vector<bool> all;
  for (const Position &widths : scales.of_jump) {
    all.push_back(false);
    for (std::size_t a = 0; const Axis &axis : run.shown.axes)
      if (widths[a++] <
          std::min(share_of_jump[run.shown.dimension() - 1] * (axis.high - axis.low), axis.spacing() / 4))
        all.back() = true;
  }
  return all;
}

Position ScaleWatch::jump_width() const {
  Position least{infinity, infinity, infinity};
  for (const Position &widths : scales.of_jump)
    std::ranges::transform(least, widths, least.begin(), [](double a, double b) { return std::min(a, b); });
  return least;
}

void ScaleWatch::archive(Archive &archive) {
  archive.shared("scales/shortfall", shortfall);
  archive.shared("scales/growth", scales.of_growth);
  for (std::size_t field = 0; field < measured.size(); ++field) {
    const std::string name = "scales/fields/" + run.problem.system.fields[field];
    archive.shared(name + "/jump", scales.of_jump[field]);
    archive.shared(name + "/least", {&measured[field].low, 1});
    archive.shared(name + "/greatest", {&measured[field].high, 1});
  }
}

} // namespace holistic
