#pragma once

#include "forcing/source.h"
#include "formulas/expression.h"

namespace holistic {

/// Throws InputError unless every number is finite. The amplitudes include `epsilon` already.
SourcePointer wave_source(std::vector<Wave> waves, double epsilon = 1);

/// Waves if it is made of them; else a few products f(x) g(t), projected once; else a function.
SourcePointer expression_source(const Expression &expression);

/// A function of time. Each copy may keep its own state, but its values depend on t alone.
using TimeFunction = std::function<double(double)>;

/// strength(t) δ(x − at). Projecting it on a domain that lacks the place throws as require_inside() does.
SourcePointer point_source(double at, TimeFunction strength);
/// Throws InputError unless the place of a point source is in the domain.
void require_inside(double at, const Domain &domain);

/// A steady profile times a signal.
struct Modulation {
  SourcePointer profile;
  TimeFunction signal;
};

/// The sum of the products, which costs no quadrature after the first.
std::unique_ptr<ProjectedSource> project_modulated(const ProjectionRequest &request,
                                                   const std::vector<Modulation> &terms);

/// Any source may be null. Waves stay waves, and noise stays noise when it is scaled.
SourcePointer scaled_source(double factor, SourcePointer source);
SourcePointer sum_source(std::vector<SourcePointer> sources);

} // namespace holistic
