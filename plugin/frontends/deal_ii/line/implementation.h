#pragma once

#include "frontends/deal_ii/line/grid_description.h"
#include "frontends/deal_ii/line/piecewise_field.h"
#include "frontends/deal_ii/redistribution.h"
#include "frontends/deal_ii/starts.h"
#include "schemes/line/line_scheme.h"
#include "session/discretisation.h"

#include <holistic/operator.h>

namespace holistic {

/// A scheme, and the way between its vectors and the user's.
struct Operator::Implementation {
  /// Throws InputError if the scheme's form is not that of the grid's finite element.
  Implementation(MacroGrid grid, const Problem &problem, const ConstructionPointer &construction,
                 FieldSampling sampling);

  /// The user's DoFs, if vectors are in their numbering.
  const UserNumbering *numbering() const;
  std::size_t n_local_entries() const;

  /// A user's vector in the scheme's order. Valid until the next call.
  std::span<const double> read(std::span<const double> vector);
  /// Sets a user's vector to what `fill` writes in the scheme's order.
  void write(std::span<double> vector, const std::function<void(std::span<double>)> &fill);

  /// Throws InputError on every rank if the program's mesh or numbering is no longer the grid's, or if one of
  /// the vectors has another size on any. Collective, as are the next three.
  void require_fit(bool thorough, std::initializer_list<std::span<const double>> vectors = {}) const;

  /// Gives the scheme as much of a vector's start as its rates need, or as its field needs.
  void prepare_rates_of(std::span<const double> vector);
  Start prepare_field_of(std::span<const double> vector);
  /// Makes the scheme again for a range of values, if it takes a scale from one and has none yet.
  void take_scale(const std::function<Interval()> &range);

  MacroGrid grid;
  /// Its problem has no initial field, as the program gives each vector its own.
  std::unique_ptr<Discretisation> core;
  LineScheme *scheme = nullptr;
  FieldSampling sampling;
  Starts<Start> starts;

private:
  void discretise(const Problem &problem, const ConstructionPointer &construction);

  /// Null where the two orders agree.
  std::unique_ptr<Redistribution> redistribution;
  std::vector<double> input, output;
};

} // namespace holistic
