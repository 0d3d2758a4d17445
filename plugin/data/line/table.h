#pragma once

#include "data/line/source.h"

#include <filesystem>
#include <string_view>

namespace holistic {

inline constexpr std::size_t max_table_bytes = std::size_t{128} << 20;

/// Measured values of φ, at every pair of some places and times.
struct Table {
  /// The file, for messages.
  std::string name;
  /// Ascending.
  std::vector<double> x;
  std::vector<double> t;
  /// The value at x[i] and t[n] is values[n x.size() + i].
  std::vector<double> values;
};

/// Reads the long or the wide form. Throws InputError with the line and cause of each mistake.
Table parse_table(std::string_view text, const std::string &name);
Table read_table(const std::filesystem::path &file);

/// About the most memory that read_table() took for it.
double bytes_to_read(const Table &table);

/// Throws InputError unless the table covers the domain and the times from 0 to `end`.
void require_cover(const Table &table, const Domain &domain, double end);

/// Interpolates linearly in x and t. A time outside the table is a RunError.
SourcePointer table_source(std::shared_ptr<const Table> table);

} // namespace holistic
