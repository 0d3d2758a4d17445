#include "compatibility/format.h"
#include "formulas/interval.h"
#include "frontends/plots/figures.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace holistic {

namespace {

/// The axis across which a cut shows the most materials. That is z if it can be.
std::size_t most_telling_normal(const RecordedMedium &medium, const Formula &coefficient,
                                const Position &through) {
  constexpr std::size_t plenty = 8;
  std::pair<std::size_t, std::size_t> best{0, 2};
  for (std::size_t normal = 0; medium.axes.size() == 3 && normal < 3; ++normal) {
    const std::vector<double> values = medium.map_of(coefficient, normal, through).values;
    best = std::max(best, {std::min(std::set(values.begin(), values.end()).size(), plenty), normal});
  }
  return best.second;
}

/// A wide contrast is drawn by its logarithm. `blanks_zeros` for a diffusivity, which has holes there.
Chart chart_of(const RecordedMedium &medium, const Formula &coefficient, const std::string &name,
               const Position &through, bool blanks_zeros) {
  const std::size_t normal = most_telling_normal(medium, coefficient, through);
  ColourMap map = medium.map_of(coefficient, normal, through);
  const Interval range{std::ranges::min(map.values), std::ranges::max(map.values)};
  double least = range.high;
  for (const double value : map.values)
    least = value > 0 ? std::min(least, value) : least;
  const bool is_wide = range.low >= 0 && range.high > 30 * least;
  for (double &value : map.values)
    value = blanks_zeros && value == 0 ? std::nan("")
            : is_wide                  ? std::log10(std::max(value, least / 10))
                                       : value;
  map.label = is_wide ? "log10 of the " + name : name;
  const std::string title = medium.axes.size() == 3
                                ? fmt::format("{}, {} = {:.4g}", name, axis_names[normal], through[normal])
                                : name;
  if (medium.axes.size() == 1)
    return {title, "x", map.label, false, false, {{"", map.x, map.values}}};
  return {.title = title,
          .x_label = normal == 0 ? "y" : "x",
          .y_label = normal == 2 ? "y" : "z",
          .map = std::move(map)};
}

} // namespace

Figures medium_figures(const RecordedMedium &medium, const PlotOptions &options) {
  const std::vector<Axis> &axes = medium.axes;
  if (axes.empty())
    return {};
  Position through{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    through[axis] =
        options.probes.size() == 3 ? options.probes[axis] : std::midpoint(axes[axis].low, axes[axis].high);
  constexpr std::size_t most_panels = 4;
  std::vector<Chart> panels;
  std::set<std::uint64_t> drawn;
  for (std::size_t field = 0; const MediumEquation &equation : medium.equations) {
    const std::string of_field = medium.fields.size() > 1 ? " of " + medium.fields[field++] : "";
    const auto add = [&](const Formula &coefficient, const std::string &name) {
      if (coefficient.depends_on_position() && drawn.insert(coefficient.key()).second &&
          panels.size() < most_panels)
        panels.push_back(
            chart_of(medium, coefficient, name + of_field, through, name.starts_with("diffusivity")));
    };
    const bool is_isotropic = std::ranges::count(equation.diffusivity, equation.diffusivity[0].key(),
                                                 &Formula::key) == std::ssize(axes);
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      add(equation.diffusivity[axis],
          is_isotropic ? "diffusivity" : fmt::format("diffusivity along {}", axis_names[axis]));
    add(equation.capacity, "capacity");
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      add(equation.velocity[axis] + equation.drift[axis], fmt::format("velocity along {}", axis_names[axis]));
    add(equation.growth, "growth rate");
    for (const Formula &part : given_parts(equation.reaction))
      add(part, "coefficient in the reaction");
  }
  return panels.empty() ? Figures{} : Figures{{"medium", panels}};
}

} // namespace holistic
