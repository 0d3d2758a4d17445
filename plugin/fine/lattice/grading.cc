#include "fine/lattice/grading.h"

#include "data/features/places_of_features.h"
#include "fine/lattice/demands.h"
#include "fine/lattice/medium_equation.h"
#include "support/infinity.h"

#include <numeric>

namespace holistic {

namespace {

/// By the number of axes: the cells along one before grading, how much wider each may be than the last, and
/// the least share of the widest that a boundary layer asks for. A thin layer of material asks for its own.
struct UsualGrading {
  double n_cells, growth, least_share;
};
constexpr std::array<UsualGrading, max_dimension> usual_gradings{
    {{256, 0.1, 1. / 256}, {48, 0.4, 1. / 16}, {16, 0.4, 1. / 8}}};

/// The planes across an axis on which something switches, in groups: all of the coefficients' together, and
/// then those of each datum or region by itself.
std::optional<std::vector<std::vector<double>>> planes_along(std::size_t axis, const Demands &demands,
                                                             const Problem &problem) {
  std::vector<std::vector<double>> groups(1);
  for (std::size_t count = 0; const ProfilePointer &profile : demands.profiles) {
    std::vector<double> &group = count++ < demands.n_coefficients ? groups.front() : groups.emplace_back();
    if (const auto place = profile->point()) {
      group.push_back((*place)[axis]);
      continue;
    }
    const Expression *formula = profile->expression();
    if (formula && !profile->is_steady())
      continue;
    const auto planes = formula ? switch_planes(*formula, problem.axes, axis) : std::nullopt;
    if (!planes)
      return std::nullopt;
    group.insert(group.end(), planes->begin(), planes->end());
  }
  // An extreme often lies on the edge of its region.
  for (const Measure &measure : problem.measures)
    if (measure.is_extreme() && measure.has_fixed_region())
      groups.push_back(
          switch_planes(measure.where.expression(), problem.axes, axis).value_or(std::vector<double>{}));

  const Interval ends{problem.axes[axis].low, problem.axes[axis].high};
  const double apart = 1e-10 * ends.width() + 1e-14 * ends.magnitude();
  for (std::vector<double> &group : groups) {
    std::erase_if(group, [&](double x) { return x < ends.low + apart || x > ends.high - apart; });
    std::ranges::sort(group);
    group.erase(std::unique(group.begin(), group.end(), [&](double a, double b) { return b - a < apart; }),
                group.end());
    group.insert(group.begin(), ends.low);
    group.push_back(ends.high);
  }
  return groups;
}

/// From a point source to the nearest probe that is not on it. Infinite for any other profile.
double gap_to_probes(const Profile &profile, const Problem &problem) {
  double least = infinity;
  for (const Measure &measure : problem.measures)
    if (const auto place = profile.point();
        place && measure.kind == Measure::Kind::probe && measure.at != *place)
      least = std::min(least, std::hypot(measure.at[0] - (*place)[0], measure.at[1] - (*place)[1],
                                         measure.at[2] - (*place)[2]));
  return least;
}

/// How far the slowest diffusion gets by the first frame.
double diffusion_length(std::size_t axis, const Demands &demands, const Problem &problem) {
  double least = infinity;
  for (const MediumEquation &equation : medium_equations(problem.system)) {
    const Interval conduction = demands.bounds_of(equation.diffusivity[axis]);
    if (const double diffusivity = (conduction.low > 0 ? conduction.low : conduction.high) /
                                   demands.bounds_of(equation.capacity).high;
        diffusivity > 0)
      least = std::min(least, diffusivity);
  }
  return std::sqrt(least * problem.frame_interval);
}

} // namespace

std::optional<Grading> Grading::of(const Problem &problem) {
  const Demands demands(problem);
  if (!demands.rasters.empty())
    return std::nullopt;
  const UsualGrading &usual = usual_gradings[problem.axes.size() - 1];
  std::vector<std::vector<std::vector<double>>> all_planes;
  // Where an extreme is sought beside a thin source, the field changes along that within its thickness.
  std::vector<double> thicknesses;
  for (std::size_t a = 0; a < problem.axes.size(); ++a) {
    auto groups = planes_along(a, demands, problem);
    if (!groups)
      return std::nullopt;
    thicknesses.resize(groups->size(), infinity);
    for (std::size_t k = 1; k < groups->size() && std::ranges::any_of(problem.measures, &Measure::is_extreme);
         ++k)
      thicknesses[k] = std::min(thicknesses[k], thinnest_layer((*groups)[k]));
    all_planes.push_back(std::move(*groups));
  }

  // A probe beside a point source feels the error of every ring of cells that lies beyond it.
  const bool is_probed = std::ranges::any_of(demands.profiles, [&](const ProfilePointer &profile) {
    return std::isfinite(gap_to_probes(*profile, problem));
  });
  Grading grading;
  for (std::size_t a = 0; a < problem.axes.size(); ++a) {
    const Axis &axis = problem.axes[a];
    const std::vector<std::vector<double>> &groups = all_planes[a];
    const double for_data = std::min(std::max(demands.radians[a] / radians_in_cell, demands.peclet[a]),
                                     usual_cells[problem.axes.size() - 1].most);
    const double widest =
        axis.spacing() / std::max({2., usual.n_cells / static_cast<double>(axis.n_elements), for_data});
    const double finest = std::clamp(diffusion_length(a, demands, problem) / 4, usual.least_share * widest,
                                     std::max(usual.least_share, 1. / 8) * widest);

    Line line{axis, widest, usual.growth * (is_probed ? 0.6 : 1), infinity, {}, groups.front()};
    for (std::size_t k = 0; const std::vector<double> &planes : groups) {
      double own = std::clamp(thicknesses[k] / 4, finest / 8, finest);
      if (const std::size_t profile = demands.n_coefficients + k - 1;
          k++ > 0 && profile < demands.profiles.size())
        own = std::clamp(gap_to_probes(*demands.profiles[profile], problem) / 8, own / 256, own);
      line.thinnest = std::min(line.thinnest, thinnest_layer(planes));
      for (auto plane = planes.begin() + 1; plane + 1 != planes.end(); ++plane)
        line.fine.emplace_back(*plane,
                               std::min({own, (plane[0] - plane[-1]) / 2, (plane[1] - plane[0]) / 2}));
    }
    for (const Wall &wall : problem.walls)
      if (wall.axis == a && (wall.kind == Wall::Kind::value || !wall.datum.is_zero()))
        line.fine.emplace_back(wall.is_high ? axis.high : axis.low, finest);
    // A face that all but lies on another would leave a sliver, as between blocks whose edges have been
    // rounded.
    const auto add_break = [&line](double x) {
      if (std::ranges::none_of(line.breaks, [&, near = line.width_at(x) / 16](double other) {
            return std::abs(other - x) < near;
          }))
        line.breaks.push_back(x);
    };
    for (const std::vector<double> &planes : groups)
      std::ranges::for_each(planes, add_break);
    for (std::int64_t face = 1; face < axis.n_elements; ++face)
      add_break(axis.position(face, Form::grid_value));
    std::ranges::sort(line.breaks);
    grading.lines.push_back(std::move(line));
  }
  return grading;
}

double Grading::Line::width_at(double x) const {
  double width = widest;
  for (const auto &[place, least] : fine)
    width = std::min(width, least + growth * std::abs(x - place));
  return width;
}

// The faces divide ∫ dx/width evenly. Their usual number is even, so that a check can halve it everywhere.
void Grading::Line::cut(double from, double to, double fineness, double &owed,
                        std::vector<double> &faces) const {
  constexpr double step = 1. / 16;
  std::vector<double> marks{from};
  while (marks.back() < to)
    marks.push_back(marks.back() + step * width_at(marks.back()));
  const auto n_steps = static_cast<std::int64_t>(marks.size() - 1);
  const Axis marked{
      from, marks.back(), n_steps, false, 1, std::make_shared<const std::vector<double>>(std::move(marks))};
  const double length = marked.place_of(to);
  owed += 2 * fineness * std::max(std::round(length * step / 2), 1.);
  const std::int64_t n_cells = std::max<std::int64_t>(std::llround(owed - 1e-6), 1);
  owed -= static_cast<double>(n_cells);
  for (std::int64_t cell = 1; cell < n_cells; ++cell)
    faces.push_back(marked.at(length * static_cast<double>(cell) / static_cast<double>(n_cells)));
  faces.push_back(to);
}

std::vector<Axis> Grading::axes(const Position &fineness) const {
  std::vector<Axis> all;
  for (const Line &line : lines) {
    std::vector<double> faces{line.elements.low};
    double owed = 0;
    for (std::size_t i = 1; i < line.breaks.size(); ++i)
      line.cut(line.breaks[i - 1], line.breaks[i], fineness[all.size()], owed, faces);
    Axis &axis = all.emplace_back(line.elements);
    axis.n_elements = std::ssize(faces) - 1;
    axis.faces = std::make_shared<const std::vector<double>>(std::move(faces));
  }
  return all;
}

} // namespace holistic
