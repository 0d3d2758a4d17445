#pragma once

#include "data/line/source.h"
#include "formulas/expression.h"

namespace holistic {

SourcePointer wave_source(std::vector<Wave> waves);

/// A function of time. Each copy may keep its own state, but its values depend on t alone.
using TimeFunction = std::function<double(double)>;

/// δ(x − at). Projecting it on a domain that lacks the place throws InputError.
SourcePointer delta_source(double at);

/// A steady profile times a signal.
struct Modulation {
  SourcePointer profile;
  TimeFunction signal;
  /// Of the signal.
  std::vector<Variation> variations{};
};

/// The sum of the products, which costs no quadrature after the first.
SourcePointer modulated_source(std::vector<Modulation> terms);

/// The source may be null. Waves stay waves, and noise stays noise.
SourcePointer scaled_source(double factor, SourcePointer source);

/// It is null if there are none.
SourcePointer sum_source(std::vector<SourcePointer> sources);

} // namespace holistic
