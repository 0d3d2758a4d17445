#include "data/series_file.h"

#include "support/dates.h"
#include "support/delimited_text.h"

#include <holistic/errors.h>

#include <boost/algorithm/string/predicate.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace holistic {

namespace {

using Row = DelimitedText::Row;

/// Whether the steps between some times are all alike, but for the length of a month or a change of the
/// clocks.
bool is_regular(const std::vector<double> &times) {
  Interval steps = Interval::point(times[1] - times[0]);
  for (std::size_t i = 2; i < times.size(); ++i)
    steps = hull(steps, Interval::point(times[i] - times[i - 1]));
  return steps.high <= 3 * steps.low;
}

/// The times of the rows. Dates are followed in both orders of day and month, until one fails.
class TimeColumn {
public:
  TimeColumn(const DelimitedText &text, const SeriesClock &clock) : text(text), clock(clock) {
    readings[0].is_possible = clock.order != SeriesClock::Order::month_first;
    readings[1].is_possible = clock.order != SeriesClock::Order::day_first;
  }

  void add(const std::string &cell, const Row &row) {
    if (!origin)
      start_from(cell);
    const std::optional<Moment> moment = read(cell);
    if (!moment)
      throw InputError(
          fmt::format("{}: the time {}", text.place_of(row),
                      cell.empty() ? "is missing"
                      : readings[0].times.empty() && readings[1].times.empty()
                          ? fmt::format("'{:.40}' is no number, and no date such as 2020-03-31 14:05. If the "
                                        "times are in another column, name that as `time`",
                                        cell)
                          : fmt::format("'{:.40}' is not a {}, as those above it are", cell,
                                        has_dates ? "date" : "number")));
    const std::array seconds{moment->day_first - origin->day_first,
                             moment->month_first - origin->month_first};
    for (std::size_t k = 0; k < (has_dates ? 2 : 1); ++k)
      readings[k].add((seconds[k] + (moment->fraction - origin->fraction)) * clock.scale);
    if (!readings[0].is_possible && !readings[1].is_possible)
      throw InputError(fmt::format(
          "{}: the time '{:.40}' does not come after '{:.40}'. {}", text.place_of(row), cell, last,
          has_dates ? "Sort the rows, and give times in UTC or with their offset if the clocks were changed. "
                      "A clock that passes midnight needs its date"
                    : "Sort the rows, and for steps in the values set `hold: true`. If the file has no "
                      "times, give the `interval` between its rows"));
    last = cell;
  }

  std::vector<double> times() && {
    auto &[day_first, month_first] = readings;
    if (day_first.is_possible && month_first.is_possible && day_first.times != month_first.times) {
      day_first.is_possible = is_regular(day_first.times);
      if (day_first.is_possible == is_regular(month_first.times))
        throw InputError(fmt::format("{}: dates such as '{:.40}' may have the day or the month first; set "
                                     "`dates` to day-first or month-first",
                                     text.name(), last));
    }
    return std::move(day_first.is_possible ? day_first.times : month_first.times);
  }

  bool has_dates = false;

private:
  struct Reading {
    void add(double time) {
      is_possible = is_possible && std::isfinite(time) && (times.empty() || time > times.back());
      if (is_possible)
        times.push_back(time);
    }

    std::vector<double> times;
    bool is_possible = true;
  };

  std::optional<Moment> read(const std::string &cell) const {
    if (has_dates)
      return parse_moment(cell);
    const std::optional<double> number = text.number(cell);
    return number ? std::optional(Moment{*number}) : std::nullopt;
  }

  void start_from(const std::string &cell) {
    has_dates = !text.number(cell);
    readings[0].is_possible = readings[0].is_possible || !has_dates;
    readings[1].is_possible = readings[1].is_possible && has_dates;
    if (clock.start.empty())
      origin = has_dates ? read(cell).value_or(Moment{}) : Moment{};
    else if (origin = has_dates ? parse_moment(clock.start) : Moment{evaluate_constant(clock.start)}; !origin)
      throw InputError(
          fmt::format("{} has dates, so `start` must be one too, such as 2020-03-31 14:05", text.name()));
  }

  const DelimitedText &text;
  const SeriesClock &clock;
  std::optional<Moment> origin;
  std::array<Reading, 2> readings;
  std::string last;
};

class SeriesReader {
public:
  SeriesReader(DelimitedText text, const SeriesClock &clock, const std::vector<std::string> &headings)
      : text(std::move(text)), clock(clock), headings(headings) {}

  MeasuredColumns read() {
    std::optional<Row> row = read_header();
    choose_columns(row->cells);
    TimeColumn times(text, clock);
    MeasuredColumns found{{}, std::vector<std::vector<double>>(places.size())};
    for (std::size_t n_rows = 0; row; row = text.next_data()) {
      if (row->cells == header.cells)
        continue;
      if (n_rows == max_series_rows)
        throw InputError(fmt::format("{}: the file has more than {} rows, which is the limit",
                                     text.place_of(*row), max_series_rows));
      join_split_time(row->cells);
      if (row->cells.size() > width)
        throw InputError(fmt::format(
            "{}: the row has {} cells, but the header {}{}", text.place_of(*row), row->cells.size(), width,
            text.separator() == ',' ? "; with decimal commas, separate the cells by semicolons" : ""));
      row->cells.resize(width);
      if (clock.interval)
        found.times.push_back(static_cast<double>(n_rows) * *clock.interval);
      else
        times.add(has_clock_column ? row->cells[time_place] + ' ' + row->cells[time_place + 1]
                                   : row->cells[time_place],
                  *row);
      for (std::size_t k = 0; k < places.size(); ++k)
        found.values[k].push_back(value_in(*row, places[k]));
      ++n_rows;
    }
    if (found.values.front().size() < 2)
      throw InputError(text.name() + " has only one row of values, and a series needs two");
    found.unit = times.has_dates ? std::optional(1 / clock.scale) : std::nullopt;
    if (!clock.interval)
      found.times = std::move(times).times();
    return found;
  }

private:
  bool is_value(const std::string &cell) const { return text.number(cell) || parse_moment(cell); }

  bool has_values(const Row &row) const {
    const auto count =
        std::ranges::count_if(row.cells, [&](const std::string &cell) { return is_value(cell); });
    return row.has_data() && count >= (clock.interval ? 1 : 2);
  }

  static std::vector<std::size_t> places_of(const std::string &heading,
                                            const std::vector<std::string> &cells) {
    std::vector<std::size_t> found;
    for (int laxity = 0; laxity < 3 && found.empty(); ++laxity)
      for (std::size_t i = 0; i < cells.size(); ++i)
        if (laxity == 0   ? cells[i] == heading
            : laxity == 1 ? boost::iequals(cells[i], heading)
                          : column_name(cells[i]) == column_name(heading) &&
                                column_name(heading).size() == heading.size())
          found.push_back(i);
    return found;
  }

  /// Titles come above the header, and units below. It returns the first row of values.
  Row read_header() {
    constexpr std::size_t most_lines_above = 200;
    std::vector<Row> above;
    const auto names_in = [&](const Row &row) {
      return std::ranges::count_if(headings, [&](const std::string &name) {
        return !name.empty() && !places_of(name, row.cells).empty();
      });
    };
    // A title may hold a date and a number too. The values come after the last line with a heading.
    for (DelimitedText ahead = text; const std::optional<Row> row = ahead.next();) {
      if (row->line > most_lines_above || (names_in(header) > 0 && has_values(*row)))
        break;
      if (names_in(*row) > 0 && names_in(*row) >= names_in(header))
        std::tie(header, text) = std::pair(*row, ahead);
    }
    for (std::optional<Row> row; (row = text.next());) {
      const bool starts_as_data =
          row->has_data() && row->cells.size() == header.cells.size() && is_value(row->cells.front());
      if (has_values(*row) || starts_as_data ||
          (!header.cells.empty() && row->has_data() && row->cells.size() == 1 && is_value(row->cells[0]))) {
        // Without a heading to go by, the header is the first of the lines that are as wide as the values.
        for (auto line = above.rbegin(); names_in(header) == 0 && line != above.rend() &&
                                         (header.cells.empty() || line->cells.size() == header.cells.size());
             ++line)
          header = *line;
        return std::move(*row);
      }
      if (!row->cells.empty() && above.size() < most_lines_above)
        above.push_back(std::move(*row));
    }
    throw InputError(text.name() + " has no rows with a time and a value" +
                     (clock.interval ? "" : "; if it has no times, give the `interval` between its rows"));
  }

  std::size_t place_of(const std::string &heading) const {
    const std::vector<std::size_t> found = places_of(heading, header.cells);
    if (found.size() > 1)
      throw InputError(fmt::format("{}: columns {} and {} are both called '{:.60}'", text.place_of(header),
                                   found[0] + 1, found[1] + 1, heading));
    if (found.empty())
      throw InputError(header.cells.empty()
                           ? fmt::format("{} has no header, and so no column '{:.60}'", text.name(), heading)
                           : fmt::format("{}: there is no column '{:.60}'; {}", text.place_of(header),
                                         heading, describe_columns()));
    return found.front();
  }

  std::string describe_columns() const {
    return fmt::format("the columns are {:.1000}", fmt::format("'{}'", fmt::join(header.cells, "', '")));
  }

  /// Between blanks, a date and its time of day fall into cells of their own.
  void join_split_time(std::vector<std::string> &cells) const {
    while (text.separator() == ' ' && !clock.interval && cells.size() > std::max(width, time_place + 1) &&
           parse_moment(cells[time_place] + ' ' + cells[time_place + 1])) {
      cells[time_place] += ' ' + cells[time_place + 1];
      cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(time_place) + 1);
    }
  }

  /// Loggers may count their rows in the first column.
  std::size_t usual_time_place(const std::vector<std::string> &first) const {
    const auto likelihood = [&](std::size_t place) {
      const std::string name = place < header.cells.size() ? column_name(header.cells[place]) : "";
      const bool is_named = name == "t" || name == "time";
      if (std::ranges::any_of(headings, [&](const std::string &heading) {
            return !heading.empty() && places_of(heading, header.cells) == std::vector{place};
          }))
        return 0;
      return is_named && place == 0 ? 4 : parse_moment(first[place]) ? 3 : is_named ? 2 : 1;
    };
    std::size_t best = 0;
    for (std::size_t place = 1; place < first.size(); ++place)
      best = likelihood(place) > likelihood(best) ? place : best;
    return best;
  }

  void choose_columns(std::vector<std::string> first) {
    width = header.cells.empty() ? first.size() : header.cells.size();
    time_place = !clock.column.empty() ? place_of(clock.column)
                 : clock.interval      ? 0
                                       : usual_time_place(first);
    join_split_time(first);
    first.resize(std::max(width, time_place + 2));
    const Moment date = parse_moment(first[time_place]).value_or(Moment{}),
                 next = parse_moment(first[time_place + 1]).value_or(Moment{});
    has_clock_column =
        !clock.interval && date.has_date && !date.has_clock && next.has_clock && !next.has_date;
    // A data frame's index has no heading.
    if (clock.column.empty() && time_place == 0 && !clock.interval && width > 2 && !header.cells.empty() &&
        header.cells[0].empty() && text.number(first[0]))
      throw InputError(fmt::format("{}: the first column has no heading, and may only count the rows; name "
                                   "the times as `time`. So far {}",
                                   text.place_of(header), describe_columns()));
    const std::size_t n_for_time = clock.interval ? 0 : has_clock_column ? 2 : 1;
    for (const std::string &heading : headings)
      if (!heading.empty())
        places.push_back(place_of(heading));
      else if (width == n_for_time + 1)
        places.push_back(time_place == 0 ? n_for_time : 0);
      else
        throw InputError(
            fmt::format("{}: name the `column` of the values; {}", text.place_of(header),
                        header.cells.empty() ? "the file needs a header for that" : describe_columns()));
  }

  double value_in(const Row &row, std::size_t place) const {
    const std::string &cell = row.cells[place];
    if (const std::optional<double> value = text.number(cell))
      return *value;
    throw InputError(
        fmt::format("{}: column '{:.60}' {}", text.place_of(row),
                    place < header.cells.size() ? header.cells[place] : std::to_string(place + 1),
                    is_missing(cell) ? "has a gap; fill it, or remove the row"
                                     : fmt::format("has '{:.40}', which is not a finite number", cell)));
  }

  DelimitedText text;
  const SeriesClock &clock;
  const std::vector<std::string> &headings;
  Row header;
  std::size_t width = 0, time_place = 0;
  /// Whether the time of day has a column of its own, after the date.
  bool has_clock_column = false;
  std::vector<std::size_t> places;
};

} // namespace

MeasuredColumns parse_series(std::string_view text, const std::string &name, const SeriesClock &clock,
                             const std::vector<std::string> &headings) {
  return SeriesReader(DelimitedText(text, name), clock, headings).read();
}

double usual_period(const MeasuredColumns &columns) {
  constexpr std::size_t least_rows = 7;
  const std::vector<double> &times = columns.times;
  const double span = times.back() - times.front(), step = span / static_cast<double>(times.size() - 1);
  const auto is_whole = [&](double length) {
    for (const double unit : columns.unit ? std::vector{*columns.unit} : std::vector{1., 60., 3600., 86400.})
      for (const double days : {1, 7, 365, 366})
        if (std::abs(length * unit / 86400 / days - 1) < 1e-9)
          return true;
    return false;
  };
  return times.size() >= least_rows && !is_whole(span) && is_whole(span + step) ? span + step : span;
}

} // namespace holistic
