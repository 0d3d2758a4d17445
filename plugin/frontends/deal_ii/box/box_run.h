#pragma once

#include "frontends/deal_ii/box/box_statement.h"
#include "session/discretisation.h"

#include <holistic/box_operator.h>

namespace holistic {

/// What follows from one initial field. Every method that is not const is collective.
class BoxRun {
public:
  /// The statement must outlive it.
  BoxRun(const BoxStatement &statement, const BoxOptions &options, Datum initial,
         std::optional<double> field_time);

  /// Surveys the data further, if time t is beyond what they were surveyed for. Throws InputError if it is
  /// before the start.
  void reach(double t);
  /// Its times count from the start.
  const std::shared_ptr<Discretisation> &discretisation() const { return current; }

  /// These two are for times that it has reached. `options` are for that stretch.
  void advance(double from, double to, const SteppingOptions &options, std::span<double> u);
  ErrorEstimate estimate_error(double t, std::span<const double> u);

  const double start;
  std::vector<double> initial_state;

private:
  void discretise();

  const BoxStatement &statement;
  ConstructionPointer construction;
  Datum initial;
  std::optional<double> field_time;
  /// It is unknown until a time after the start has been seen.
  std::optional<double> duration;
  std::shared_ptr<Discretisation> current;
  std::optional<TimeLoop> loop;
};

} // namespace holistic
