// Measured data: the reader of files, and the function of t that they make.

#include "data/series_file.h"
#include "formulas/time_series.h"
#include "support/dates.h"
#include "support/refusals.h"

#include <ctime>
#include <random>

using namespace holistic;
using namespace holistic::testing;

namespace {

using Values = std::vector<double>;

MeasuredColumns read(const std::string &text, const SeriesClock &clock = {},
                     const std::string &column = "temp") {
  return parse_series(text, "log.csv", clock, {column});
}

} // namespace

BOOST_AUTO_TEST_CASE(every_spelling_of_a_log_gives_the_same_rows) {
  for (const char *text :
       {"t,temp\n0,1.5\n3600,-2\n7200,4\n",
        "Time (s);wind;Temp (°C)\r\n0;9;1,5\r\n\r\n3600;;-2\r\n7200;9;4\r\n;;\r\n",
        "Station 12, from 2024-02-28\n\nTIME\tTEMP\ns\tdegC\n0\t1.5\n3.6e3\t-2\n7200\t4",
        "\"when\",\"temp\"\n\"2024-02-28 23:00\",1.5\n\"2024-02-29\",\"-2\"\n\"2024-02-29 01:00\",4\n",
        "when,temp\n2024-03-31T01:00:00+01:00,1.5\n2024-03-31T03:00:00+02:00,-2\n2024-03-31T02:00:00Z,4\n",
        "Datum;Zeit;temp\n31.12.2023;23:00;1,5\n01.01.2024;00:00;-2\n01.01.2024;01:00;4\n",
        "when,temp\n12/31/23 11:00 PM,1.5\n1/1/24 12:00 AM,-2\n1/1/24 1:00 AM,4\n",
        "when,temp\n31-Dec-2023 23:00,1.5\n31-Dec-2023 24:00,-2\n1-JAN-2024 01:00,4\n",
        "when temp\n2024/05/06 10:00:00 1.5\n2024/05/06 11:00:00 -2\n2024/05/06 12:00:00 4\n",
        "record,stamp,temp\n1,2024-05-06 10:00,1.5\n2,2024-05-06 11:00,-2\n3,2024-05-06 12:00,4\n",
        ",temp,Time\n0,1.5,0\n1,-2,3600\n2,4,7200\n", "temp,seconds\n1.5,0\n-2,3600\n4,7200\n",
        "# elapsed\nclock,temp\n23:00:00,1.5\n24:00:00,-2\nclock,temp\n25:00:00,4\n"})
    BOOST_TEST_CONTEXT(text) {
      const MeasuredColumns found = read(text);
      BOOST_TEST(found.times == (Values{0, 3600, 7200}), boost::test_tools::per_element());
      BOOST_TEST(found.values[0] == (Values{1.5, -2, 4}), boost::test_tools::per_element());
    }
}

BOOST_AUTO_TEST_CASE(the_clock_places_the_rows) {
  const std::string days = "temp,day\n5,2024-01-02\n6,2024-01-03\n";
  BOOST_TEST((read(days, {.column = "day", .start = "2024-01-01 12:00", .scale = 1. / 43200}).times ==
              Values{1, 3}));
  BOOST_TEST((read("a temp\n1 5\n1 6\n1 7\n", {.interval = 0.5}).times == Values{0, 0.5, 1}));
  BOOST_TEST((read("10,5\n12,6\n", {.start = "10"}, "").times == Values{0, 2}));

  const std::string either = "day,temp\n01/01/2024,1\n01/02/2024,2\n01/03/2024,3\n";
  expect_refusal([&] { read(either); }, "day-first or month-first");
  BOOST_TEST(read(either, {.order = SeriesClock::Order::month_first}).times[1] == 86400);
  BOOST_TEST(read(either, {.order = SeriesClock::Order::day_first}).times[1] == 31 * 86400);
}

BOOST_AUTO_TEST_CASE(bad_rows_are_refused_with_their_line) {
  for (const auto &[rows, cause] :
       std::vector<std::pair<std::string, std::string>>{{"0,1\n1,\n", "has a gap"},
                                                        {"0,1\n1,NaN\n", "has a gap"},
                                                        {"0,1\n1,warm\n", "'warm'"},
                                                        {"1,1\n0,2\n", "does not come after"},
                                                        {"1,1\n1,2\n", "does not come after"},
                                                        {"0,1\n,2\n", "is missing"},
                                                        {"0,1\n1,2,5\n", "3 cells"},
                                                        {"2023-02-28,1\n2023-02-29,2\n", "is not a date"}}) {
    const std::string message = refusal_from([text = "t,temp\n" + rows] { read(text); });
    expect_part(message, cause);
    expect_part(message, "log.csv:3");
  }
  expect_refusal([] { read("t,wind,rain\n0,1,2\n1,2,3\n"); }, "the columns are 't', 'wind', 'rain'");
  expect_refusal([] { read("t,wind,rain\n0,1,2\n1,2,3\n", {}, ""); }, "name the `column`");
  expect_refusal([] { read("t,temp\n0,1\n"); }, "only one row");
}

BOOST_AUTO_TEST_CASE(dates_agree_with_the_c_library) {
  std::mt19937 engine(3);
  for (int trial = 0; trial < 2000; ++trial) {
    const auto seconds = static_cast<std::time_t>(engine() % 3'000'000'000);
    for (const char *format : {"%FT%TZ", "%d.%m.%Y %T", "%b %d, %Y %I:%M:%S %p", "%d %B %Y %T", "%D %T"}) {
      std::array<char, 64> text{};
      std::strftime(text.data(), text.size(), format, std::gmtime(&seconds));
      BOOST_TEST_REQUIRE(parse_moment(text.data()).value().month_first == double(seconds), text.data());
    }
  }
}

BOOST_AUTO_TEST_CASE(a_day_of_hours_repeats_daily_with_or_without_its_closing_row) {
  MeasuredColumns day;
  for (int hour = 0; hour < 24; ++hour)
    day.times.push_back(3600 * hour);
  BOOST_TEST(usual_period(day) == 86400);
  day.times.push_back(86400);
  BOOST_TEST(usual_period(day) == 86400);
}

BOOST_AUTO_TEST_CASE(bounds_are_the_extremes_of_the_rows_that_they_span) {
  std::mt19937 engine(8);
  std::uniform_real_distribution<double> uniform;
  auto times = std::make_shared<Values>(1, 0.);
  Values values{0};
  for (int row = 0; row < 5000; ++row) {
    times->push_back(times->back() + 0.01 + uniform(engine));
    values.push_back(row == 4999 ? 0 : std::tan(3 * uniform(engine) - 1.5));
  }
  const double period = times->back();
  for (const bool holds : {false, true}) {
    TimeSeries &series = TimeSeries::define();
    series.fill({times, values, holds, true});
    BOOST_TEST(series(2 * period + std::lerp((*times)[7], (*times)[8], 0.25)) ==
                   std::lerp(values[7], values[8], holds ? 0 : 0.25),
               boost::test_tools::tolerance(1e-9));
    for (int trial = 0; trial < 300; ++trial) {
      const double from = period * uniform(engine), to = from + period * std::pow(uniform(engine), 6);
      Interval right = Interval::between(series(from), series(to));
      for (std::size_t row = 0; row < values.size(); ++row)
        for (const double t : {(*times)[row], (*times)[row] + period})
          right = from < t && t < to ? hull(right, Interval::point(values[row])) : right;
      const Interval found = series.bounds({from, to}).value;
      BOOST_TEST_REQUIRE(std::abs(found.low - right.low) + std::abs(found.high - right.high) < 1e-8);
    }
  }
}
