#pragma once

// Measured data: columns of a table in text, against its column of times.

#include "formulas/time_series.h"

#include <filesystem>

namespace holistic {

inline constexpr std::size_t max_series_rows = 10'000'000, max_series_bytes = std::size_t{1} << 30;

/// How a file's rows are placed in time.
struct SeriesClock {
  /// The heading of the times. If it is empty they are the first dates, or the column called t or time, or
  /// else the first that is not asked for; unless the rows are an `interval` apart.
  std::string column{};
  std::optional<double> interval{};
  /// The file's time at t = 0. If it is empty that is 0, or with dates the first row.
  std::string start{};
  /// The run's time for each unit of the file's, or for each second of its dates.
  double scale = 1;
  /// For dates such as 03/04/2020.
  enum class Order { either, day_first, month_first } order = Order::either;

  auto operator<=>(const SeriesClock &) const = default;
};

struct MeasuredColumns {
  /// They ascend, and there are at least two.
  std::vector<double> times;
  std::vector<std::vector<double>> values;
  /// The seconds in a unit of those times, if they were dates.
  std::optional<double> unit{};
};

/// The columns with these headings, whatever their case and their units in brackets. An empty one stands for
/// the only column beside the times. Throws InputError with the file's name, the line and the cause.
MeasuredColumns parse_series(std::string_view text, const std::string &name, const SeriesClock &clock,
                             const std::vector<std::string> &headings);

/// The period with which they would repeat. It is the time from the first row to the last, unless one more
/// even step would make that a whole day, week or year.
double usual_period(const MeasuredColumns &columns);

} // namespace holistic
