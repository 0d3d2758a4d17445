#pragma once

#include "frontends/studies/truth.h"

namespace holistic {

struct CompareSettings {
  /// If either is empty, it is chosen to suit the problem.
  std::vector<SchemeRecipe> schemes;
  std::vector<std::int64_t> elements;
  /// For each field, or for none.
  std::vector<Expression> exact;
  std::optional<double> step;
  /// The norm that is printed and that gives the order.
  std::string norm;

  double chosen(const ErrorNorms &norms) const {
    return norm == "mean" ? norms.mean : norm == "maximum" ? norms.maximum : norms.relative_rms;
  }
};

struct ComparisonRow {
  std::string scheme;
  /// Along x.
  std::int64_t n_elements = 0;
  /// Why the run has no result, if it has none.
  std::string failure{};
  Form form = Form::grid_value;
  /// The points of its snapshots.
  std::optional<Grid> points{};
  std::string method{};
  std::int64_t n_steps = 0;
  double seconds = 0;
  double setup_seconds = 0;
  Snapshots snapshots{};
  ErrorNorms errors{};
  /// From the row before, on the same scheme.
  std::optional<double> order{};
  /// Whether the reference is too uncertain to measure so small an error.
  bool is_at_floor = false;
};

struct Comparison {
  std::vector<ComparisonRow> rows;
  /// What the errors are measured against, and the evidence that it has converged.
  std::string reference;
};

/// Runs every scheme on every grid, on this rank alone, and calls `progress` with a line before each stage.
Comparison compare_schemes(
    const Setup &setup, const CompareSettings &settings,
    const std::function<void(const std::string &)> &progress = [](const std::string &) {});

} // namespace holistic
