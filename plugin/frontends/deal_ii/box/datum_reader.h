#pragma once

#include "frontends/deal_ii/box/datum_description.h"
#include "frontends/deal_ii/program_calls.h"
#include "problem/problem.h"

namespace holistic {

/// Turns a program's data into those of a problem, whose time counts from its own start. Methods throw
/// InputError on every rank, with the datum's name, and are collective.
struct DatumReader {
  /// A datum with one component serves every field.
  Data source_of(const Datum &datum, std::size_t field, const std::string &name) const;
  /// Likewise at one time. Without that, a function is at its own, and a formula at the start.
  Data snapshot_of(const Datum &datum, std::size_t field, std::optional<double> t) const;
  /// Sets the wall's datum and shift.
  void put_on(Wall &wall, const Datum &datum) const;

  Formula from_start(const Formula &formula) const;

  Vocabulary names;
  std::vector<Axis> axes;
  MPI_Comm communicator;
  double start, duration;
  /// It must outlive all that is made.
  ProgramCalls &calls;
};

} // namespace holistic
