#pragma once

#include "schemes/box_problem.h"
#include "stepping/case.h"

#include <memory>

namespace holistic {

class BoxCase : public Case {
public:
  BoxCase(BoxProblem problem, BoxSchemeMaker make);

  std::unique_ptr<Scheme> start(double t, std::vector<double> &u) const override;
  std::shared_ptr<const Case> companion(const std::vector<Axis> &axes) const override;
  std::vector<double> initial_frame(const Grid &grid, double t) const override;
  std::vector<Interval> initial_ranges(const Grid &grid, double t) const override;
  std::vector<Variation> variations() const override;
  RateTraits traits(const WatchedSystem &scheme) const override;
  Cost cost() const override;
  std::vector<std::string> warnings() const override;
  void archive_forcing(Archive &archive, const Scheme &scheme) const override;

  std::optional<std::string> fault_in_data(double from, double to) const override;
  double growth_rate(WatchedSystem &scheme, double t, std::span<const double> u) const override;
  bool blows_up_by_reaction(WatchedSystem &scheme, double t, std::span<const double> u,
                            double elapsed) const override;
  std::optional<std::string> fault_in_state(WatchedSystem &scheme, double t,
                                            std::span<const double> u) const override;

protected:
  BoxProblem problem;

private:
  virtual std::vector<Interval> ranges_of(WatchedSystem &scheme, std::span<const double> u) const;
  /// All that drives a field, whatever its factor.
  BoxSource with_forcing(std::size_t field) const;
  /// With one field at a value, and the others in the middle of their ranges.
  double value_at(const Formula &formula, const std::vector<Interval> &ranges, std::size_t field,
                  double value) const;

  BoxSchemeMaker make;
};

std::shared_ptr<const Case> box_case(BoxProblem problem, BoxSchemeMaker make_scheme);

} // namespace holistic
