#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace holistic {

/// Some rows of a sparse matrix. Rows and columns go by their global numbers, and columns ascend in a row.
struct SparseRows {
  std::vector<int> ids{};
  std::vector<std::size_t> starts{0};
  std::vector<int> columns{};
  std::vector<double> values{};

  std::size_t size() const { return ids.size(); }
  std::span<const int> columns_of(std::size_t row) const {
    return {columns.data() + starts[row], starts[row + 1] - starts[row]};
  }
  std::span<const double> values_of(std::size_t row) const {
    return {values.data() + starts[row], starts[row + 1] - starts[row]};
  }
  double diagonal(std::size_t row) const;
  /// It is zero if the entries cancel to rounding.
  double sum_of(std::size_t row) const {
    double sum = 0, size = 0;
    for (const double value : values_of(row)) {
      sum += value;
      size += std::abs(value);
    }
    return unless_rounding(sum, size);
  }
  static double unless_rounding(double sum, double size) { return std::abs(sum) > 1e-14 * size ? sum : 0; }

  void clear() {
    ids.clear();
    starts.resize(1);
    columns.clear();
    values.clear();
  }
  void reserve(std::size_t n_rows, std::size_t n_entries);

  /// Adds to an entry of the row that is being built.
  void add(int column, double value) {
    if (columns.size() > starts.back() && columns.back() >= column)
      return insert(column, value);
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row(int id) {
    ids.push_back(id);
    starts.push_back(columns.size());
  }

  /// Appends a row's length, and then each of its columns with its value; and reads that back as a new row.
  void pack(std::size_t row, std::vector<double> &numbers) const;
  void unpack(int id, const double *&next);

  /// The sum of this over the ranks does not depend on how the rows are spread.
  std::uint64_t hash() const;

private:
  void insert(int column, double value);
};

/// a A + b B, for matrices with the same rows. An empty row gets 1 on its diagonal, so that it stands for no
/// unknown. If b is zero, the pattern is that of A.
SparseRows combination(double a, const SparseRows &first, double b, const SparseRows &second);

} // namespace holistic
