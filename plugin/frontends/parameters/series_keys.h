#pragma once

#include "data/series_file.h"

#include <holistic/plugin_parameters.h>

namespace holistic {

/// The definitions such as {series: weather.csv, column: temperature}. Each file is read once for them all.
class SeriesKeys {
public:
  /// Returns the formula that stands for one.
  std::string read(Parameters keys);
  /// Reads the files.
  void load();
  /// Refuses any of these definitions that does not last from t = 0 to the end.
  void require_cover(const std::set<std::string> &used, double end);

private:
  struct Entry {
    Parameters keys;
    TimeSeries *series;
    std::string column;
    bool holds, repeats;
    std::optional<double> period;
  };

  static void fill(Entry &entry, const MeasuredColumns &columns, std::vector<double> values, bool counts_rows,
                   std::map<double, std::shared_ptr<const std::vector<double>>> &times_by_end);

  std::map<std::pair<std::filesystem::path, SeriesClock>, std::vector<Entry>> files;
};

} // namespace holistic
