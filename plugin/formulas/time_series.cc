#include "formulas/time_series.h"

#include <fmt/format.h>

#include <algorithm>

namespace holistic {

namespace {

constexpr std::size_t group_size = 16;

std::map<std::string, std::unique_ptr<TimeSeries>, std::less<>> &all_series() {
  static std::map<std::string, std::unique_ptr<TimeSeries>, std::less<>> all;
  return all;
}

TimeSeries::Bounds hull(const TimeSeries::Bounds &a, const TimeSeries::Bounds &b) {
  return {hull(a.value, b.value), hull(a.slope, b.slope)};
}

} // namespace

TimeSeries::TimeSeries(std::string name)
    : word(std::move(name)), operation{.name = word, .arity = 1, .function = nullptr, .series = this},
      rows{std::make_shared<std::vector<double>>(std::vector{0., 1.}), {0, 0}} {}

TimeSeries &TimeSeries::define() {
  const std::string word = fmt::format("series_{}_at", all_series().size());
  return *(all_series()[word] = std::make_unique<TimeSeries>(word));
}

const TimeSeries *TimeSeries::named(std::string_view name) {
  const auto found = all_series().find(name);
  return found == all_series().end() ? nullptr : found->second.get();
}

void TimeSeries::fill(Rows given) {
  rows = std::move(given);
  for (std::size_t count = rows.values.size() - 1; count > group_size; count /= group_size) {
    std::vector<Bounds> level;
    for (std::size_t i = 0; i < count / group_size * group_size; ++i)
      if (const Bounds own = of_stretch(groups.size(), i); i % group_size == 0)
        level.push_back(own);
      else
        level.back() = hull(level.back(), own);
    groups.push_back(std::move(level));
  }
}

double TimeSeries::turns_before(double t) const {
  return rows.repeats ? span().width() * std::floor((t - span().low) / span().width()) : 0;
}

// A run asks for one row after another.
std::size_t TimeSeries::row_at(double t) const {
  const std::vector<double> &times = *rows.times;
  if (times[latest] <= t && t < times[latest + 1])
    return latest;
  if (latest + 2 < times.size() && times[latest + 1] <= t && t < times[latest + 2])
    return ++latest;
  return latest = static_cast<std::size_t>(std::upper_bound(times.begin() + 1, times.end() - 1, t) -
                                           times.begin()) -
                  1;
}

double TimeSeries::within_span(double t) const {
  const std::vector<double> &times = *rows.times;
  const std::size_t row = row_at(t);
  const double share = std::clamp((t - times[row]) / (times[row + 1] - times[row]), 0., 1.);
  return std::lerp(rows.values[row], rows.values[row + 1], rows.holds ? std::floor(share) : share);
}

double TimeSeries::operator()(double t) const {
  return within_span(t - turns_before(t));
}

std::optional<double> TimeSeries::first_row(double from, double to) const {
  const std::vector<double> &times = *rows.times;
  const double shift = turns_before(from);
  std::size_t row = row_at(from - shift);
  row += times[row] + shift < from ? 1U : 0U;
  return Interval{from, to}.contains(times[row] + shift) ? std::optional(times[row] + shift) : std::nullopt;
}

TimeSeries::Bounds TimeSeries::of_stretch(std::size_t level, std::size_t index) const {
  if (level > 0)
    return groups[level - 1][index];
  const double first = rows.values[index], last = rows.holds ? first : rows.values[index + 1];
  return {Interval::between(first, last),
          Interval::point((last - first) / ((*rows.times)[index + 1] - (*rows.times)[index]))};
}

TimeSeries::Bounds TimeSeries::bounds_within_span(Interval times) const {
  std::size_t first = row_at(times.low), end = row_at(times.high);
  Bounds all{Interval::between(within_span(times.low), within_span(times.high)),
             holistic::hull(of_stretch(0, first).slope, of_stretch(0, end).slope)};
  if (times.low < span().low || times.high > span().high)
    all.slope = holistic::hull(all.slope, {});
  if (first < end)
    all.value = holistic::hull(all.value, Interval::point(rows.values[end]));
  ++first;
  for (std::size_t level = 0; first < end; ++level, first /= group_size, end /= group_size) {
    while (first < end && (first % group_size != 0 || level == groups.size()))
      all = hull(all, of_stretch(level, first++));
    while (first < end && end % group_size != 0)
      all = hull(all, of_stretch(level, --end));
  }
  return all;
}

TimeSeries::Bounds TimeSeries::bounds(Interval times) const {
  if (rows.repeats && !(times.width() < span().width()))
    return bounds_within_span(span());
  const double shift = turns_before(times.low);
  times = {times.low - shift, times.high - shift};
  if (!rows.repeats || times.high < span().high)
    return bounds_within_span(times);
  return hull(bounds_within_span({times.low, span().high}),
              bounds_within_span({span().low, times.high - span().width()}));
}

std::vector<const TimeSeries *> series_in(const Expression &formula) {
  std::vector<const TimeSeries *> found;
  for (const Token &token : formula.postfix())
    if (token.operation && token.operation->series && std::ranges::count(found, token.operation->series) == 0)
      found.push_back(token.operation->series);
  return found;
}

} // namespace holistic
