#include "schemes/media/cell_samples.h"

#include "forcing/survey.h"
#include "grid/places.h"

#include <numeric>
#include <utility>

namespace holistic {

namespace {

/// Up to this, the error of a value at the centre is less than that of the lattice itself.
constexpr double smooth_radians = 1.5;

/// Along each of the axes that a formula varies on, by their number.
constexpr std::array<std::size_t, 4> samples_for_jump{1, 2048, 16, 6};

SamplePoints centres_of(const std::vector<Axis> &axes, const Phases &counts = {1, 1, 1}) {
  SamplePoints points{axes};
  for (std::size_t axis = 0; axis < max_dimension; ++axis) {
    points.fractions[axis].resize(counts[axis]);
    for (std::size_t i = 0; i < counts[axis]; ++i)
      points.fractions[axis][i] = (static_cast<double>(i) + 0.5) / static_cast<double>(counts[axis]);
  }
  return points;
}

/// Whether a coordinate stands anywhere but in a raster.
bool uses_position_itself(const Expression &formula) {
  std::size_t n_uses = 0, n_in_rasters = 0;
  for (const Token &token : formula.postfix()) {
    n_uses += token.coordinate().value_or(time_coordinate) < time_coordinate ? 1U : 0U;
    n_in_rasters += token.operation && token.operation->raster ? token.arity() : 0;
  }
  return n_uses > n_in_rasters;
}

class CutFinder {
public:
  CutFinder(const Expression &formula, const std::vector<Axis> &axes, double t,
            const std::function<void(const GridPoint &, const CellSamples &)> &cut)
      : formula(formula), axes(axes), t(t), cut(cut), survey(formula, axes, t) {
    std::size_t n_varying = 0;
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      n_varying += formula.depends_on(axis) ? 1U : 0U;
    for_jump = samples_for_jump[n_varying];
  }

  void search(const Box &cells) {
    const Outlook outlook = survey(cells, -1e-9);
    const double radians = std::ranges::max(outlook.rate);
    if (!outlook.has_switch() && radians <= smooth_radians)
      return;
    if (const auto halves = halves_of(cells, formula)) {
      search((*halves)[0]);
      return search((*halves)[1]);
    }
    const double needed = outlook.has_switch() ? double(for_jump) : 2 * std::ceil(radians);
    sample(cells, [&](std::size_t) { return static_cast<std::size_t>(std::min(needed, double(for_jump))); });
  }

  /// The formula must not vary from one of the cells to another, unless `each_differs`.
  template <typename Count>
  void sample(const Box &cells, const Count &count_along, bool each_differs = false) {
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      samples.counts[axis] = formula.depends_on(axis) ? count_along(axis) : 1;
    const SamplePoints points = centres_of(axes, samples.counts);
    samples.values.resize(samples.counts[0] * samples.counts[1] * samples.counts[2]);
    std::vector<double> x(samples.counts[0]);
    for_each_point(cells, [&](const GridPoint &cell) {
      if (each_differs || cell == cells.first()) {
        for (std::size_t i = 0; i < x.size(); ++i)
          x[i] = points.position(0, cell[0], i);
        rows.clear();
        for_each_phase({1, samples.counts[1], samples.counts[2]}, [&](const Phases &phase) {
          rows.push_back({points.position(1, cell[1], phase[1]), points.position(2, cell[2], phase[2]),
                          &samples.values[rows.size() * x.size()]});
        });
        formula.evaluate_rows(x, rows, t);
      }
      cut(cell, samples);
    });
  }

private:
  const Expression &formula;
  const std::vector<Axis> &axes;
  double t;
  const std::function<void(const GridPoint &, const CellSamples &)> &cut;
  Survey survey;
  std::size_t for_jump;
  CellSamples samples;
  std::vector<Expression::Row> rows;
};

/// How many of the raster's cells one of the grid's spans.
double cells_spanned(const Raster &raster, const std::vector<Axis> &axes, std::size_t axis) {
  return axes[axis].spacing() * static_cast<double>(raster.shape()[axis]) / raster.ends(axis).width();
}

bool is_whole(double number) {
  return std::abs(number - std::round(number)) < 1e-9 * number;
}

} // namespace

double CellSamples::mean() const {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

double CellSamples::conduction(std::size_t axis, bool is_high) const {
  const std::size_t stride = axis == 0 ? 1 : axis == 1 ? counts[0] : counts[0] * counts[1];
  const std::size_t length = (counts[axis] + 1) / 2, skipped = is_high ? counts[axis] - length : 0;
  double sum = 0;
  for (std::size_t plane = 0; plane < values.size(); plane += stride * counts[axis])
    for (std::size_t start = plane; start < plane + stride; ++start) {
      double resistance = 0;
      for (std::size_t i = skipped; i < skipped + length; ++i)
        resistance += 1 / std::abs(values[start + i * stride]);
      sum += static_cast<double>(length) / resistance;
    }
  return sum * static_cast<double>(counts[axis]) / static_cast<double>(values.size());
}

bool is_aligned(const Raster &raster, const std::vector<Axis> &axes) {
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    if (raster.shape()[axis] > 1 && !is_whole(1 / cells_spanned(raster, axes, axis)))
      return false;
  return true;
}

void sample_cells(const Expression &formula, const std::vector<Axis> &axes, double t, Block &centres,
                  const std::function<void(const GridPoint &, const CellSamples &)> &cut) {
  if (centres.size() == 0)
    return;
  formula_profile(formula)->sample(centres_of(axes), t, centres);
  std::vector<const Raster *> across = rasters_in(formula);
  std::erase_if(across, [&](const Raster *raster) { return is_aligned(*raster, axes); });
  if (across.empty()) {
    if (uses_position_itself(formula))
      CutFinder(formula, axes, t, cut).search(centres.elements());
    return;
  }
  // Samples are exact where the raster's cells fill these evenly.
  const auto count_along = [&](std::size_t axis) {
    double count = 2;
    for (const Raster *raster : across) {
      const double spanned = cells_spanned(*raster, axes, axis);
      count =
          std::max(count, is_whole(spanned) ? std::round(spanned) * (is_whole(spanned / 2) ? 1 : 2)
                                            : 2 * std::ceil(spanned) * std::array{32, 3, 2}[axes.size() - 1]);
    }
    return static_cast<std::size_t>(std::min(count, std::array{1e6, 1024., 128.}[axes.size() - 1]));
  };
  CutFinder(formula, axes, t, cut).sample(centres.elements(), count_along, true);
}

Position CellList::centre_of(std::size_t index) const {
  Position place{};
  for (std::size_t axis = 0, rest = offsets[index]; axis < axes.size(); rest /= box[axis++].size)
    place[axis] = axes[axis].position(box[axis].first + static_cast<std::int64_t>(rest % box[axis].size),
                                      Form::finite_volume);
  return place;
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
  sample_cells(given.expression(), axes, t, values,
               [&](const GridPoint &cell, const CellSamples &samples) { *values.at(cell) = samples.mean(); });
  return listed(values);
}

std::vector<double> CellList::averages(const Profile &profile, double t) const {
  if (const Expression *formula = profile.expression(); formula && !rasters_in(*formula).empty())
    return averages(Formula(*formula), t);
  Block values(box);
  if (values.size() > 0)
    profile.project(gauss_points(axes, {1, 1, 1}), t, values);
  return listed(values);
}

std::vector<double> CellList::averages(BoxSource source, double t) const {
  source.expand_waves([](const PlaneWave &) { return true; });
  std::vector<double> sum(size());
  for (const BoxSource::Product &product : source.products)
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
