#pragma once

#include "frontends/parameters/setup.h"
#include "grid/archive.h"
#include "output/directory.h"
#include "output/shared_text.h"

namespace holistic {

/// The file of a run's measures: the time, and a column for each. For an ensemble that is its mean, and its
/// other statistics follow. Every method that is not const is collective.
class MeasureTable {
public:
  static constexpr const char *file_name = "measures.csv";

  /// Throws InputError if two columns would have one name.
  explicit MeasureTable(const Setup &setup);

  /// It keeps the rows that were secured, and does nothing without measures.
  void open(OutputDirectory &directory);
  /// As Ensemble::measures() gives them.
  void add_row(double t, std::vector<double> values);
  void secure();
  void archive(Archive &archive);

  /// The names of the columns with their values in the latest row, if there is one.
  std::vector<std::pair<std::string, double>> latest() const;

private:
  std::vector<std::string> columns;
  std::vector<double> values;
  /// The file's length when it was secured.
  double mark = 0;
  std::optional<SharedText> text;
};

} // namespace holistic
