#pragma once

#include "formulas/interval.h"
#include "grid/archive.h"
#include "grid/places.h"

#include <memory>
#include <string>
#include <vector>

namespace holistic {

class Scheme;

/// Follows a run's error on a finer system that the scheme stands for, which spares runs on other grids. It
/// sees the run's own state. Every method that is not const is collective.
class FineCheck {
public:
  virtual ~FineCheck() = default;

  /// The time by which it wants to see the state again.
  virtual double next_look() const = 0;
  /// Looks at the state, which is at time t, if that is due.
  virtual void follow(double t, bool is_frame) = 0;
  /// For each field, the error that it found at its latest look.
  virtual std::vector<Peak> errors() const = 0;
  /// For each measure, the largest at any look.
  virtual std::vector<double> errors_of_measures() const = 0;
  /// For each field, about its range then. Frames may show far less, if it varies mostly within the elements.
  virtual std::vector<Interval> ranges() const = 0;
  /// Such as "against its lattice of 128 x 128 cells".
  virtual std::string describe() const = 0;
  virtual void archive(Archive &archive) = 0;

  /// Another scheme like the run's, for steps of its own. It shares all that is dear.
  virtual std::unique_ptr<Scheme> twin() const = 0;
};

} // namespace holistic
