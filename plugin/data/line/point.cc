#include "compatibility/format.h"
#include "data/line/sources.h"

#include <holistic/errors.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace holistic {

namespace {

/// The least distance in ξ between the points that a request samples.
double sample_spacing(const std::vector<Functional> &functionals) {
  std::set<double> positions;
  for (const Functional &functional : functionals)
    for (const Functional::Point &point : functional.points)
      positions.insert(point.position);
  double spacing = 1;
  for (double previous = -2; const double position : positions)
    spacing = std::min(spacing, position - std::exchange(previous, position));
  return spacing;
}

/// A steady δ(x − at). A sample of it is its hat average, so that it keeps its mass and place on a lattice.
class ProjectedDelta final : public ProjectedSource {
public:
  ProjectedDelta(ProjectionRequest request, double at) : request(std::move(request)), at(at) {}

  void evaluate(double /*t*/, Fields &amplitudes) override {
    const Domain &domain = request.domain;
    const auto n = static_cast<double>(domain.n_elements);
    const double gap = sample_spacing(request.functionals);
    for (std::size_t f = 0; f < request.functionals.size(); ++f)
      for (std::int64_t j = request.window.first; j < request.window.end(); ++j) {
        double sum = 0;
        // A weight may jump at the very place, so half goes to each side.
        for (const double side : {-1e-7, 1e-7}) {
          const double place = (at - domain.left) / domain.spacing() + side;
          const auto index = static_cast<double>(domain.periodic() ? wrap(j, domain.n_elements) : j);
          const double xi = (domain.periodic() ? place : std::clamp(place, 1e-7, n - 1e-7)) - index;
          for (int image = domain.periodic() ? -2 : 0; image <= (domain.periodic() ? 2 : 0); ++image)
            sum += value_of(request.functionals[f], xi + image * n, gap);
        }
        *amplitudes.at(f, j) = sum / (2 * domain.spacing());
      }
  }

private:
  static double value_of(const Functional &functional, double xi, double gap) {
    double value = functional.weight && std::abs(xi) < 1 ? functional.weight(xi) : 0;
    for (const auto &[position, weight] : functional.points)
      value += weight * std::max(0., 1 - std::abs(xi - position) / gap) / gap;
    return value;
  }

  ProjectionRequest request;
  double at;
};

class DeltaSource final : public Source {
public:
  explicit DeltaSource(double at) : at(at) {}

  std::unique_ptr<ProjectedSource> project(const ProjectionRequest &request) const override {
    if (!(request.domain.left <= at && at <= request.domain.right))
      throw InputError(fmt::format("the point source at x = {:g} lies outside the domain from {:g} to {:g}",
                                   at, request.domain.left, request.domain.right));
    return std::make_unique<ProjectedDelta>(request, at);
  }

  bool is_narrow(const Domain & /*domain*/) const override { return true; }

private:
  double at;
};

} // namespace

SourcePointer delta_source(double at) {
  return std::make_shared<DeltaSource>(at);
}

} // namespace holistic
