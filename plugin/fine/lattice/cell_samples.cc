#include "fine/lattice/cell_samples.h"

#include "data/features/survey.h"
#include "fine/lattice/cut_cells.h"
#include "formulas/pruning.h"
#include "grid/places.h"
#include "support/infinity.h"

#include <numbers>
#include <numeric>
#include <utility>

namespace holistic {

namespace {

/// Up to this, the error of a value at the centre is less than that of the lattice itself.
constexpr double smooth_radians = 1.5;

/// Along each of the axes that a formula varies on, by their number.
constexpr std::array<std::size_t, 4> samples_for_jump{1, 2048, 16, 6};

/// Whether a coordinate stands anywhere but in a raster.
bool uses_position_itself(const Expression &formula) {
  std::size_t n_uses = 0, n_in_rasters = 0;
  for (const Token &token : formula.postfix()) {
    n_uses += token.coordinate().value_or(time_coordinate) < time_coordinate ? 1U : 0U;
    n_in_rasters += token.operation && token.operation->raster ? token.arity() : 0;
  }
  return n_uses > n_in_rasters;
}

Position corner_of(const Box &cells, bool is_high, double margin = 0) {
  Position corner{};
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    corner[axis] = is_high ? static_cast<double>(cells[axis].end()) + margin
                           : static_cast<double>(cells[axis].first) - margin;
  return corner;
}

/// Of one cell.
CellSamples samples_of(const Expression &formula, const std::vector<Axis> &axes, double t,
                       const GridPoint &cell, const Phases &counts) {
  CellSamples samples{counts, std::vector<double>(counts[0] * counts[1] * counts[2])};
  const auto position = [&](std::size_t axis, std::size_t i) {
    const double share = (static_cast<double>(i) + 0.5) / static_cast<double>(counts[axis]);
    return axis < axes.size() ? axes[axis].at(static_cast<double>(cell[axis]) + share) : 0;
  };
  thread_local std::vector<double> x;
  thread_local std::vector<Expression::Row> rows;
  x.resize(counts[0]);
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = position(0, i);
  rows.clear();
  for_each_phase({1, counts[1], counts[2]}, [&](const Phases &phase) {
    rows.push_back({position(1, phase[1]), position(2, phase[2]), &samples.values[rows.size() * x.size()]});
  });
  formula.evaluate_rows(x, rows, t);
  return samples;
}

/// Halves the whole lattice again and again, alike on every rank, and prunes the formula on the way.
class CutFinder {
public:
  CutFinder(const Expression &formula, const std::vector<Axis> &axes, double t, const Box &wanted,
            const CellVisitor &visitor)
      : formula(formula), axes(axes), t(t), wanted(wanted), visitor(visitor) {
    std::size_t n_varying = 0;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      n_varying += formula.depends_on(axis) ? 1U : 0U;
    most_samples = static_cast<double>(samples_for_jump[n_varying]);
  }

  void search(const Box &cells, std::shared_ptr<const Tracer> tracer) {
    if (overlap(cells, wanted).size() == 0)
      return;
    bool has_switch = false, is_steep = false;
    double radians = 0;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      if (tracer->expression().depends_on(axis)) {
        const Enclosure bounds =
            tracer->enclose(axis, corner_of(cells, false, -1e-9), corner_of(cells, true, -1e-9));
        has_switch = has_switch || bounds.switches[x_axis] || bounds.switch_speed > 0;
        radians =
            std::isnan(bounds.rate[x_axis])
                ? infinity
                : std::max(radians, bounds.rate[x_axis] * axes[axis].widest(corner_of(cells, false)[axis],
                                                                            corner_of(cells, true)[axis]));
        // A polynomial has no rate, and may still dip to a barrier.
        is_steep = visitor.check && bounds.value.high > 16 * bounds.value.low;
      }
    if (!has_switch && !is_steep && radians <= smooth_radians)
      return;
    if (const auto halves = halves_of(cells, formula)) {
      if (static_cast<double>(cells.size()) > 2 * CutCells::reach)
        if (Tracer pruned = tracer->pruned(corner_of(cells, false, CutCells::reach),
                                           corner_of(cells, true, CutCells::reach));
            pruned.expression().postfix().size() < tracer->expression().postfix().size())
          tracer = std::make_shared<const Tracer>(std::move(pruned));
      search((*halves)[0], tracer);
      return search((*halves)[1], tracer);
    }
    const double needed = has_switch || is_steep ? infinity : 2 * std::ceil(radians);
    if (needed > most_samples && !is_crowded(tracer->expression(), cells.first()))
      return visitor.traced(overlap(cells, wanted), tracer);
    if (!visitor.sampled)
      return;
    Phases counts{1, 1, 1};
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      counts[axis] = formula.depends_on(axis) ? static_cast<std::size_t>(std::min(needed, most_samples)) : 1;
    CellSamples samples = samples_of(tracer->expression(), axes, t, cells.first(), counts);
    samples.is_crowded = needed > 2 * std::numbers::pi;
    visitor.sampled(overlap(cells, wanted), samples);
  }

private:
  /// Whether samples show two whole layers or more across the cell.
  bool is_crowded(const Expression &local, const GridPoint &cell) const {
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      Phases counts{1, 1, 1};
      counts[axis] = 32;
      const std::vector<double> values = samples_of(local, axes, t, cell, counts).values;
      int n_turns = 0;
      for (double before = values[0], trend = 0; const double value : values)
        if (const double change = value - std::exchange(before, value);
            std::abs(change) > 1e-9 * std::abs(value))
          n_turns += std::exchange(trend, change) * change < 0 ? 1 : 0;
      if (n_turns >= 3)
        return true;
    }
    return false;
  }

  const Expression &formula;
  const std::vector<Axis> &axes;
  double t;
  Box wanted;
  const CellVisitor &visitor;
  double most_samples;
};

/// How many of the raster's cells one of the grid's spans.
double cells_spanned(const Raster &raster, const std::vector<Axis> &axes, std::size_t axis) {
  return axes[axis].spacing() * static_cast<double>(raster.shape()[axis]) / raster.ends(axis).width();
}

bool is_whole(double number) {
  return std::abs(number - std::round(number)) < 1e-9 * number;
}

// A value at the centre is right to a thousandth only if the profile is smooth across eight cells. Where that
// matters, a rougher one has two points along each axis.
Block cell_means(const Profile &profile, const std::vector<Axis> &axes, const Box &box, double t,
                 bool is_final) {
  Block means(box);
  if (means.size() == 0)
    return means;
  std::vector<Axis> wider = axes;
  for (Axis &axis : wider)
    axis = {axis.low, axis.high, (axis.n_elements + 7) / 8, axis.periodic};
  const Roughness radians = is_final && profile.expression()
                                ? profile.roughness(wider, elements_of(wider), t).value_or(Roughness{})
                                : Roughness{};
  Phases counts{1, 1, 1};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    counts[axis] = radians[axis] > 0.4 * resolved_radians && !is_singular(radians[axis]) ? 2 : 1;
  if (counts == Phases{1, 1, 1}) {
    profile.project(gauss_points(axes, counts), t, means);
    return means;
  }
  Block points(box, counts);
  profile.project(gauss_points(axes, counts), t, points);
  for_each_point(box, [&](const GridPoint &cell) {
    double sum = 0;
    for_each_phase(counts, [&](const Phases &phase) { sum += *points.at(cell, phase); });
    *means.at(cell) = sum / static_cast<double>(counts[0] * counts[1] * counts[2]);
  });
  return means;
}

} // namespace

double CellSamples::mean() const {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

double CellSamples::conduction(std::size_t axis, bool is_high, bool is_upper_bound) const {
  const std::size_t stride = axis == 0 ? 1 : axis == 1 ? counts[0] : counts[0] * counts[1];
  const std::size_t length = (counts[axis] + 1) / 2, skipped = is_high ? counts[axis] - length : 0;
  std::vector<double> sections(length);
  double lines = 0;
  for (std::size_t plane = 0; plane < values.size(); plane += stride * counts[axis])
    for (std::size_t start = plane; start < plane + stride; ++start) {
      double resistance = 0;
      for (std::size_t i = 0; i < length; ++i) {
        const double value = std::abs(values[start + (skipped + i) * stride]);
        resistance += 1 / value;
        sections[i] += value;
      }
      lines += 1 / resistance;
    }
  if (is_upper_bound)
    lines = 1 / std::transform_reduce(sections.begin(), sections.end(), 0., std::plus{},
                                      [](double sum) { return 1 / sum; });
  return lines * static_cast<double>(length * counts[axis]) / static_cast<double>(values.size());
}

bool is_aligned(const Raster &raster, const std::vector<Axis> &axes) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (raster.shape()[axis] > 1 && !is_whole(1 / cells_spanned(raster, axes, axis)))
      return false;
  return true;
}

bool is_uniform_in_cells(const Expression &formula, const std::vector<Axis> &axes) {
  return !uses_position_itself(formula) &&
         std::ranges::all_of(rasters_in(formula),
                             [&](const Raster *raster) { return is_aligned(*raster, axes); });
}

void visit_cut_cells(const Expression &formula, const std::vector<Axis> &axes, double t, const Box &cells,
                     const CellVisitor &visitor) {
  // Samples are exact where a raster's cells fill these evenly.
  Phases counts{1, 1, 1};
  double most_spanned = 0;
  for (const Raster *raster : rasters_in(formula))
    for (std::size_t axis = 0; axis < axes.size() && !is_aligned(*raster, axes); ++axis) {
      const double spanned = cells_spanned(*raster, axes, axis);
      const double count = is_whole(spanned) ? std::round(spanned) * (is_whole(spanned / 2) ? 1 : 2)
                                             : 2 * std::ceil(spanned) * std::array{32, 3, 2}[axes.size() - 1];
      counts[axis] = std::max(counts[axis], static_cast<std::size_t>(std::clamp(
                                                count, 2., std::array{1e6, 1024., 128.}[axes.size() - 1])));
      most_spanned = std::max(most_spanned, spanned);
    }
  if (uses_position_itself(formula) && most_spanned <= 1)
    CutFinder(formula, axes, t, cells, visitor)
        .search(elements_of(axes), std::make_shared<const Tracer>(formula, axes, t, visitor.check));
  else if (most_spanned > 0 && visitor.sampled)
    for_each_point(cells, [&](const GridPoint &cell) {
      visitor.sampled(Box({cell[0], 1}, {cell[1], 1}, {cell[2], 1}),
                      samples_of(formula, axes, t, cell, counts));
    });
}

void sample_cells(const Expression &formula, const std::vector<Axis> &axes, double t, Block &centres,
                  const CellVisitor &visitor) {
  if (centres.size() == 0)
    return;
  SamplePoints middles{axes};
  middles.fractions.fill({0.5});
  formula_profile(formula)->sample(middles, t, centres);
  visit_cut_cells(formula, axes, t, centres.elements(), visitor);
}

GridPoint CellList::point_of(std::size_t index) const {
  GridPoint cell = box.first();
  for (std::size_t axis = 0, rest = offsets[index]; axis < axes.size(); rest /= box[axis++].size)
    cell[axis] += static_cast<std::int64_t>(rest % box[axis].size);
  return cell;
}

Position CellList::centre_of(std::size_t index) const {
  const GridPoint cell = point_of(index);
  Position place{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    place[axis] = axes[axis].position(cell[axis], Form::finite_volume);
  return place;
}

double CellList::volume_at(const GridPoint &cell) const {
  double product = 1;
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    product *= axes[axis].width(cell[axis]);
  return product;
}

std::vector<double> CellList::listed(const Block &values) const {
  std::vector<double> list(size());
  std::ranges::transform(offsets, list.begin(), [&](std::size_t offset) { return values.values()[offset]; });
  return list;
}

std::vector<double> CellList::averages(const Formula &given, double t) const {
  if (!given.depends_on_position())
    return std::vector(size(), given.expression().at({}, t));
  Block values(box);
  const auto fill = [&](const Box &cells, double mean) {
    for_each_point(cells, [&](const GridPoint &cell) { *values.at(cell) = mean; });
  };
  sample_cells(given.expression(), axes, t, values,
               {[&](const Box &cells, const CellSamples &samples) { fill(cells, samples.mean()); },
                [&](const Box &cells, const std::shared_ptr<const Tracer> &tracer) {
                  fill(cells, tracer->average(corner_of(cells, false), corner_of(cells, true)).mean);
                }});
  return listed(values);
}

std::vector<double> CellList::averages(const Profile &profile, double t, bool is_final) const {
  if (const Expression *formula = profile.expression(); formula && !rasters_in(*formula).empty())
    return averages(Formula(*formula), t);
  Block values = cell_means(profile, axes, box, t, is_final);
  // That finds a speck of any size, but gives up along an oblique sheet.
  if (const Expression *formula = profile.expression();
      formula && profile.is_steady() && std::ranges::any_of(formula->postfix(), is_comparison)) {
    visit_cut_cells(*formula, axes, t, box,
                    {nullptr, [&](const Box &cells, const std::shared_ptr<const Tracer> &tracer) {
                       const Position low = corner_of(cells, false), high = corner_of(cells, true);
                       if (tracer->enclose(0, low, high).switch_speed == 0 &&
                           tracer->enclose(1, low, high).switch_speed == 0)
                         return;
                       if (const Tracer::Average found = tracer->average(low, high); found.has_sheet)
                         for_each_point(cells, [&](const GridPoint &cell) { *values.at(cell) = found.mean; });
                     }});
  }
  return listed(values);
}

std::vector<double> CellList::averages(Data source, double t) const {
  source.expand_waves([](const PlaneWave &) { return true; });
  std::vector<double> sum(size());
  for (const Data::Product &product : source.products)
    std::ranges::transform(
        sum, averages(*product.profile, t), sum.begin(),
        [factor = product.factor(t)](double total, double term) { return total + factor * term; });
  return sum;
}

std::string describe_place_in(const Formula &formula, const Position &place, std::size_t dimension) {
  std::string text = describe_place(place, dimension);
  for (const char *link = ", in "; const Raster *raster : rasters_in(formula.expression()))
    text += std::exchange(link, " and ") + raster->describe_cell(place);
  return text;
}

} // namespace holistic
