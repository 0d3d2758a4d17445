// std::chrono::parse() needs g++ 14, and one spelling for each call.

#include "support/dates.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <chrono>
#include <cmath>
#include <string>

namespace holistic {

namespace {

constexpr double no_date = std::numeric_limits<double>::quiet_NaN();

double start_of_day(int year, int month, int day) {
  // Two digits stand for 1969 to 2068, as in POSIX.
  year += year < 69 ? 2000 : year < 100 ? 1900 : 0;
  if (year > 9999 || month > 12 || day > 31)
    return no_date;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  return date.ok() ? 86400. * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count())
                   : no_date;
}

class MomentReader {
public:
  explicit MomentReader(std::string_view text) : rest(text) {}

  std::optional<Moment> read() {
    Moment moment;
    if (MomentReader ahead = *this; ahead.number() < 0 || !ahead.skip(":")) {
      moment.has_date = true;
      read_date(moment);
      skip(" ,_Tt");
    }
    if (moment.has_clock = !rest.empty(); moment.has_clock) {
      const double seconds = read_clock(moment);
      moment.day_first += seconds;
      moment.month_first += seconds;
    }
    return rest.empty() && !(std::isnan(moment.day_first) && std::isnan(moment.month_first))
               ? std::optional(moment)
               : std::nullopt;
  }

private:
  bool skip(std::string_view marks) {
    const std::size_t count = std::min(rest.find_first_not_of(marks), rest.size());
    rest.remove_prefix(count);
    return count > 0;
  }

  /// −1 if there is none.
  int number() {
    int value = 0;
    for (n_digits = 0;
         n_digits < 9 && !rest.empty() && std::isdigit(static_cast<unsigned char>(rest.front())) != 0;
         ++n_digits) {
      value = 10 * value + (rest.front() - '0');
      rest.remove_prefix(1);
    }
    return n_digits > 0 ? value : -1;
  }

  std::string word() {
    std::string letters;
    for (; !rest.empty() && std::isalpha(static_cast<unsigned char>(rest.front())) != 0;
         rest.remove_prefix(1))
      letters += static_cast<char>(std::tolower(static_cast<unsigned char>(rest.front())));
    return letters;
  }

  /// −1 if there is none.
  int named_month() {
    constexpr std::array<std::string_view, 12> names{"january",   "february", "march",    "april",
                                                     "may",       "june",     "july",     "august",
                                                     "september", "october",  "november", "december"};
    const std::string start = word();
    const auto found =
        std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(start); });
    return start.size() < 3 || found == names.end() ? -1 : static_cast<int>(found - names.begin()) + 1;
  }

  void read_date(Moment &moment) {
    std::array<int, 3> parts{};
    std::size_t place_of_name = parts.size();
    bool starts_with_year = false, has_points = false;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      has_points = has_points || (i == 1 && rest.starts_with('.'));
      if (i > 0)
        skip("-/., ");
      if (parts[i] = number(); parts[i] < 0) {
        parts[i] = named_month();
        place_of_name = i;
      }
      starts_with_year = starts_with_year || (i == 0 && n_digits == 4);
    }
    const auto [a, b, c] = parts;
    moment.day_first = moment.month_first = no_date;
    if (std::ranges::min(parts) < 0 || place_of_name == 2 ||
        (!starts_with_year && n_digits != 2 && n_digits != 4))
      return;
    moment.day_first = starts_with_year     ? start_of_day(a, b, c)
                       : place_of_name == 0 ? start_of_day(c, a, b)
                                            : start_of_day(c, b, a);
    moment.month_first =
        starts_with_year || has_points || place_of_name < 2 ? moment.day_first : start_of_day(c, a, b);
  }

  /// In UTC, if it names a zone. Without a date it is the time elapsed, and may have any number of hours.
  double read_clock(Moment &moment) {
    int hours = number();
    const int minutes = skip(":") ? number() : -1, seconds = skip(":") ? number() : 0;
    if (skip(".,")) {
      const int digits = number();
      moment.fraction = digits / std::pow(10., n_digits);
      skip("0123456789");
    }
    if (hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60 || moment.fraction < 0 ||
        (moment.has_date && hours > 24))
      return no_date;
    skip(" ");
    std::string mark = word();
    if (mark == "am" || mark == "pm") {
      hours = hours % 12 + (mark == "pm" ? 12 : 0);
      skip(" ");
      mark = word();
    }
    if (!mark.empty() && mark != "z" && mark != "utc" && mark != "gmt")
      return no_date;
    return 3600. * hours + 60 * minutes + seconds - read_offset();
  }

  double read_offset() {
    const double sign = rest.starts_with('-') ? -1 : 1;
    if (!skip("+-"))
      return 0;
    const int first = number();
    const int hours = n_digits > 2 ? first / 100 : first, minutes = n_digits > 2 ? first % 100
                                                                    : skip(":")  ? number()
                                                                                 : 0;
    return first < 0 || minutes < 0 || hours > 14 ? no_date : sign * (3600 * hours + 60 * minutes);
  }

  std::string_view rest;
  /// Of the latest number.
  int n_digits = 0;
};

} // namespace

std::optional<Moment> parse_moment(std::string_view text) {
  return MomentReader(text).read();
}

} // namespace holistic
