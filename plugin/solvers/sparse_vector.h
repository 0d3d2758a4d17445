#pragma once

#include "support/dense.h"

#include <vector>

namespace holistic {

/// A vector that is kept as its runs of entries other than zero. A well's load then takes no room, and a full
/// one no more than its values.
class SparseVector {
public:
  SparseVector() = default;
  explicit SparseVector(std::span<const double> dense) {
    for (std::size_t place = 0; place < dense.size(); ++place)
      append(place, dense[place]);
    values.shrink_to_fit();
  }

  /// The places must ascend.
  void append(std::size_t place, double value) {
    if (value == 0)
      return;
    if (runs.empty() || runs.back().first + runs.back().second != place)
      runs.emplace_back(place, 0);
    ++runs.back().second;
    values.push_back(value);
  }

  /// Calls `visit` with the first place and the values of each run.
  template <typename Visit>
  void for_each_run(const Visit &visit) const {
    for (const double *next = values.data(); const auto &[first, size] : runs) {
      visit(first, std::span(next, size));
      next += size;
    }
  }
  /// Calls it with the place and the value of each entry.
  template <typename Visit>
  void for_each(const Visit &visit) const {
    for_each_run([&](std::size_t place, std::span<const double> run) {
      for (const double value : run)
        visit(place++, value);
    });
  }

  void add_to(double scale, std::span<double> sum) const {
    for_each_run(
        [&](std::size_t first, auto run) { add_multiple(scale, run, sum.subspan(first, run.size())); });
  }
  double dot(std::span<const double> other) const {
    double sum = 0;
    for_each_run([&](std::size_t first, auto run) {
      sum += as_vector(run).dot(as_vector(other.subspan(first, run.size())));
    });
    return sum;
  }
  std::vector<double> dense(std::size_t size) const {
    std::vector<double> all(size);
    add_to(1, all);
    return all;
  }

  std::vector<double> values;

private:
  /// The first place of each, and its length.
  std::vector<std::pair<std::size_t, std::size_t>> runs;
};

} // namespace holistic
