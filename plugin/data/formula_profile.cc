#include "data/element_moments.h"
#include "data/features/survey.h"
#include "data/profile.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

namespace holistic {
namespace {

using Part = ElementMoments::Part;

void sample_on(const Expression &formula, const SamplePoints &points, double t, const Box &elements,
               Block &values) {
  thread_local std::vector<double> x;
  thread_local std::vector<Expression::Row> rows;
  x.resize(elements[0].size);
  for (std::size_t phase = 0; phase < points.fractions[0].size(); ++phase) {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = points.position(0, elements[0].first + static_cast<std::int64_t>(i), phase);
    rows.clear();
    for_each_line(elements, {1, values.phases()[1], values.phases()[2]},
                  [&](const GridPoint &first, const Phases &across) {
                    rows.push_back({points.position(1, first[1], across[1]),
                                    points.position(2, first[2], across[2]),
                                    values.at(first, {phase, across[1], across[2]})});
                  });
    formula.evaluate_rows(x, rows, t);
  }
}

double negligible_in(const Survey &survey, const std::vector<Axis> &axes) {
  const double largest = survey(elements_of(axes)).value.magnitude();
  return std::isfinite(largest) ? 1e-30 * largest : 0;
}

/// Projects a formula on the polynomials of each element. It halves the whole box again and again, alike for
/// every block, until the Gauss points resolve a part.
class Projector {
public:
  Projector(const Expression &formula, const SamplePoints &points, double t, Block &values)
      : formula(formula), points(points), t(t), survey(formula, points.axes, t), values(values),
        moments(points) {
    negligible = negligible_in(survey, points.axes);
    // On a fine grid the elements have cut the edge into many pieces already.
    const std::int64_t n_elements = std::ranges::max(points.axes, {}, &Axis::n_elements).n_elements;
    max_switching = points.axes.size() == 1
                        ? 48
                        : static_cast<std::size_t>(std::clamp<std::int64_t>(3072 / n_elements, 12, 48));
    max_switching *= points.axes.size() == 3 ? 2U : 1U;
  }

  void cover(const Box &elements) {
    const Box wanted = overlap(elements, values.elements());
    if (wanted.size() == 0)
      return;
    const PartBounds bounds = survey(elements);
    if (bounds.value.width() == 0 || bounds.value.magnitude() <= negligible)
      return fill(wanted, [&](const Phases &) { return bounds.value.width() == 0 ? bounds.value.low : 0; });
    if (!axis_to_cut(bounds, {{{0, 1}, {0, 1}, {0, 1}}}))
      return sample_on(formula, points, t, wanted, values);
    if (const auto halves = halves_of(elements, formula)) {
      cover((*halves)[0]);
      return cover((*halves)[1]);
    }
    integrate(elements.first());
    fill(wanted, [&](const Phases &phase) { return moments[phase]; });
  }

private:
  template <typename Value>
  void fill(const Box &elements, const Value &value) {
    for_each_line(elements, values.phases(), [&](const GridPoint &first, const Phases &phase) {
      std::fill_n(values.at(first, phase), elements[0].size, value(phase));
    });
  }

  /// The widest along which the part is not resolved.
  std::optional<std::size_t> axis_to_cut(const PartBounds &bounds, const Part &part) const {
    std::optional<std::size_t> widest;
    for (std::size_t a = 0; a < points.axes.size(); ++a) {
      const double width = part[a].width();
      const bool is_rough = bounds.switches[a] ||
                            gauss_points_for(bounds.rate[a] * width) > static_cast<double>(moments.counts[a]);
      if (is_rough && width > 1e-11 * std::max(1., part[a].high) &&
          (!widest || width > part[*widest].width()))
        widest = a;
    }
    return widest;
  }

  // Only the parts of one generation count against the limit. So a jump is followed down to its own scale,
  // however small that is, and then until its edge has been cut in many pieces.
  void integrate(const GridPoint &element) {
    constexpr std::size_t max_parts = 2048;
    std::vector<Part> parts{moments.begin(element)};
    for (std::size_t n_switching = 0; !parts.empty();) {
      const bool follows_switches = std::exchange(n_switching, 0) <= max_switching;
      const bool goes_on = parts.size() <= max_parts;
      for (Part part : std::exchange(parts, {})) {
        PartBounds bounds = survey(part);
        if (bounds.value.magnitude() <= negligible)
          continue;
        n_switching += bounds.has_switch() ? 2U : 0U;
        if (!follows_switches) {
          bounds.switches = {};
          n_switching = max_switching + 1;
        }
        if (const auto axis = goes_on ? axis_to_cut(bounds, part) : std::nullopt) {
          parts.emplace_back(part)[*axis].high = part[*axis].middle();
          parts.emplace_back(part)[*axis].low = part[*axis].middle();
        } else
          add_moments(part);
      }
    }
  }

  void add_moments(const Part &part) {
    const Phases &counts = moments.counts;
    const auto &places = moments.places_in(part);
    for_each_phase({1, counts[1], counts[2]}, [&](const Phases &phase) {
      formula.evaluate_row(places[0], places[1][phase[1]], places[2][phase[2]], t,
                           {&moments.samples[moments.index_of(phase)], counts[0]});
    });
    moments.add(part);
  }

  const Expression &formula;
  const SamplePoints &points;
  double t;
  Survey survey;
  Block &values;
  ElementMoments moments;
  double negligible;
  std::size_t max_switching;
};

class FormulaProfile final : public Profile {
public:
  explicit FormulaProfile(Expression formula) : formula(std::move(formula)) {}

  void sample(const SamplePoints &points, double t, Block &values) const override {
    sample_on(formula, points, t, values.elements(), values);
  }

  void project(const SamplePoints &points, double t, Block &values) const override {
    Projector(formula, points, t, values).cover(elements_of(points.axes));
  }

  // Bounds are loose on wide parts, so the worst is halved until it is one element. If that takes too long
  // the formula counts as rough, which is safe.
  std::optional<Roughness> roughness(const std::vector<Axis> &axes, const Box &elements,
                                     double t) const override {
    const Survey survey(formula, axes, t);
    std::multimap<std::pair<double, std::ptrdiff_t>, std::pair<Box, Roughness>, std::greater<>> parts;
    const auto add = [&](const Box &part) {
      // A jump between two elements lies on a grid point, whose sample would take one side.
      const PartBounds bounds = survey(part, 1e-6);
      Roughness radians{};
      for (std::size_t a = 0; a < axes.size(); ++a)
        radians[a] = std::max(bounds.rate[a], bounds.switches[a] ? radians_of_jump : 0);
      if (const double worst = std::ranges::max(radians); worst > resolved_radians)
        parts.emplace(std::pair(worst, -static_cast<std::ptrdiff_t>(part.size())), std::pair(part, radians));
    };
    add(elements);
    for (int budget = 256; !parts.empty(); --budget) {
      const auto [part, radians] = parts.extract(parts.begin()).mapped();
      const auto halves = halves_of(part, formula);
      if (!halves || budget == 0)
        return radians;
      std::ranges::for_each(*halves, add);
    }
    return std::nullopt;
  }

  bool is_steady() const override { return !formula.depends_on_t(); }
  SpaceTimeFunction along_x() const override { return SpaceTimeFunction(formula); }
  const Expression *expression() const override { return &formula; }

  std::vector<Variation> variations(const std::vector<Axis> &axes) const override {
    return variations_on_box(formula, axes);
  }

private:
  Expression formula;
};

} // namespace

Box support_of(const Profile &profile, const std::vector<Axis> &axes) {
  Box box = elements_of(axes);
  if (const auto point = profile.point())
    for (std::size_t a = 0; a < axes.size(); ++a) {
      const Window near = Window{std::llround(axes[a].place_of((*point)[a])), 1}.widened(1);
      box[a] = overlap(near, box[a]).size == near.size || !axes[a].periodic ? overlap(near, box[a]) : box[a];
    }
  if (!profile.expression())
    return box;
  const Survey survey(*profile.expression(), axes, 0);
  const double negligible = negligible_in(survey, axes);
  for (std::size_t a = 0; a < axes.size(); ++a)
    for (const bool is_high : {false, true})
      for (std::size_t step = std::bit_floor(box[a].size); step > 0; step /= 2) {
        Box slab = box;
        slab[a] = {is_high ? box[a].end() - static_cast<std::int64_t>(step) : box[a].first, step};
        if (step < box[a].size && survey(slab).value.magnitude() <= negligible)
          box[a] = is_high ? between(box[a].first, slab[a].first) : between(slab[a].end(), box[a].end());
      }
  return box;
}

ProfilePointer formula_profile(const Expression &formula) {
  return std::make_shared<FormulaProfile>(formula);
}

} // namespace holistic
