#include "data/profile.h"

#include "data/line/sources.h"
#include "grid/layout.h"
#include "support/quadrature.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace holistic {
namespace {

class PointProfile final : public Profile {
public:
  explicit PointProfile(const Position &at) : at(at) {}

  void sample(const SamplePoints & /*points*/, double /*t*/, Block &values) const override {
    std::ranges::fill(values.values(), 0.);
  }

  // Half goes to each side, in case the place is between two elements.
  void project(const SamplePoints &points, double /*t*/, Block &values) const override {
    std::ranges::fill(values.values(), 0.);
    const std::size_t dimension = points.axes.size();
    for (std::size_t sides = 0; sides < std::size_t{1} << dimension; ++sides) {
      Box element(Window{0, 1});
      std::array<std::vector<double>, max_dimension> shapes{{{1.}, {1.}, {1.}}};
      for (std::size_t a = 0; a < dimension; ++a) {
        const Axis &axis = points.axes[a];
        const double place = axis.place_of(at[a]);
        auto index = static_cast<std::int64_t>(std::floor(place + ((sides >> a & 1) != 0 ? 1e-7 : -1e-7)));
        index = axis.periodic ? index : std::clamp<std::int64_t>(index, 0, axis.n_elements - 1);
        element[a].first = wrap(index, axis.n_elements);
        const Quadrature rule = gauss_quadrature(static_cast<int>(points.fractions[a].size()));
        shapes[a].resize(rule.points.size());
        for (std::size_t i = 0; i < shapes[a].size(); ++i)
          shapes[a][i] = lagrange_basis(rule.points, i, place - static_cast<double>(index)) /
                         (2 * rule.weights[i] * axis.width(index));
      }
      for_each_line(overlap(element, values.elements()), values.phases(),
                    [&](const GridPoint &first, const Phases &phase) {
                      *values.at(first, phase) +=
                          shapes[0][phase[0]] * shapes[1][phase[1]] * shapes[2][phase[2]];
                    });
    }
  }

  std::optional<Roughness> roughness(const std::vector<Axis> &axes, const Box &elements,
                                     double /*t*/) const override {
    for (std::size_t a = 0; a < axes.size(); ++a)
      if (!contains(elements[a].widened(1),
                    static_cast<std::int64_t>((at[a] - axes[a].low) / axes[a].spacing())))
        return std::nullopt;
    return Roughness{radians_of_delta, radians_of_delta, radians_of_delta};
  }

  bool is_steady() const override { return true; }
  SourcePointer on_line() const override { return delta_source(at[0]); }
  std::optional<Position> point() const override { return at; }

private:
  Position at;
};

class SheetProfile final : public Profile {
public:
  SheetProfile(ProfilePointer along_wall, std::size_t axis, bool is_high)
      : along_wall(std::move(along_wall)), axis(axis), is_high(is_high) {}

  void sample(const SamplePoints & /*points*/, double /*t*/, Block &values) const override {
    std::ranges::fill(values.values(), 0.);
  }

  void project(const SamplePoints &points, double t, Block &values) const override {
    std::ranges::fill(values.values(), 0.);
    Block layer(beside_wall(values.elements(), points.axes), values.phases());
    if (layer.size() == 0)
      return;
    along_wall->project(points, t, layer);
    const Quadrature rule = gauss_quadrature(static_cast<int>(values.phases()[axis]));
    for_each_line(layer.elements(), layer.phases(), [&](const GridPoint &first, const Phases &phase) {
      const double height = lagrange_basis(rule.points, phase[axis], is_high ? 1 : 0) /
                            (rule.weights[phase[axis]] * points.axes[axis].spacing());
      std::transform(layer.at(first, phase), layer.at(first, phase) + layer.elements()[0].size,
                     values.at(first, phase), [height](double value) { return height * value; });
    });
  }

  std::optional<Roughness> roughness(const std::vector<Axis> &axes, const Box &elements,
                                     double t) const override {
    const Box layer = beside_wall(elements, axes);
    if (layer.size() == 0)
      return std::nullopt;
    Roughness radians = along_wall->roughness(axes, layer, t).value_or(Roughness{});
    radians[axis] = radians_of_delta;
    return radians;
  }

  bool is_steady() const override { return along_wall->is_steady(); }
  std::vector<Variation> variations(const std::vector<Axis> &axes) const override {
    return along_wall->variations(axes);
  }

private:
  Box beside_wall(Box elements, const std::vector<Axis> &axes) const {
    elements[axis] = overlap(elements[axis], {is_high ? axes[axis].n_elements - 1 : 0, 1});
    return elements;
  }

  ProfilePointer along_wall;
  std::size_t axis;
  bool is_high;
};

class LineProfile final : public Profile {
public:
  LineProfile(SourcePointer source, SpaceTimeFunction function, bool steady)
      : source(std::move(source)), function(std::move(function)), steady(steady) {}

  SpaceTimeFunction along_x() const override { return function; }
  SourcePointer on_line() const override { return source; }

  void sample(const SamplePoints &points, double t, Block &values) const override {
    evaluate(points, false, t, values);
  }

  void project(const SamplePoints &points, double t, Block &values) const override {
    evaluate(points, true, t, values);
  }

  std::optional<Roughness> roughness(const std::vector<Axis> & /*axes*/, const Box & /*elements*/,
                                     double /*t*/) const override {
    return Roughness{radians_of_delta, 0, 0};
  }

  bool is_steady() const override { return steady; }

  std::vector<Variation> variations(const std::vector<Axis> &axes) const override {
    return source->variations(domain_of(axes.front()));
  }

private:
  static std::vector<Functional> functionals(const std::vector<double> &fractions, bool projects) {
    const Quadrature rule = gauss_quadrature(static_cast<int>(fractions.size()));
    std::vector<Functional> all;
    for (std::size_t i = 0; i < fractions.size(); ++i) {
      const auto weight = [rule, i](double xi) {
        return xi > 0 ? lagrange_basis(rule.points, i, xi) / rule.weights[i] : 0;
      };
      all.push_back(projects ? Functional{weight, 2. * static_cast<double>(fractions.size())}
                             : Functional::value_at(fractions[i]));
    }
    return all;
  }

  void evaluate(const SamplePoints &points, bool projects, double t, Block &values) const {
    const Window window = values.elements()[0];
    const std::vector<double> &fractions = points.fractions[0];
    auto &projected =
        projections[{points.axes[0].n_elements, window.first, window.size, fractions, projects}];
    if (!projected)
      projected = source->project({domain_of(points.axes[0]), window, functionals(fractions, projects)});
    Fields lines(fractions.size(), window);
    projected->evaluate(t, lines);
    for_each_line(values.elements(), values.phases(), [&](const GridPoint &first, const Phases &phase) {
      std::copy_n(lines[phase[0]], window.size, values.at(first, phase));
    });
  }

  SourcePointer source;
  SpaceTimeFunction function;
  bool steady;
  /// They are kept, as some would replay their history.
  mutable std::map<std::tuple<std::int64_t, std::int64_t, std::size_t, std::vector<double>, bool>,
                   std::unique_ptr<ProjectedSource>>
      projections;
};

} // namespace

std::optional<Roughness> worse(const std::optional<Roughness> &a, const std::optional<Roughness> &b) {
  if (!a || !b)
    return a ? a : b;
  return Roughness{std::max((*a)[0], (*b)[0]), std::max((*a)[1], (*b)[1]), std::max((*a)[2], (*b)[2])};
}

bool is_widespread(const Profile &profile, const std::vector<Axis> &axes) {
  constexpr int n_probes = 48;
  constexpr std::array steps{0.819173, 0.671044, 0.549700};
  int n_rough = 0;
  for (int i = 1; i <= n_probes; ++i) {
    Box element(Window{0, 1});
    for (std::size_t a = 0; a < axes.size(); ++a)
      element[a].first = static_cast<std::int64_t>(std::fmod(i * steps[a], 1.) * double(axes[a].n_elements));
    n_rough += profile.roughness(axes, element, 0) ? 1 : 0;
  }
  return 8 * n_rough > n_probes;
}

ProfilePointer point_profile(const Position &at) {
  return std::make_shared<PointProfile>(at);
}

ProfilePointer sheet_profile(ProfilePointer along_wall, std::size_t axis, bool is_high) {
  return std::make_shared<SheetProfile>(std::move(along_wall), axis, is_high);
}

ProfilePointer line_profile(SourcePointer source, bool is_steady) {
  return std::make_shared<LineProfile>(std::move(source), SpaceTimeFunction(), is_steady);
}

ProfilePointer line_profile(const SpaceTimeFunction &function, bool is_steady) {
  return std::make_shared<LineProfile>(function_source(function), function, is_steady);
}

SamplePoints gauss_points(const std::vector<Axis> &axes, const Phases &counts) {
  SamplePoints points{axes};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    points.fractions[axis] = gauss_quadrature(static_cast<int>(counts[axis])).points;
  return points;
}

} // namespace holistic
