#pragma once

#include "formulas/expression.h"
#include "simulation/runs.h"
#include "support/data.h"

#include <nlohmann/json.hpp>

namespace holistic::testing {

/// What a run with default settings has written.
struct Results {
  Results(const std::string &text, const Overrides &overrides = {}, const std::string &name = "run",
          int n_ranks = n_ranks_of(MPI_COMM_WORLD))
      : directory(scratch_directory(name)), log(run_on(n_ranks, text, directory, overrides)),
        summary(nlohmann::json::parse(contents_of(directory / "summary.json"))) {}

  /// The rows of one frame, without their time.
  std::vector<std::vector<double>> frame(double t, const std::string &series = "solution") const {
    std::vector<std::vector<double>> found;
    for (const auto &row : read_csv(directory / (series + ".csv")))
      if (std::abs(std::stod(row[0]) - t) <= 1e-9 * t) {
        found.emplace_back();
        for (std::size_t column = 1; column < row.size(); ++column)
          found.back().push_back(std::strtod(row[column].c_str(), nullptr));
      }
    BOOST_TEST_REQUIRE(!found.empty());
    return found;
  }

  /// The largest in the first field at time t, over the true range then. The truth is NaN where it has no
  /// value.
  double error(double t, std::size_t dimension, const std::function<double(const Position &)> &truth,
               const std::string &series = "solution") const {
    Interval range{1e300, -1e300};
    double largest = 0;
    for (const std::vector<double> &row : frame(t, series)) {
      Position place{};
      std::copy_n(row.begin(), dimension, place.begin());
      if (const double right = truth(place); !std::isnan(right)) {
        range = hull(range, Interval::point(right));
        largest = std::max(largest, std::abs(row[dimension] - right));
      }
    }
    return largest / range.width();
  }

  std::filesystem::path directory;
  std::string log;
  nlohmann::json summary;
};

} // namespace holistic::testing
