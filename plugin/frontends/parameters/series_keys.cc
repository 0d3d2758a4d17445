#include "frontends/parameters/series_keys.h"

#include "frontends/parameters/record.h"
#include "support/activity.h"
#include "support/text_file.h"

#include <fmt/format.h>

namespace holistic {

namespace {

std::string read_unless_auto(Parameters &keys, const std::string &key, const std::string &help) {
  const std::string text = keys.text(key, "auto", help);
  return text == "auto" ? "" : text;
}

SeriesClock read_clock(Parameters &keys) {
  using Order = SeriesClock::Order;
  SeriesClock clock{
      .column = read_unless_auto(keys, "time",
                                 "The heading of its times or dates. With auto they are the first dates, or "
                                 "the column called t or time, or else the first column."),
      .interval = keys.optional_number("interval", "none",
                                       "For a file without times, the time from each row to the next.",
                                       Range::positive()),
      .start =
          read_unless_auto(keys, "start", "The file's time at t = 0. With auto it is 0, or the first date."),
      .scale =
          keys.number("time_scale", 1, "The run's time for each unit of the file's. Dates count seconds.",
                      Range::positive()),
      .order = keys.choice<Order>(
          "dates",
          {{"auto", Order::either}, {"day-first", Order::day_first}, {"month-first", Order::month_first}},
          "For such as 03/04/2020, if the file does not show which it means.")};
  if (clock.interval && (!clock.column.empty() || !clock.start.empty() || clock.scale != 1))
    keys.refuse("interval",
                "this is for a file without times, and so goes without `time`, `start` and `time_scale`");
  return clock;
}

} // namespace

std::string SeriesKeys::read(Parameters keys) {
  const std::filesystem::path file =
      keys.file("series", true, "In place of a raster: a CSV file, one of whose columns is a function of t.");
  const std::string column =
      read_unless_auto(keys, "column", "The heading of that column, unless it is the only one.");
  const SeriesClock clock = read_clock(keys);
  const bool holds = keys.flag("hold", false,
                               "Keeps each value until the next row. Otherwise it is linear between them."),
             repeats = keys.flag("repeat", false, "Repeats the rows, so that a run may go past their ends.");
  const std::optional<double> period =
      keys.optional_number("period", "auto",
                           "Of that. With auto it is the time from the first row to the last, or one step "
                           "more if that makes a whole day, week or year.",
                           Range::positive());
  if (period && !repeats)
    keys.refuse("period", "this needs `repeat: true`");
  // As for any definition with a mistake.
  if (file.empty())
    return "1";
  TimeSeries &series = TimeSeries::define();
  files[{file, clock}].push_back({keys, &series, column, holds, repeats, period});
  return series.text();
}

// A further row closes the period. Where the rows are merely counted, the last lasts as long as the others.
void SeriesKeys::fill(Entry &entry, const MeasuredColumns &columns, std::vector<double> values,
                      bool counts_rows,
                      std::map<double, std::shared_ptr<const std::vector<double>>> &times_by_end) {
  const double first = columns.times.front(), last = columns.times.back();
  const double usual = counts_rows && (entry.holds || entry.repeats) ? last + columns.times[1]
                       : entry.repeats                               ? usual_period(columns)
                                                                     : last - first;
  const double end = first + entry.period.value_or(usual), rounding = 1e-9 * (last - columns.times.end()[-2]);
  if (end < last - rounding)
    entry.keys.refuse("period", fmt::format("must be at least {:g}, the time from the first row to the last",
                                            last - first));
  const bool has_further_row = end > last + rounding;
  auto &times = times_by_end[has_further_row ? end : last];
  if (!times) {
    auto own = std::make_shared<std::vector<double>>(columns.times);
    own->resize(own->size() + (has_further_row ? 1 : 0), end);
    times = std::move(own);
  }
  values.resize(times->size(), double{entry.repeats ? values.front() : values.back()});
  entry.keys.record().reading->memory.push_back(
      {entry.keys.record().locate(""), 18 * static_cast<double>(values.size()), false});
  entry.series->fill({times, std::move(values), entry.holds, entry.repeats});
}

void SeriesKeys::load() {
  for (auto &[source, entries] : files)
    entries.front().keys.check("series", [&file = source.first, &clock = source.second, &all = entries] {
      const Activity activity("Reading " + file.filename().string());
      std::vector<std::string> headings(all.size());
      std::ranges::transform(all, headings.begin(), &Entry::column);
      MeasuredColumns columns =
          parse_series(read_text_file(file, max_series_bytes), file.filename(), clock, headings);
      std::map<double, std::shared_ptr<const std::vector<double>>> times_by_end;
      for (std::size_t k = 0; k < all.size(); ++k)
        fill(all[k], columns, std::move(columns.values[k]), clock.interval.has_value(), times_by_end);
    });
}

void SeriesKeys::require_cover(const std::set<std::string> &used, double end) {
  for (auto &[source, entries] : files)
    for (Entry &entry : entries) {
      const std::string &path = entry.keys.record().path;
      const Interval span = entry.series->span();
      const double rounding = 1e-9 * span.width();
      if (!is_sound(entries.front().keys, "series") || entry.repeats ||
          !used.contains(path.substr(path.find('.') + 1)))
        continue;
      if (span.low > rounding || span.high < end - rounding)
        entry.keys.refuse("series",
                          fmt::format("{} lasts from t = {:g} to {:g}, and the run from 0 to {:g}; {}",
                                      source.first.filename().string(), span.low, span.high, end,
                                      span.low > rounding
                                          ? "give the file's time at t = 0 as `start`, or set `repeat: true`"
                                          : "shorten time.end, or set `repeat: true`. If the file's times "
                                            "are in other units, give a `time_scale`"));
    }
}

} // namespace holistic
