#pragma once

#include "deal_ii/box/box_statement.h"
#include "deal_ii/time_loop.h"
#include "schemes/tensor/factory.h"
#include "stepping/case.h"

#include <holistic/box_operator.h>

namespace holistic {

/// A problem's tensor closure. Its times count from the problem's start.
struct BoxDiscretisation {
  /// Collective; throws InputError on every rank.
  BoxDiscretisation(BoxProblem problem, const TensorOptions &options);

  BoxProblem problem;
  std::shared_ptr<const Case> dynamics;
  std::vector<double> initial_state;
  std::unique_ptr<Scheme> scheme;
  TimeLoop loop;
};

/// What follows from one initial field. Every method that is not const is collective.
class BoxRun {
public:
  /// The statement must outlive it.
  BoxRun(const BoxStatement &statement, const BoxOptions &options, Datum initial,
         std::optional<double> field_time);

  /// Surveys the data further, if time t is beyond what they were surveyed for. Throws InputError if it is
  /// before the start.
  void reach(double t);
  const std::shared_ptr<BoxDiscretisation> &discretisation() const { return current; }

  /// `options` are for that stretch.
  void advance(double from, double to, const SteppingOptions &options, std::span<double> u);
  ErrorEstimate estimate_error(double t, std::span<const double> u);

  const double start;

private:
  void discretise();

  const BoxStatement &statement;
  TensorOptions options;
  Datum initial;
  std::optional<double> field_time;
  /// It is unknown until a time after the start has been seen.
  std::optional<double> duration;
  std::shared_ptr<BoxDiscretisation> current;
  bool has_warned = false;
};

} // namespace holistic
