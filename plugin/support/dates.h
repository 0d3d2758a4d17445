#pragma once

#include <optional>
#include <string_view>

namespace holistic {

/// A date, a time of day or both, as a logger or a spreadsheet writes them.
struct Moment {
  /// Since 1970 if there is a date: with the day before the month, and with the month first. They differ only
  /// for such as 03/04/2020, and one that gives no date is NaN.
  double day_first = 0, month_first = 0;
  /// What is to be added to either. It is kept apart so that no digit of it is lost.
  double fraction = 0;
  bool has_date = false, has_clock = false;
};

/// In seconds. It takes such as 2020-03-31T14:05:00.5+02:00, 31.03.2020 14:05, 3/31/20 2:05 PM, 31-Mar-2020
/// and 14:05:00.
std::optional<Moment> parse_moment(std::string_view text);

} // namespace holistic
