#include "data/features/feature_finders.h"
#include "formulas/enclosure.h"
#include "formulas/expression_structure.h"
#include "formulas/time_series.h"

#include <queue>

namespace holistic {

namespace {

/// The first stretch of a few roundings in which the test holds. `budget` counts the tests that are left.
std::optional<double> bisect(const SwitchTest &switches, Interval range, double shortest, int &budget) {
  if (--budget < 0 || !switches(range))
    return std::nullopt;
  if (range.width() <= std::max(shortest, 1e-15 * range.magnitude()))
    return range.middle();
  const auto first = bisect(switches, {range.low, range.middle()}, shortest, budget);
  return first ? first : bisect(switches, {range.middle(), range.high}, shortest, budget);
}

class FormulaFeatures final : public FeatureFinder, public std::enable_shared_from_this<FormulaFeatures> {
public:
  FormulaFeatures(const Expression &formula, const Domain &domain)
      : enclose(formula, {Interval{domain.left, domain.right}, all_times}), spacing(domain.spacing()),
        formula(formula), parts{{domain.left, domain.right}} {
    constexpr std::size_t any_number = 1000;
    moves = !separate(formula, any_number);
    if (moves)
      cut_at_fixed_switches(domain);
  }

  std::vector<Variation> in_space(double t) const override {
    const auto at = [self = shared_from_this(), t](Interval x) {
      return self->enclose({x, Interval::point(t)});
    };
    return {{.first_switch =
                 [at](double from, double to) {
                   return first_switch([&](Interval x) { return at(x).switches[x_axis]; }, {from, to});
                 },
             .rate =
                 [at](double from, double to, double) {
                   return at({from, to}).rate[x_axis];
                 }}};
  }

  std::vector<Variation> in_time() const override {
    if (!formula.depends_on_t())
      return {};
    const auto switches = [self = shared_from_this()](Interval t) {
      return std::ranges::any_of(self->parts, [&](Interval x) {
        return self->enclose({x, t}).switches[t_axis];
      });
    };
    return with_rows_of(formula,
                        {.first_switch =
                             [switches](double from, double to) {
                               return first_switch(switches, {from, to});
                             },
                         .rate = std::bind_front(&FormulaFeatures::rate_in_time, shared_from_this())});
  }

  bool may_be_narrow(const Region &region, const Sampling &samples) const override {
    const Enclosure found = enclose(region);
    return found.switches[x_axis] || found.switch_speed > 0 || !(found.peak_rate * samples.spacing <= 2) ||
           (samples.minds_waves && found.rate[x_axis] * samples.spacing > std::numbers::pi);
  }

private:
  // Between the fixed switches a formula such as t > (x < 1 ? 2 : 3) switches at fixed times. What moves
  // enters or leaves at their ends, which is as abrupt as it is narrow.
  void cut_at_fixed_switches(const Domain &domain) {
    constexpr std::size_t max_parts = 24;
    Schedule fixed({{.first_switch = [this](double from, double to) {
      return first_switch(
          [this](Interval x) {
            return enclose({x, all_times}).switches[x_axis];
          },
          {from, to});
    }}});
    parts.clear();
    for (double x = domain.left; x < domain.right;) {
      const Schedule::Piece piece = parts.size() < max_parts ? fixed.first_piece(x, domain.right, 1)
                                                             : Schedule::Piece{domain.right, x, domain.right};
      parts.insert(parts.end(), {{piece.inner_start, piece.inner_end},
                                 Interval::point(piece.inner_start),
                                 Interval::point(piece.inner_end)});
      x = piece.end;
    }
  }

  // A bound over a wide range of x is loose for a feature that moves, so the worst range is halved in turn.
  double rate_in_time(double from, double to, double enough) const {
    using Entry = std::pair<double, std::array<double, 2>>;
    std::priority_queue<Entry> ranges;
    const auto add = [&](Interval x) {
      const Enclosure found = enclose({x, Interval{from, to}});
      const double rate = std::max(found.rate[t_axis], 2 * found.switch_speed / spacing);
      ranges.push({std::isnan(rate) ? std::numeric_limits<double>::infinity() : rate, {x.low, x.high}});
    };
    std::ranges::for_each(parts, add);
    for (int budget = moves ? 64 : 0; budget > 0 && ranges.top().first > enough; --budget) {
      const Interval x{ranges.top().second[0], ranges.top().second[1]};
      if (x.width() < 1e-7 * spacing)
        break;
      ranges.pop();
      add({x.low, x.middle()});
      add({x.middle(), x.high});
    }
    return ranges.top().first;
  }

  Encloser enclose;
  double spacing;
  Expression formula;
  /// Whether it is no sum of products f(x) g(t).
  bool moves = false;
  /// The ranges of x that are watched in time.
  std::vector<Interval> parts;
};

} // namespace

// Rounding can leave a branch open for a stretch, whose two ends then count as switches. A branch that stays
// open, as in max(a, a), is no switch at all.
std::optional<double> first_switch(const SwitchTest &switches, Interval range) {
  int budget = 4000;
  const double shortest = 1e-17 * range.width();
  const std::optional<double> found = bisect(switches, range, shortest, budget);
  if (!found)
    return std::nullopt;
  const double margin = std::max(1e-12 * std::abs(*found), 1e3 * shortest);
  for (double after = margin; after < 1e9 * margin; after *= 4)
    if (!switches({*found + after, *found + 1.01 * after}))
      return after == margin || *found > range.low + margin ? *found : std::min(*found + after, range.high);
  return std::nullopt;
}

std::vector<Variation> with_rows_of(const Expression &formula, Variation others) {
  std::vector<Variation> all;
  for (const TimeSeries *series : series_in(formula))
    all.push_back(
        {.first_switch = std::bind_front(&TimeSeries::first_row, series), .is_gentle = !series->holds()});
  all.push_back(std::move(others));
  return all;
}

std::shared_ptr<const FeatureFinder> formula_features(const Expression &formula, const Domain &domain) {
  return std::make_shared<FormulaFeatures>(formula, domain);
}

} // namespace holistic
