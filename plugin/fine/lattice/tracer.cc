#include "fine/lattice/tracer.h"

#include "data/features/survey.h"
#include "formulas/pruning.h"
#include "formulas/raster.h"
#include "support/quadrature.h"

#include <numeric>
#include <utility>

namespace holistic {

namespace {

/// The share of a segment to which a jump is located, and down to which a layer is looked for.
constexpr double sharpness = 2e-8, thinnest = 1e-14;

const Quadrature three_points = gauss_quadrature(3);

} // namespace

double Transect::mean() const {
  return std::transform_reduce(pieces.begin(), pieces.end(), 0., std::plus{},
                               [](const Piece &piece) { return piece.length() * piece.mean; });
}

double Transect::resistivity() const {
  return std::transform_reduce(pieces.begin(), pieces.end(), 0., std::plus{},
                               [](const Piece &piece) { return piece.length() * piece.resistivity; });
}

double Transect::median() const {
  std::vector<Piece> sorted = pieces;
  std::ranges::sort(sorted, {}, &Piece::mean);
  double below = 0;
  return std::find_if(sorted.begin(), sorted.end() - 1,
                      [&](const Piece &piece) { return (below += piece.length()) >= 0.5; })
      ->mean;
}

Interval Transect::range() const {
  const auto [least, greatest] = std::ranges::minmax(pieces, {}, &Piece::mean);
  return {least.mean, greatest.mean};
}

std::size_t Transect::index_at(double place) const {
  return static_cast<std::size_t>(
      std::ranges::lower_bound(pieces.begin(), pieces.end() - 1, place, {}, &Piece::to) - pieces.begin());
}

/// Halves a segment until the formula's bounds show each part to be smooth. Where samples show a jump, it
/// closes in on that instead, which is far cheaper.
class Tracer::Segment {
public:
  Segment(const Tracer &tracer, const Position &from, const Position &to)
      : tracer(tracer), start(tracer.place_of(from)), end(tracer.place_of(to)) {
    cover({0, 1});
    transect.pieces.back().to = 1;
  }

  Transect transect;

private:
  void cover(Interval part) {
    const Enclosure bounds =
        tracer.encloser.on_segment(lerp(start, end, part.low), lerp(start, end, part.high), tracer.t);
    if (bounds.value.width() == 0 || is_smooth(bounds) ||
        part.width() < (bounds.jumps ? thinnest : sharpness) || --budget < 0)
      return add(part);
    const std::optional<Interval> jump = bounds.jumps ? jump_in(part) : std::nullopt;
    cover({part.low, jump ? jump->low : part.middle()});
    has_jumped = jump.has_value();
    cover({jump ? jump->high : part.middle(), part.high});
  }

  bool is_smooth(const Enclosure &bounds) const {
    const auto [low, high] = bounds.value;
    if (bounds.jumps || !(bounds.rate[x_axis] <= 2))
      return false;
    return bounds.switches[x_axis] ? high - low <= 0.05 * bounds.value.magnitude()
                                   : !tracer.check || high <= 3 * low;
  }

  template <std::size_t count>
  std::array<double, count> values_at(const std::array<double, count> &shares) const {
    std::array<Position, count> places;
    std::ranges::transform(shares, places.begin(), [&](double share) { return lerp(start, end, share); });
    std::array<double, count> values{};
    tracer.formula.evaluate_at(places, tracer.t, values);
    return values;
  }

  /// Only a jump keeps its size as the samples close in.
  std::optional<Interval> jump_in(Interval part) const {
    constexpr std::size_t n_gaps = 12;
    const double enough = std::clamp(1e-4 * part.width(), thinnest, sharpness);
    for (double last_size = 0; part.width() >= enough;) {
      std::array<double, n_gaps + 1> shares{};
      for (std::size_t i = 0; i <= n_gaps; ++i)
        shares[i] = i == n_gaps ? part.high : part.low + part.width() * static_cast<double>(i) / n_gaps;
      const auto values = values_at(shares);
      double size = 0;
      for (std::size_t i = 0; i < n_gaps; ++i)
        if (const double change =
                std::abs(values[i + 1] - values[i]) / (std::abs(values[i + 1]) + std::abs(values[i]));
            change > size) {
          size = change;
          part = {shares[i], shares[i + 1]};
        }
      if (size <= std::exchange(last_size, size) / 3)
        return std::nullopt;
    }
    return part;
  }

  void add(Interval part) {
    std::array<double, 3> shares{};
    std::ranges::transform(three_points.points, shares.begin(),
                           [&](double place) { return part.low + place * part.width(); });
    const auto values = values_at(shares);
    std::vector<Transect::Piece> &pieces = transect.pieces;
    Transect::Piece piece{pieces.empty() ? 0 : pieces.back().to, part.high, 0, 0, has_jumped};
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (tracer.check)
        tracer.check(values[i], lerp(start, end, shares[i]));
      piece.mean += three_points.weights[i] * values[i];
      piece.resistivity += three_points.weights[i] / std::abs(values[i]);
    }
    if (values[0] == values[1] && values[1] == values[2])
      piece.mean = values[0];
    if (piece.length() <= 0)
      return;
    has_jumped = false;
    if (!pieces.empty() && pieces.back().mean == piece.mean && pieces.back().resistivity == piece.resistivity)
      pieces.back().to = piece.to;
    else
      pieces.push_back(piece);
  }

  const Tracer &tracer;
  Position start, end;
  /// Enough for a dozen thin layers, or for hundreds where few segments differ.
  int budget = tracer.formula.depends_on(0) + tracer.formula.depends_on(1) + tracer.formula.depends_on(2) > 1
                   ? 600
                   : 20'000;
  bool has_jumped = false;
};

/// Integrates slice by slice. Whatever crosses a face or a cell either meets an edge that runs across the
/// slices, where it starts a new stretch of them, or passes through every slice.
class Tracer::Integral {
public:
  explicit Integral(const Tracer &tracer) : tracer(tracer) {}

  double mean(Position low, Position high) {
    std::vector<std::size_t> open;
    for (std::size_t axis = 0; axis < tracer.axes.size(); ++axis)
      if (high[axis] > low[axis] && tracer.formula.depends_on(axis))
        open.push_back(axis);
      else
        low[axis] = high[axis] = (low[axis] + high[axis]) / 2;
    if (open.size() < 2)
      return seen(low, high).mean();
    const Enclosure bounds = tracer.enclose(0, low, high);
    if (bounds.value.width() == 0)
      return seen(low, low).mean();
    // A smooth layer is best crossed within the slices.
    std::size_t outer = bounds.jumps ? open.back() : std::ranges::min(open, {}, [&](std::size_t axis) {
      return tracer.enclose(axis, low, high).rate[x_axis] * (high[axis] - low[axis]) *
             tracer.axes[axis].spacing();
    });
    std::erase(open, outer);

    std::vector<double> breaks{0, 1};
    if (follow_edges(outer, open, low, high, breaks) == 0 && open.size() == 1) {
      // The section of a wire may meet just one of the other edges, or none.
      std::vector<double> others{0, 1};
      const int n_met = follow_edges(open[0], {outer}, low, high, others);
      if (n_met == 0 && bounds.value.magnitude() > 2 * std::abs(seen(low, low).mean()) && --budget >= 0)
        return mean_of_quarters(low, high, {open[0], outer});
      if (n_met == 1) {
        std::swap(outer, open[0]);
        breaks = others;
      }
    }
    std::ranges::sort(breaks);
    const auto slice = [&](double share) {
      Position from = low, to = high;
      from[outer] = to[outer] = std::lerp(low[outer], high[outer], share);
      return mean(from, to);
    };
    double sum = 0;
    for (std::size_t i = 1; i < breaks.size(); ++i)
      if (const Interval stretch{breaks[i - 1], breaks[i]}; stretch.width() > thinnest)
        sum += stretch.width() * (open.size() == 1 ? over(stretch, slice, 3) : over_two(stretch, slice));
    return sum;
  }

  Average found;

private:
  Transect seen(const Position &from, const Position &to) {
    Transect transect = tracer.trace(from, to);
    for (const Transect::Piece &piece : transect.pieces) {
      if (piece.mean > found.range.high)
        found.peak = lerp(from, to, (piece.from + piece.to) / 2);
      found.has_sheet = found.has_sheet || (piece.follows_jump && piece.to < 1 && piece.length() < 0.1);
      found.range = hull(found.range, Interval::point(piece.mean));
    }
    return transect;
  }

  /// Adds where the formula breaks on the edges along an axis, and returns on how many it changes.
  int follow_edges(std::size_t outer, const std::vector<std::size_t> &inner, const Position &low,
                   const Position &high, std::vector<double> &breaks) {
    int n_met = 0;
    for (std::size_t corner = 0; corner < std::size_t{1} << inner.size(); ++corner) {
      // Just inside, since an interface may run along the edge itself.
      Position from = low;
      for (std::size_t i = 0; i < inner.size(); ++i)
        from[inner[i]] =
            std::lerp(low[inner[i]], high[inner[i]],
                      (corner >> i & 1) != 0 ? 1 - (1.3 + double(i)) * 1e-7 : (3.1 + double(i)) * 1e-7);
      const Transect edge = seen(from, moved(from, outer, high[outer] - low[outer]));
      for (const Transect::Piece &piece : edge.pieces)
        if (piece.follows_jump)
          breaks.push_back(piece.from);
      n_met += edge.range().width() > 0.05 * edge.range().magnitude() ? 1 : 0;
      if (edge.pieces.size() > 4)
        breaks.push_back(
            std::ranges::max(edge.pieces, {}, [](const auto &piece) { return std::abs(piece.mean); }).to);
    }
    return n_met;
  }

  /// Between plane interfaces the slices change linearly, and the midpoint agrees with Gauss's rule.
  template <typename Slice>
  static double over(Interval stretch, const Slice &slice, int depth) {
    std::array<double, 3> values{};
    std::ranges::transform(three_points.points, values.begin(),
                           [&](double place) { return slice(stretch.low + place * stretch.width()); });
    const double sum = std::inner_product(values.begin(), values.end(), three_points.weights.begin(), 0.);
    if (depth == 0 || !(std::abs(sum - values[1]) > 0.02 * std::abs(sum)))
      return sum;
    return (over({stretch.low, stretch.middle()}, slice, depth - 1) +
            over({stretch.middle(), stretch.high}, slice, depth - 1)) /
           2;
  }

  /// In a cell they change as a parabola.
  template <typename Slice>
  static double over_two(Interval stretch, const Slice &slice) {
    const double reach = stretch.width() / std::sqrt(12.);
    return (slice(stretch.middle() - reach) + slice(stretch.middle() + reach)) / 2;
  }

  double mean_of_quarters(const Position &low, const Position &high,
                          const std::array<std::size_t, 2> &across) {
    double sum = 0;
    for (std::size_t quarter = 0; quarter < 4; ++quarter) {
      Position from = low, to = high;
      for (std::size_t i = 0; i < 2; ++i)
        ((quarter >> i & 1) != 0 ? from : to)[across[i]] = (low[across[i]] + high[across[i]]) / 2;
      sum += mean(from, to) / 4;
    }
    return sum;
  }

  const Tracer &tracer;
  int budget = 100;
};

Tracer::Tracer(Expression given, std::vector<Axis> given_axes, double t, Check check)
    : formula(std::move(given)), axes(std::move(given_axes)), t(t), check(std::move(check)),
      encloser(Encloser::on_box(formula, whole_region(axes, Interval::point(t)))) {}

Position Tracer::place_of(const Position &cells) const {
  Position place{};
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    place[axis] = axes[axis].at(cells[axis]);
  return place;
}

BoxRegion Tracer::region_of(const Position &low, const Position &high) const {
  const Position from = place_of(low), to = place_of(high);
  return {{{from[0], to[0]}, {from[1], to[1]}, {from[2], to[2]}, Interval::point(t)}};
}

Transect Tracer::trace(const Position &from, const Position &to) const {
  return Segment(*this, from, to).transect;
}

Tracer::Average Tracer::average(const Position &low, const Position &high) const {
  const Tracer local = pruned(low, high);
  Integral integral(local);
  const double mean = integral.mean(low, high);
  // One material keeps its value to the last digit.
  const auto [least, greatest] = integral.found.range;
  integral.found.mean = least == greatest && std::isfinite(mean) ? least : mean;
  return integral.found;
}

Enclosure Tracer::enclose(std::size_t axis, const Position &low, const Position &high) const {
  return encloser.along(axis, region_of(low, high));
}

Tracer Tracer::pruned(const Position &low, const Position &high) const {
  return {holistic::pruned(formula, encloser.values_of_tokens(region_of(low, high))), axes, t, check};
}

Tracer Tracer::around(const Position &centre, double reach) const {
  return pruned({centre[0] - reach, centre[1] - reach, centre[2] - reach},
                {centre[0] + reach, centre[1] + reach, centre[2] + reach});
}

Tracer Tracer::with_rasters_at(const Position &place) const {
  if (rasters_in(formula).empty())
    return *this;
  const auto is_raster = [](const Token &token) { return token.operation && token.operation->raster; };
  return {frozen(formula, place_of(place), t, [&](std::size_t i) { return is_raster(formula.postfix()[i]); }),
          axes, t, check};
}

double Tracer::overlaid(const Position &inside, const Position &elsewhere) const {
  // The tests that change within a few widths of the feature are its own.
  double width = 1;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const Transect across = trace(moved(inside, axis, -0.5), moved(inside, axis, 0.5));
    width = std::min(width, across.pieces[across.index_at(0.5)].length());
  }
  const Position low{inside[0] - width, inside[1] - width, inside[2] - width};
  const std::vector<Interval> values =
      encloser.values_of_tokens(region_of(low, {inside[0] + width, inside[1] + width, inside[2] + width}));
  return frozen(formula, place_of(inside), t,
                [&](std::size_t i) { return is_comparison(formula.postfix()[i]) && values[i].width() > 0; })
      .at(place_of(elsewhere), t);
}

} // namespace holistic
