#pragma once

#include "formulas/expression.h"
#include "formulas/interval.h"

namespace holistic {

/// Values at some times, as an operation on t that can stand in any formula. It is linear between them, or
/// holds each until the next. Beyond its ends it keeps the value there, unless it repeats.
class TimeSeries {
public:
  struct Rows {
    /// They ascend, and there are at least two. The columns of one file share them.
    std::shared_ptr<const std::vector<double>> times;
    std::vector<double> values;
    bool holds = false, repeats = false;
  };

  /// It lives as long as the program, since formulas point to their operations. It is 0 until it is filled.
  static TimeSeries &define();
  /// Null unless this is the name of a series' operation.
  static const TimeSeries *named(std::string_view name);
  /// The formula for its value at time t.
  std::string text() const { return word + "(t)"; }

  void fill(Rows given);
  Interval span() const { return {rows.times->front(), rows.times->back()}; }
  bool repeats() const { return rows.repeats; }
  bool holds() const { return rows.holds; }

  double operator()(double t) const;
  /// The time of the first row in [from, to].
  std::optional<double> first_row(double from, double to) const;

  /// The slope is that between the rows.
  struct Bounds {
    Interval value, slope;
  };
  Bounds bounds(Interval times) const;

  explicit TimeSeries(std::string word);
  const std::string word;
  const Operation operation;

private:
  /// The multiple of the period that takes a time back into the span.
  double turns_before(double t) const;
  /// The last row at or before a time in the span, but never the very last.
  std::size_t row_at(double t) const;
  double within_span(double t) const;
  /// Of the stretch that follows a row, or at a higher level of a whole group of those.
  Bounds of_stretch(std::size_t level, std::size_t index) const;
  Bounds bounds_within_span(Interval times) const;

  Rows rows;
  std::vector<std::vector<Bounds>> groups;
  mutable std::size_t latest = 0;
};

/// The distinct series in a formula.
std::vector<const TimeSeries *> series_in(const Expression &formula);

} // namespace holistic
